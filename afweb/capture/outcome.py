"""What the person who recorded is told. These are keys; the camera page has the words, in their language."""

from collections import Counter
from typing import Any

from afweb.capture.limits import SHORTEST_USEFUL_S
from afweb.recordings.models import Analysis, Recording, Status

ADVICE = {"no_finger": "cover", "partly_covered": "cover", "clipped": "light", "motion": "still"}
ALARMING_KINDS = ("tachycardia", "bradycardia", "pause")


def outcome_of(recording: Recording) -> dict[str, Any]:
    """`outcome` is "waiting", "good", or "repeat" with `advice`. There is a `result` only if the clinic allows it."""
    return {"id": recording.pk, **_told(recording)}


def _told(recording: Recording) -> dict[str, Any]:
    if recording.in_progress:
        return {"outcome": "waiting"}
    analysis = recording.analysis
    if recording.status == Status.FAILED or analysis is None:
        return {"outcome": "repeat", "advice": "unreadable"}
    if analysis.verdict == "inconclusive":
        return {"outcome": "repeat", "advice": _advice(analysis)}
    if not recording.clinic.patients_see_result:
        return {"outcome": "good"}
    # "Regular" speaks of the rhythm alone, and must not reassure someone whose pulse races or pauses.
    flagged = analysis.verdict != "af" and analysis.episodes.filter(kind__in=ALARMING_KINDS).exists()
    rate_bpm = analysis.heart_rate_bpm and round(analysis.heart_rate_bpm)
    return {
        "outcome": "good",
        "result": {"verdict": "flagged" if flagged else analysis.verdict, "heart_rate_bpm": rate_bpm},
    }


def _advice(analysis: Analysis) -> str:
    """The remedy for whatever spoilt most of the recording."""
    if analysis.duration_s < SHORTEST_USEFUL_S:
        return "longer"
    spoilt_s: Counter[str] = Counter()
    for episode in analysis.episodes.filter(kind="artifact"):
        spoilt_s[ADVICE.get(episode.cause or "", "warm")] += round(episode.end_s - episode.start_s)
    return spoilt_s.most_common(1)[0][0] if spoilt_s else "still"
