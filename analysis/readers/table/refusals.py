"""What a file holds instead of a pulse, and what to do about it."""

from collections.abc import Sequence

from analysis.errors import InputError
from analysis.readers.kinds import WHAT_TO_UPLOAD
from analysis.readers.request import quoted
from analysis.readers.table import content, names
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import ColumnRole

INSTEAD = "Upload the device's export of the pulse waveform (PPG) or of beat-to-beat (RR) intervals instead."
GIVE_RATE = "Give the sampling rate in Hz (samples per second); the device's manual or sketch states it."


class NeedsRate(InputError):
    """The signal was found and only its rate is missing, so no lesser signal should be read in its place."""


class NoData(InputError):
    """There is not even a series of numbers, so any other part of the upload has more to say."""

    @classmethod
    def it_is(cls, what: str = "empty of data") -> "NoData":
        return cls(f"The file is {what}. {WHAT_TO_UPLOAD}")


def heart_rates(name: str, unless: str = "") -> InputError:
    return InputError(
        f"“{name}” is a series of heart rates. These are averages over several beats, which cannot show a rhythm. "
        f"{INSTEAD}{unless}"
    )


def ecg(columns: Sequence[Column], by_shape: bool = False) -> InputError:
    listed = [column.name for column in columns]
    return _ecg(listed, " If it is a pulse after all, choose it as the channel." if by_shape else "")


def _ecg(listed: Sequence[str], unless: str = "") -> InputError:
    return InputError(
        f"The signal in {quoted(listed)} is an ECG, and only pulse signals are analysed. A clinician can read the ECG "
        f"itself. {INSTEAD}{unless}"
    )


def no_pulse(listed: Sequence[str]) -> InputError:
    """By the signals' names alone."""
    roles = names.roles(listed)
    if ColumnRole.ECG in roles:
        return _ecg([name for name, role in zip(listed, roles, strict=True) if role is ColumnRole.ECG])
    if ColumnRole.HEART_RATE in roles:
        return heart_rates(listed[roles.index(ColumnRole.HEART_RATE)])
    return InputError(f"There is no pulse waveform and there are no intervals in {quoted(listed)}. {WHAT_TO_UPLOAD}")


def too_slow(column: Column, rate_hz: float | None) -> InputError:
    if rate_hz is None:
        return InputError(f"The file holds a single sample, too little to analyse. {WHAT_TO_UPLOAD}")
    if content.is_heart_rate(column.values):
        return heart_rates(column.name)
    return InputError(
        f"“{column.name}” has {rate_hz:.3g} samples a second, and a pulse waveform needs {content.MIN_WAVE_HZ} or "
        f"more. If that is wrong, give the sampling rate or the unit of the times. Otherwise: {INSTEAD}"
    )


def no_rate(table: Table, column: Column) -> InputError:
    if (
        content.is_heart_rate(column.values)
        and column.role is not ColumnRole.PULSE
        and not content.is_wave(column.values)
    ):
        return heart_rates(column.name, " If it is a waveform after all, give its sampling rate.")
    cause = "The file has no times and does not state its sampling rate."
    if clocks := table.having(ColumnRole.TIME):
        cause = (
            f"The times in “{clocks[0].name}” do not tell the sampling rate: they only count the rows, or were cut "
            "short, as a spreadsheet does."
        )
    intervals = column.role is not ColumnRole.PULSE and content.interval_unit(column.values)
    return NeedsRate(f"{cause} {GIVE_RATE}{' If the values are intervals, give their unit.' if intervals else ''}")
