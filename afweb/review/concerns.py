"""What stands in a recording, gravest first, each with its number and size."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from afweb import wording
from afweb.review.hours import KINDS_WITH_A_RATE, Episodes, Stretch
from afweb.review.reviewed import ECTOPY_KINDS
from analysis.report import Figures

# A clinician can conclude these, and the detector cannot.
CLINICIANS_FINDINGS = ("flutter", "svt", "block", "sinus_arrhythmia")
GRAVEST_FIRST = (
    *("pause", "af", "flutter", "block", "svt", "fast_run", "tachycardia", "bradycardia"),
    *(*ECTOPY_KINDS, "ectopy", "inconclusive", "sinus_arrhythmia", "regular"),
)
HARMLESS = ("sinus_arrhythmia", "regular")


@dataclass(frozen=True)
class Concern:
    """One finding: a kind of episode, a verdict, or one of `CLINICIANS_FINDINGS`.

    `extreme` is its episode with the most extreme rate, if any has one. `tone` is a name in `wording.TONES`.
    """

    kind: str
    title: str
    size: str
    tone: str
    count: int = 0
    total_s: float = 0
    longest: Stretch | None = None
    extreme: Stretch | None = None

    @property
    def text(self) -> str:
        return f"{self.title}: {self.size}" if self.size else self.title


def concerns_of(
    episodes: dict[str, Episodes], named: Collection[str], figures: Figures, duration_s: float, signal: str
) -> tuple[Concern, ...]:
    """One for each kind of episode, and one for each verdict or finding in `named` that no episode speaks for."""
    found = [_of_episodes(kind, alike) for kind, alike in episodes.items()]
    spoken_for = {*episodes, "ectopy"} if episodes.keys() & ECTOPY_KINDS else set(episodes)
    for kind in set(named) - spoken_for:
        size = _size(kind, figures, duration_s, signal)
        found.append(Concern(kind, wording.word(kind), size, wording.tone(kind)))
    found.sort(key=_gravity)
    if found[0].kind in HARMLESS:
        return tuple(found)
    # Green means that nothing needs attention.
    return tuple(replace(each, tone="artifact") if each.kind in HARMLESS else each for each in found)


def _gravity(concern: Concern) -> tuple[bool, bool, int]:
    """A pause comes first, and then whatever has an extreme rate."""
    return concern.kind != "pause", concern.extreme is None, GRAVEST_FIRST.index(concern.kind)


def _of_episodes(kind: str, alike: Episodes) -> Concern:
    assert alike.longest is not None
    size = _length_and_rate(kind, alike.longest)
    if alike.count > 1:
        size = f"{wording.count(alike.count, 'episode')}, longest {size}"
    if alike.extreme and alike.extreme != alike.longest:
        size += f", one of {_length_and_rate(kind, alike.extreme)}"
    title = wording.episode_title(kind, alike.longest.origin if alike.count == 1 else None)
    return Concern(kind, title, size, wording.tone(kind), alike.count, alike.total_s, alike.longest, alike.extreme)


def _length_and_rate(kind: str, stretch: Stretch) -> str:
    length = wording.duration(stretch.length_s)
    return f"{length} at {wording.bpm(stretch.rate_bpm)}" if kind in KINDS_WITH_A_RATE and stretch.rate_bpm else length


def _size(kind: str, figures: Figures, duration_s: float, signal: str) -> str:
    if kind == "inconclusive":
        readable = {"pulse": "pulse", "beats": "beats", "ecg": "ECG"}[signal]
        return f"{wording.duration(figures.usable_fraction * duration_s)} of readable {readable}"
    if kind == "ectopy" and figures.premature.get("burden"):
        return f"{figures.premature['total']:,.0f}, {wording.percent(figures.premature['burden'])} of beats"
    if kind == "regular" and figures.heart_rate_bpm:
        return wording.bpm(figures.heart_rate_bpm)
    return ""
