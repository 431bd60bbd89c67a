"""What goes into an analysis: a pulse waveform, an ECG or a series of beats, and how it was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

COLOURS = ("red", "green", "blue")


@dataclass(frozen=True)
class Sampled:
    """A signal as it was sampled: unevenly perhaps, with gaps and NaN, either way up.

    `samples` has one column for each of `channels`, of which the analysis takes the clearest.
    """

    times_s: Floats
    samples: Floats
    channels: tuple[str, ...]

    @property
    def rate_hz(self) -> float:
        """The usual sampling rate, which gaps do not lower; 0 with fewer than two samples."""
        return 1 / float(np.median(np.diff(self.times_s[:100_000]))) if len(self.times_s) > 1 else 0.0


@dataclass(frozen=True)
class Ecg(Sampled):
    """One or more leads. They are in millivolts where the file gave a unit, and otherwise in any unit."""

    channels: tuple[str, ...] = ("ecg",)
    in_millivolts: bool = False


@dataclass(frozen=True)
class Pulse(Sampled):
    """A pulse waveform. A camera's channels are named from `COLOURS` and run from 0 to 255.

    `frames` holds what a camera measured besides, one value for each sample; any may be absent:

    - `coverage`: the share of the picture, 0 to 1, that looks like a lit fingertip;
    - `luma_gradient`: the mean brightness gradient within the frame (Chong 2016);
    - `green_patch`: the mean green of the central 50 × 50 pixels (Lee 2013);
    - `green_upper`: the mean green of the upper half (Chong 2015).
    """

    channels: tuple[str, ...] = ("pulse",)
    camera: bool = False
    frames: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class BeatSeries:
    """Strictly increasing beat times.

    `joined[i]` is true where beat i follows beat i - 1 with nothing missing between them, so that the
    time between the two is a real interval. `joined[0]` is false.

    `from_ecg` is true where the beats are known to be an ECG's, which misses none for want of a pulse.
    """

    times_s: Floats
    joined: Bools
    from_ecg: bool = False

    @classmethod
    def unbroken(cls, times_s: Floats) -> "BeatSeries":
        return cls(times_s, np.arange(len(times_s)) > 0)

    @property
    def intervals_s(self) -> Floats:
        """The interval that ends at each beat; NaN after a gap."""
        return np.where(self.joined, np.diff(self.times_s, prepend=self.times_s[:1]), np.nan)


@dataclass(frozen=True)
class Wave:
    """One channel, evenly sampled, filtered and upright, for drawing; NaN in gaps."""

    values: Floats
    rate_hz: float
    start_s: float
    channel: str
    signal: str = "pulse"  # or "ecg"
    in_millivolts: bool = False


@dataclass(frozen=True)
class Alternative:
    """Another believable way to read a file: the options that ask for it, and a few seconds of it to draw."""

    title: str
    channel: str | None = None
    rate_hz: float | None = None
    unit: str | None = None
    sketch: tuple[float, ...] = ()  # at most 200 evenly spaced values from 0 to 1


@dataclass(frozen=True)
class Source:
    """How a file was read, so that a person can check it and ask for another reading.

    `channels` are the names that `channel=` accepts for this file. `notes` say what was chosen or
    inferred; `warnings` say what was wrong with the file. `guesses` say what the result rests on that the file
    does not state: its signal, rate or unit. `recorded_at` is the start that the file gives, in ISO 8601, and
    has no offset where the file gives no time zone.
    """

    format: str
    kind: str  # "video", "waveform", "ecg" or "beats"
    channel: str | None = None
    channels: tuple[str, ...] = ()
    rate_hz: float | None = None
    unit: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    guesses: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    recorded_at: str | None = None

    def amended(
        self, notes: Iterable[str] = (), warnings: Iterable[str] = (), guesses: Iterable[str] = (), **fields: Any
    ) -> "Source":
        """With these sentences after its own, and these other fields in place of its own."""
        said = replace(self, notes=(*self.notes, *notes), warnings=(*self.warnings, *warnings))
        return replace(said, guesses=(*self.guesses, *guesses), **fields)


Signal = Pulse | Ecg | BeatSeries


@dataclass(frozen=True)
class Reading:
    """A file's signal, on a clock that starts at 0.

    Where a file holds both an ECG and a pulse, `companion` is the other of the two, on the same clock. It is
    drawn beside `signal`, and takes over from one that cannot be read, unless the user has `chosen` the signal.
    """

    signal: Signal
    source: Source
    companion: Pulse | Ecg | None = None
    chosen: bool = False
