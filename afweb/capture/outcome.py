"""What the person who recorded is told. These are keys; the camera page has the words, in their language."""

from collections import Counter
from typing import Any

from afweb.capture.limits import SHORTEST_USEFUL_S
from afweb.recordings.models import Analysis, Recording, Status
from afweb.review.concerns import HARMLESS
from afweb.review.models import Case
from afweb.review.reviewed import ECTOPY_KINDS

ADVICE = {"no_finger": "cover", "partly_covered": "cover", "clipped": "light", "motion": "still"}


def outcome_of(recording: Recording) -> dict[str, Any]:
    """`outcome` is "waiting", "good", or "repeat" with `advice`. There is a `result` only if the clinic allows it."""
    return {"id": recording.pk, **_told(recording)}


def _told(recording: Recording) -> dict[str, Any]:
    if recording.in_progress:
        return {"outcome": "waiting"}
    analysis = recording.analysis
    if recording.status == Status.FAILED or analysis is None:
        return {"outcome": "repeat", "advice": "unreadable"}
    case = Case.objects.get(pk=recording.pk)
    if case.verdict == "inconclusive":
        return {"outcome": "repeat", "signal": analysis.signal, "advice": _advice(analysis)}
    told: dict[str, Any] = {"outcome": "good", "signal": analysis.signal}
    if recording.clinic.patients_see_result:
        rate_bpm = case.heart_rate_bpm and round(case.heart_rate_bpm)
        told["result"] = {"verdict": _verdict(case), "heart_rate_bpm": rate_bpm}
    return told


def _verdict(case: Case) -> str:
    """A verdict speaks of the rhythm alone, and must not reassure someone whose pulse races or pauses."""
    if case.verdict == "af":
        return "af"
    if case.finding in (*ECTOPY_KINDS, "ectopy"):
        return "ectopy"
    return "regular" if case.finding in HARMLESS else "flagged"


def _advice(analysis: Analysis) -> str:
    """The remedy for whatever spoilt most of the recording."""
    if analysis.signal == "ecg":
        return "contact"
    if analysis.duration_s < SHORTEST_USEFUL_S:
        return "longer"
    spoilt_s: Counter[str] = Counter()
    for episode in analysis.episodes.filter(kind="artifact"):
        spoilt_s[ADVICE.get(episode.cause or "", "warm")] += round(episode.end_s - episode.start_s)
    return spoilt_s.most_common(1)[0][0] if spoilt_s else "still"
