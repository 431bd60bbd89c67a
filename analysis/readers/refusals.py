"""What a file holds instead of a heart's signal, and what to do about it."""

from collections.abc import Iterator
from contextlib import contextmanager
from warnings import catch_warnings

from analysis.errors import InputError

SIGNALS = "export of the pulse waveform (PPG), the ECG or beat-to-beat (RR) intervals"
WHAT_TO_UPLOAD = f"Upload a video of a fingertip on the camera, or a sensor's {SIGNALS}."
INSTEAD = f"Upload the device's {SIGNALS} instead."


class NeedsRate(InputError):
    """The signal was found and only its rate is missing, so no lesser signal should be read in its place."""


class NoData(InputError):
    """There is not even a series of numbers, so any other part of the upload has more to say."""

    def __init__(self, what: str) -> None:
        super().__init__(f"The file is {what}. {WHAT_TO_UPLOAD}")


def heart_rates(name: str, unless: str = "") -> InputError:
    return InputError(
        f"“{name}” is a series of heart rates. These are averages over several beats, which cannot show a rhythm. "
        f"{INSTEAD}{unless}"
    )


@contextmanager
def if_damaged(message: str) -> Iterator[None]:
    """Libraries raise a dozen kinds of error for a damaged file. A full disk or memory is no fault of the file."""
    try:
        with catch_warnings(action="ignore"):
            yield
    except Exception as error:
        if isinstance(error, InputError | MemoryError) or getattr(error, "errno", None) not in (None, 22):
            raise
        raise InputError(message) from error
