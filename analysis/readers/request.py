"""What the user asked for when reading a file."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from analysis.errors import InputError
from analysis.readers.limits import Limits

UNITS = ("s", "ms", "us", "ns", "min", "h", "d")
# The last is the tick of Siemens's MRI scanners, which only a file can state.
UNITS_S = dict(zip((*UNITS, "tics"), (1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0, 86_400.0, 2.5e-3), strict=True))
_SPELT = ("seconds", "milliseconds", "microseconds", "nanoseconds", "minutes", "hours", "days", "tics of 2.5 ms")
UNIT_NAMES = dict(zip(UNITS_S, _SPELT, strict=True))
MAX_RATE_HZ = 100_000
MAX_LISTED = 12
PART_MARK = ": "  # between an archive's file and its channel


@dataclass(frozen=True)
class Request:
    """The arguments of `read_file`, checked."""

    rate_hz: float | None = None
    channel: str | None = None
    unit: str | None = None
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not (math.isfinite(self.rate_hz) and 0 < self.rate_hz <= MAX_RATE_HZ):
            raise InputError(f"A sampling rate of {self.rate_hz:g} Hz is not possible. Give the samples per second.")
        if self.unit is not None and self.unit not in UNITS:
            raise InputError(f"The unit {quoted([self.unit])} is not known. Choose one of {quoted(UNITS)}.")

    def pick(self, names: Sequence[str]) -> str | None:
        """The one of `names` that the user means, in any letter case, with or without its unit."""
        wanted, spellings = (self.channel or "").strip(), (str, str.casefold, _without_unit)
        return next((name for spelt in spellings for name in names if wanted and spelt(name) == spelt(wanted)), None)

    def chooses(self, name: str | None) -> bool:
        return bool(name) and (self.channel or "").casefold() == (name or "").casefold()


def quoted(names: Iterable[str]) -> str:
    """Names from a file, for a message: few and short, however many and long they are."""
    listed = [f"“{name[:60]}”" for name in names]
    return ", ".join(listed[:MAX_LISTED]) + (" and more" if len(listed) > MAX_LISTED else "")


def _without_unit(name: str) -> str:
    return name.replace("[", "(").partition("(")[0].strip().casefold() or name
