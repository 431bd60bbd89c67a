"""A recording's beats after review, whole or in a window. Nothing here reads or writes the database.

Each step changes a beat by looking no further than its neighbours. So a window, taken with a margin, gives the same
beats as the whole recording would.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from afweb.recordings.models import Analysis
from afweb.review.models import Action, Finding, Review, Step
from afweb.review.replay import beats_named
from analysis.report import DEFAULT_THRESHOLDS, PATTERNS, PREMATURE, Beats, Episode
from analysis.rhythm.figures import ROUNDING_S, clipped, usable_intervals_s
from analysis.signals import Bools, Floats
from analysis.spans import Span, inside

ECTOPY_KINDS = (*PATTERNS, "frequent_ectopy")
WITH_PREMATURE_BEATS = (*ECTOPY_KINDS, "fast_run")
WHOLE = (-math.inf, math.inf)
MARGIN_BEATS = 32
EARLY = 0.88  # of the shorter of the intervals on either side


@dataclass(frozen=True)
class Reviewed:
    """Beats, and the episodes that stand among them. `findings` has the rejected ones too."""

    beats: Beats
    episodes: tuple[Episode, ...]
    findings: tuple[Finding, ...] = ()

    @cached_property
    def intervals_s(self) -> Floats:
        """The usable interval that ends at each beat, or NaN."""
        return usable_intervals_s(self.beats, self.episodes)

    def rate_bpm(self, start_s: float, end_s: float) -> float | None:
        """The mean over the usable intervals that end within a span."""
        intervals_s = self.intervals_s[within(self.beats.time_s, start_s, end_s)]
        usable_s = intervals_s[np.isfinite(intervals_s)]
        return 60 * len(usable_s) / float(usable_s.sum()) if len(usable_s) else None


def within(time_s: Floats, start_s: float, end_s: float) -> slice:
    """The beats whose interval lies in a span: a label belongs to the interval that ends at its beat."""
    start, end = time_s.searchsorted([start_s + ROUNDING_S, end_s + ROUNDING_S])
    return slice(int(start), int(end))


def nearest(time_s: Floats, moment_s: float, reach_s: float) -> int | None:
    """The index of the beat nearest to a moment, if one is within reach."""
    start, end = time_s.searchsorted([moment_s - reach_s, moment_s + reach_s])
    return int(start + np.abs(time_s[start:end] - moment_s).argmin()) if end > start else None


def with_margin(time_s: Floats, start_s: float, end_s: float) -> Span:
    first, last = time_s.searchsorted([start_s, end_s]) + np.array([-MARGIN_BEATS, MARGIN_BEATS])
    return float(time_s[first]) if first > 0 else -math.inf, float(time_s[last]) if last < len(time_s) else math.inf


def select(beats: Beats, which: Bools | slice) -> Beats:
    return Beats(beats.time_s[which], beats.label[which], beats.pulseless[which])


def between(beats: Beats, start_s: float, end_s: float) -> Beats:
    return select(beats, slice(*beats.time_s.searchsorted([start_s, end_s])))


def review(
    analysis: Analysis, findings: list[Finding], edits: list[Action], span: Span = WHOLE, first_rules: bool = False
) -> Reviewed:
    """Changed episodes relabel their beats, corrections of single beats overrule that, and artifact overrules all.

    `first_rules` leaves out the steps that release 0.1.0 lacked, for a review that was signed with it.
    """
    beats = between(analysis.beats, *span)
    episodes = tuple(each.as_reviewed for each in findings if each.stands)
    changed = [each for each in findings if each.is_changed]
    if not changed and not any(map(beats_named, edits)):
        return Reviewed(beats, episodes, tuple(findings))

    beats = Beats(beats.time_s, beats.label.astype("U9"), beats.pulseless)  # its own labels, to be written to
    _relabel_af(beats, findings, changed, analysis.signal, first_rules)
    if not first_rules:
        _clear_premature(beats, findings, changed)
        # A pulseless beat was only ever inferred from its being premature.
        beats = select(beats, ~beats.pulseless | np.isin(beats.label, PREMATURE))
        _mark_early(beats, changed)
    for each in changed:
        if each.stands and each.reviewed_origin and (each.added or each.review == Review.RELABELLED):
            _relabel(beats, _span(each), PREMATURE, each.reviewed_origin)
    for edit in edits:
        beats = _corrected(beats, edit, episodes, span)
    for each in changed:
        if each.stands and each.reviewed_kind == "artifact":
            beats.label[within(beats.time_s, *_span(each))] = "artifact"
    if not first_rules:
        episodes += _false_pauses(beats, findings, analysis.thresholds.get("pause_s", DEFAULT_THRESHOLDS.pause_s))
    beats = Beats(beats.time_s, beats.label, beats.pulseless & np.isin(beats.label, PREMATURE))
    return Reviewed(beats, tuple(sorted(episodes, key=lambda each: each.start_s)), tuple(findings))


def made_ectopy(finding: Finding) -> bool:
    """Whether a clinician saw premature beats here, and the detector did not."""
    if not finding.stands or finding.reviewed_kind not in ECTOPY_KINDS:
        return False
    return finding.added or finding.kind not in ECTOPY_KINDS


def _span(finding: Finding) -> Span:
    return finding.reviewed_start_s, finding.reviewed_end_s


def _on(beats: Beats, spans: Iterable[Span]) -> Bools:
    """The beats in the spans, with the one at which each starts."""
    return inside(beats.time_s, ((start_s - ROUNDING_S, end_s + ROUNDING_S) for start_s, end_s in spans))


def _relabel(beats: Beats, span: Span, old: tuple[str, ...], new: str) -> None:
    labels = beats.label[within(beats.time_s, *span)]
    labels[np.isin(labels, old)] = new


def _relabel_af(beats: Beats, findings: list[Finding], changed: list[Finding], signal: str, first_rules: bool) -> None:
    withdrawn = [(each.start_s, each.end_s) for each in changed if each.kind == "af" and not each.added]
    standing = [each for each in findings if each.stands and each.reviewed_kind == "af"]
    if first_rules:
        withdrawn = [(start_s + 2 * ROUNDING_S, end_s) for start_s, end_s in withdrawn]
    untouched = _on(beats, (_span(each) for each in standing if not each.is_changed))
    beats.label[(beats.label == "af") & _on(beats, withdrawn) & ~untouched] = "normal"
    # In AF no beat is early, but an ECG still shows a ventricular one by its shape.
    old = ("normal", "pac", "premature") if signal == "ecg" else ("normal", *PREMATURE)
    for each in standing:
        if each.is_changed:
            _relabel(beats, _span(each), old, "af")


def _clear_premature(beats: Beats, findings: list[Finding], changed: list[Finding]) -> None:
    """An episode's premature beats fall with it, unless another that stands holds them too."""
    detected = (each for each in changed if each.kind in WITH_PREMATURE_BEATS and not each.added)
    fallen = [(each.start_s, each.end_s) for each in detected if not each.stands or not _keeps_labels(each)]
    if fallen:
        holding = (each for each in findings if each.stands and each.reviewed_kind in WITH_PREMATURE_BEATS)
        held = _on(beats, map(_span, holding))
        beats.label[np.isin(beats.label, PREMATURE) & _on(beats, fallen) & ~held] = "normal"


