"""How much a file may ask of the machine, and the refusals past that."""

from dataclasses import dataclass

from analysis.errors import InputError

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86_400
MAX_COLUMNS = 5000


@dataclass(frozen=True)
class Limits:
    """The largest input that is read. docs/integrator/formats.md explains each."""

    video_bytes: int = 2 * 1024**3
    video_s: float = 30 * MINUTE_S
    frame_pixels: int = 4096 * 3072
    sensor_bytes: int = 1024**3
    sensor_s: float = 7 * DAY_S
    sensor_values: int = 200_000_000
    expanded_bytes: int = 1024**3
    archive_members: int = 1000


class OverLimit(InputError):
    """The upload is past a limit, so no other part of it is tried."""


def check_size(what: str, size_bytes: int, limit_bytes: int) -> None:
    if size_bytes > limit_bytes:
        raise OverLimit(
            f"{what} is too large: {size_words(size_bytes)}, over the limit of {size_words(limit_bytes)}. "
            "Upload a shorter part of the recording."
        )


def check_duration(what: str, duration_s: float, limit_s: float) -> None:
    if duration_s > limit_s:
        raise OverLimit(
            f"{what} is too long: its times span {duration(duration_s)}, over the limit of {duration(limit_s)}. "
            "Upload a shorter part, or, if it is not that long, correct its times or sampling rate."
        )


def check_values(count: int, limits: Limits) -> None:
    if count > limits.sensor_values:
        raise OverLimit(
            f"The file is too large: it holds more than the limit of {limits.sensor_values:,} values. "
            "Upload a shorter part of the recording, or the pulse channel alone."
        )


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"The file has more than {MAX_COLUMNS:,} columns. Export the signal and its times alone.")


def duration(span_s: float) -> str:
    """A length of time as a person would say it."""
    for name, unit_s in (("years", 365 * DAY_S), ("days", DAY_S), ("hours", HOUR_S), ("minutes", MINUTE_S)):
        if span_s >= 2 * unit_s:
            return f"{span_s / unit_s:.4g} {name}"
    return f"{span_s:.3g} seconds"


def size_words(size_bytes: int) -> str:
    for name, unit_bytes in (("GB", 1024**3), ("MB", 1024**2), ("kB", 1024)):
        if size_bytes >= unit_bytes:
            return f"{size_bytes / unit_bytes:.4g} {name}"
    return f"{size_bytes} bytes"
