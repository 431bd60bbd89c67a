"""The other ways in which a recording's file could be read, each as the fields of `ReadingForm`."""

from dataclasses import dataclass
from typing import Any

from afweb.recording_page import sketches
from afweb.recordings.models import Analysis
from afweb.recordings.rules import READING_OPTIONS


@dataclass(frozen=True)
class OtherReading:
    title: str
    options: dict[str, str]
    outline: str


@dataclass(frozen=True)
class Companion:
    """The pulse beside an ECG, or the ECG beside a pulse, and the options that make the result rest on it."""

    signal: str
    options: dict[str, str]


def companion(analysis: Analysis) -> Companion | None:
    if (wave := analysis.companion(0, 0)) is None:
        return None
    return Companion(wave.signal, _as_fields(analysis.options | {"channel": wave.channel}))


def _as_fields(options: dict[str, Any]) -> dict[str, str]:
    return {name: str(options[name]) for name in READING_OPTIONS if options.get(name)}


def others(analysis: Analysis) -> list[OtherReading]:
    """Those that the reader found believable, but for the one that the analysis took."""
    offered = analysis.source.get("alternatives", ())
    taken = {"channel": analysis.source.get("channel")}
    readings = []
    for alternative in offered:
        options = _as_fields(alternative)
        if options != taken:
            readings.append(OtherReading(alternative["title"], options, sketches.outline(alternative["sketch"])))
    return readings
