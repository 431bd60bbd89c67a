"""The other ways in which a recording's file could be read, each as the fields of `ReadingForm` and a small picture."""

from dataclasses import dataclass

from afweb.recording_page import sketches
from afweb.recordings.models import Analysis
from afweb.recordings.rules import READING_OPTIONS


@dataclass(frozen=True)
class OtherReading:
    title: str
    options: dict[str, str]
    outline: str


def others(analysis: Analysis) -> list[OtherReading]:
    """Those that the reader found believable, but for the one that the analysis took."""
    offered = analysis.source.get("alternatives", ())
    taken = {"channel": analysis.source.get("channel")}
    readings = []
    for alternative in offered:
        options = {name: str(alternative[name]) for name in READING_OPTIONS if alternative[name]}
        if options != taken:
            readings.append(OtherReading(alternative["title"], options, sketches.outline(alternative["sketch"])))
    return readings
