"""What comes out of an analysis."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from analysis.signals import Bools, Floats, Source, Wave

if TYPE_CHECKING:
    from analysis.published import MethodResult

FORMAT = 1
ALGORITHM = "2.0"

VERDICTS = ("af", "ectopy", "regular", "inconclusive")
PREMATURE = ("pac", "pvc", "premature")
LABELS = ("normal", "af", *PREMATURE, "artifact")
PATTERNS = {"bigeminy": 2, "trigeminy": 3, "quadrigeminy": 4}
KINDS = ("af", *PATTERNS, "frequent_ectopy", "fast_run", "tachycardia", "bradycardia", "pause", "artifact")
CAUSES = ("no_finger", "partly_covered", "clipped", "motion", "gap", "no_pulse", "lost_beats", "lead_off", "noise")
SIGNALS = ("pulse", "beats", "ecg")

Labels = NDArray[np.str_]


@dataclass(frozen=True)
class Thresholds:
    """The limits that a clinic may set."""

    frequent_ectopy_share: float = 0.05
    tachycardia_bpm: float = 120
    bradycardia_bpm: float = 45
    pause_s: float = 3


DEFAULT_THRESHOLDS = Thresholds()


@dataclass(frozen=True)
class Beats:
    """Parallel arrays, one entry for each heartbeat, the pulseless ones included."""

    time_s: Floats
    label: Labels
    pulseless: Bools


@dataclass(frozen=True)
class Episode:
    """A labelled span. Artifact has a `cause`, from `CAUSES`."""

    kind: str
    start_s: float
    end_s: float
    confidence: float
    origin: str | None = None
    cause: str | None = None


@dataclass(frozen=True)
class Figures:
    """What follows from labelled beats and episodes by arithmetic alone; None where there is too little to say.

    `premature` has the counts `pac`, `pvc`, `unsure`, `pulseless` and `total`, and `burden`, their share of
    the usable beats. `variability` has `mean_nn_ms`, `sdnn_ms`, `rmssd_ms`, `pnn50`, `sd1_ms` and `sd2_ms`,
    over intervals between normal beats. `pulse_rate_bpm` counts only the beats that were seen.
    """

    usable_fraction: float
    heart_rate_bpm: float | None
    af_burden: float | None
    premature: dict[str, int | float | None]
    variability: dict[str, float | None]
    pulse_rate_bpm: float | None = None


@dataclass(frozen=True)
class Report:
    """The result for one recording. `to_dict()` is its stable form.

    `signal`, one of `SIGNALS`, is what the verdict rests on. `wave` is that signal and `companion` is the ECG or
    pulse that was recorded beside it. Both are for drawing, and are not in `to_dict()`.
    """

    verdict: str
    reasons: tuple[str, ...]
    duration_s: float
    af_probability: float | None
    figures: Figures
    beats: Beats
    episodes: tuple[Episode, ...]
    methods: dict[str, "MethodResult"] = field(default_factory=dict)
    source: Source | None = None
    wave: Wave | None = None
    signal: str = "pulse"
    companion: Wave | None = None

    def to_dict(self) -> dict[str, Any]:
        """The report as strict JSON values."""
        return {
            "format": FORMAT,
            "algorithm": ALGORITHM,
            "verdict": self.verdict,
            "signal": self.signal,
            "reasons": list(self.reasons),
            "duration_s": plain(self.duration_s),
            "af_probability": plain(self.af_probability),
            **plain(asdict(self.figures)),
            "beats": {
                "time_s": np.round(self.beats.time_s, 4).tolist(),
                "label": self.beats.label.tolist(),
                "pulseless": self.beats.pulseless.tolist(),
            },
            "episodes": [plain(vars(episode)) for episode in self.episodes],
            "methods": {name: plain(asdict(result)) for name, result in self.methods.items()},
            "source": plain(asdict(self.source)) if self.source else None,
        }


def plain(value: Any) -> Any:
    """The value in JSON's own types, floats to five decimals, and null for what is not finite."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return round(value, 5) if np.isfinite(value) else None
    return value