def _keeps_labels(finding: Finding) -> bool:
    """AF and artifact label their beats in steps of their own."""
    return finding.reviewed_kind in (*WITH_PREMATURE_BEATS, "af", "artifact")


def _mark_early(beats: Beats, changed: list[Finding]) -> None:
    if spans := [_span(each) for each in changed if made_ectopy(each)]:
        intervals_s = np.diff(beats.time_s, prepend=np.nan, append=np.nan)
        before_s, own_s, after_s = np.roll(intervals_s, 1)[:-1], intervals_s[:-1], intervals_s[1:]
        early = own_s < EARLY * np.minimum(before_s, after_s)
        beats.label[early & _on(beats, spans) & (beats.label == "normal")] = "premature"


def _corrected(beats: Beats, edit: Action, episodes: tuple[Episode, ...], span: Span) -> Beats:
    if edit.kind == Step.BEATS_RELABELLED:
        beats.label[among(beats.time_s, np.array(edit.data["times_s"]))] = edit.data["label"]
    if edit.kind != Step.BEAT_CORRECTED or not span[0] <= edit.data["time_s"] < span[1]:
        return beats
    change, at_s, label = edit.data["change"], edit.data["time_s"], edit.data["label"]
    index = nearest(beats.time_s, at_s, ROUNDING_S)
    if index is None and change == "add":
        in_af = any(each.kind == "af" and each.start_s < at_s <= each.end_s for each in episodes)
        index = int(beats.time_s.searchsorted(at_s))
        return Beats(
            np.insert(beats.time_s, index, at_s),
            np.insert(beats.label, index, label or ("af" if in_af else "normal")),
            np.insert(beats.pulseless, index, False),
        )
    if index is not None and change == "delete":
        return select(beats, np.arange(len(beats.time_s)) != index)
    if index is not None and label:
        beats.label[index] = label
    return beats


def among(time_s: Floats, chosen_s: Floats, reach_s: float = ROUNDING_S) -> Bools:
    """Which beats lie at one of the chosen times, which are in order."""
    return chosen_s.searchsorted(time_s + reach_s) > chosen_s.searchsorted(time_s - reach_s)


def _false_pauses(beats: Beats, findings: list[Finding], pause_s: float) -> tuple[Episode, ...]:
    """The heart did not stop in a rejected pause, so beats were lost there, until someone adds them."""
    rejected = [each for each in findings if each.kind == "pause" and not each.stands and not each.added]
    if not rejected:
        return ()
    is_lost = np.zeros(len(beats.time_s), bool)
    for each in rejected:
        is_lost[within(beats.time_s, each.start_s, each.end_s)] = True
    is_lost &= np.diff(beats.time_s, prepend=np.nan) > pause_s - 2 * ROUNDING_S
    ends = np.flatnonzero(is_lost)
    lost = zip(beats.time_s[ends - 1].tolist(), beats.time_s[ends].tolist(), strict=True)
    upheld = [_span(each) for each in findings if each.stands and each.reviewed_kind == "pause"]
    return tuple(
        Episode("artifact", *span, 1, cause="lost_beats") for span in lost if not clipped(upheld, _inner(span))
    )


def _inner(span: Span) -> Span:
    return span[0] + ROUNDING_S, span[1] - ROUNDING_S
