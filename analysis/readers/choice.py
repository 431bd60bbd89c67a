"""Readers offer every way to read an upload, each with a weight. This chooses among them, or refuses."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import numpy as np

from analysis.errors import InputError
from analysis.readers.limits import OverLimit
from analysis.readers.refusals import NeedsRate
from analysis.readers.request import PART_MARK, quoted
from analysis.signals import Alternative, BeatSeries, Floats, Reading, Source

# What the file calls a pulse, an ECG or beats weighs about `NAMED` or more. What only looks like one weighs less.
BELIEVABLE, NAMED = 0.2, 0.8
CLOSE = 0.08  # weights that differ by less than this do not tell two readings apart
MAX_ALTERNATIVES, SKETCH_POINTS = 12, 200
TITLES = {"waveform": "a pulse", "ecg": "an ECG", "beats": "beats", "video": "a video"}


@dataclass(frozen=True, eq=False)
class Offer:
    """One way to read an upload. `read` is given `source`, which is what is known beforehand, and adds to it.

    A refusal is an offer of no kind, whose `read` raises: its weight says how much it explains. `part` is an archive's
    file or a workbook's sheet, and `record` one of several recordings in it. `start_s` is on the file's own clock.
    """

    source: Source
    weight: float
    read: Callable[[Source], Reading]
    chosen: bool = False
    bpm: float = 0.0
    start_s: float = 0.0
    glimpse: Floats = field(default_factory=lambda: np.zeros(0))
    part: str = ""
    record: str = ""

    @classmethod
    def refusal(cls, error: InputError, weight: float, channel: str | None = None) -> "Offer":
        def refuse(_: Source) -> NoReturn:
            raise error

        return cls(Source("", "", channel), weight, refuse)

    @property
    def named(self) -> bool:
        return bool(self.source.kind) and self.weight > NAMED - 0.05

    @property
    def channel(self) -> str:
        """The name that asks for this reading."""
        return PART_MARK.join(filter(None, (self.part, self.source.channel)))

    def amended(self, **fields: Any) -> "Offer":
        return replace(self, source=self.source.amended(**fields))


def same_heart_rate(bpm: float, other_bpm: float) -> bool:
    """As far as a rough count can tell."""
    return abs(bpm - other_bpm) <= 0.2 * max(bpm, other_bpm)


def choose(offers: list[Offer], channel: str | None) -> Reading:
    """The weightiest reading that can be had. No guess stands in for a better reading that failed."""
    ranked = sorted(offers, key=lambda offer: -offer.weight)
    chosen = [offer for offer in ranked if offer.chosen]
    if channel and not chosen and (listed := [name for offer in ranked for name in offer.source.channels]):
        raise InputError(f"The file has no channel {quoted([channel])}. Choose one of {quoted(dict.fromkeys(listed))}.")
    others = [offer for offer in ranked if offer.source.kind and offer.weight >= BELIEVABLE]
    first, errors = (chosen or ranked)[0], list[InputError]()
    for offer in chosen or ranked:
        if errors and not (offer.named and (offer.part, offer.source.kind) != (first.part, first.source.kind)):
            continue
        try:
            reading = offer.read(offer.source)
        except InputError as error:
            errors.append(InputError(f"In {quoted([offer.part])}: {error}") if offer.part else error)
            if isinstance(error, OverLimit | NeedsRate):
                raise errors[-1] from None
            others = [other for other in others if other is not offer]
            continue
        source = reading.source.amended(
            channels=tuple(dict.fromkeys([*offer.source.channels, *(o.part for o in others if o.part != offer.part)])),
            warnings=[f"Another signal was not read. {error}" for error in errors[:1]],
            guesses=[] if offer.chosen else _rivalry(offer, others),
            alternatives=_alternatives(offer, reading, others),
        )
        reading = _with_companion(offer, replace(reading, source=source, chosen=offer.chosen), others)
        return _named_within(reading, offer.part) if offer.chosen and offer.part else reading
    raise errors[0]


def _rivalry(best: Offer, others: list[Offer]) -> list[str]:
    """Of two guesses that are as good as each other and differ, the user must choose. Of two files, they are told."""
    for other in [other for other in others if other is not best and other.source.kind == best.source.kind]:
        agree, start = same_heart_rate(best.bpm, other.bpm), best.source.recorded_at
        if (other.part, other.record) != (best.part, best.record):
            if other.named >= best.named and not (start and start == other.source.recorded_at):
                return [f"The upload holds more than one recording. This result is of {quoted([best.channel])} alone."]
        elif best.weight - other.weight < CLOSE and not (agree or best.named):
            raise InputError(
                f"{quoted([best.channel, other.channel])} could each be the heart's signal, and they give different "
                "heart rates. The file does not say which it is. Choose one as the channel."
            )
    return []


def _with_companion(best: Offer, reading: Reading, others: list[Offer]) -> Reading:
    """An ECG and a pulse that were recorded together go on one clock, which starts with the earlier of them."""
    for other in others:
        pair = {best.source.kind, other.source.kind} == {"ecg", "waveform"}
        same_heart = other.named or same_heart_rate(best.bpm, other.bpm)
        if pair and same_heart and (other.part, other.record) == (best.part, best.record):
            with suppress(InputError):
                first, second, lag_s = reading.signal, other.read(other.source).signal, other.start_s - best.start_s
                if -second.times_s[-1] < lag_s < first.times_s[-1] and not isinstance(second, BeatSeries):
                    first = replace(first, times_s=first.times_s - min(lag_s, 0))
                    second = replace(second, times_s=second.times_s + max(lag_s, 0))
                    return replace(reading, signal=first, companion=second)
    return reading


def _named_within(reading: Reading, part: str) -> Reading:
    """With channels that lead back to this part, when they are asked for again. A camera's keep their colours."""
    signal, channel = reading.signal, reading.source.channel
    if not isinstance(signal, BeatSeries) and not getattr(signal, "camera", False):
        signal = replace(signal, channels=tuple(part + PART_MARK + name for name in signal.channels))
    source = replace(reading.source, channel=channel and part + PART_MARK + channel)
    return replace(reading, signal=signal, source=source)


def _alternatives(best: Offer, reading: Reading, others: list[Offer]) -> tuple[Alternative, ...]:
    """Where several channels go to the analysis, it is not yet known which is used, so all are listed."""
    several = len(getattr(reading.signal, "channels", ())) > 1 and best.source.kind != "video"
    listed = [
        Alternative(f"{quoted([o.channel])} as {TITLES[o.source.kind]}", o.channel, sketch=sketch(o.glimpse))
        for o in [other for other in others if several or other.channel != best.channel][:MAX_ALTERNATIVES]
    ]
    return (*(replace(own, channel=best.channel or None) for own in reading.source.alternatives), *listed)


def sketch(values: Floats) -> tuple[float, ...]:
    """From 0 to 1. Each point is the sample of its stretch that lies furthest out, so that no spike is lost."""
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return ()
    stretches = np.array_split(values - np.median(values), min(len(values), SKETCH_POINTS))
    points = np.array([max(stretch, key=abs) for stretch in stretches])
    return tuple(((points - points.min()) / (np.ptp(points) or 1)).round(3).tolist())
