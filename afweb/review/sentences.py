"""What a result says in sentences. They are part of the result, so a signature fixes them too."""

from dataclasses import replace
from datetime import tzinfo
from typing import TYPE_CHECKING

from afweb import wording

if TYPE_CHECKING:
    from afweb.review.result import Result

CAVEATS = {
    "pulse": "AF found in the pulse (PPG) is only possible AF until an ECG confirms it.",
    "beats": "AF found from the timing of beats is only possible AF until an ECG confirms it.",
    "ecg": "An automatic finding of AF is only possible AF until a clinician has read the strip.",
}
READ_BY_A_CLINICIAN = "A clinician has read this single-lead ECG."
COMES_AND_GOES = "An ECG without AF does not rule out paroxysmal AF, which comes and goes."


def worded(result: "Result", zone: tzinfo) -> "Result":
    return replace(
        result,
        status=_status(result, zone),
        decisions=_decisions(result),
        disagreement=_disagreement(result),
        amendment=_amendment(result),
        plan=_plan(result),
        premature=_premature(result),
        caveat=_caveat(result),
    )


def draft(result: "Result") -> str:
    figures, lines = result.figures, []
    for concern in result.concerns:
        lines.append(f"{concern.title}." if concern.kind == "regular" else f"{concern.text}.")
        if concern.kind == "af" and figures.af_burden:
            lines.append(f"That is {wording.percent(figures.af_burden)} of the usable time.")
    if result.verdict in ("ectopy", "regular"):
        lines.append("No AF in this recording.")
    if figures.heart_rate_bpm:
        seen = f", with a pulse of {wording.bpm(result.seen_pulse_bpm)}" if result.seen_pulse_bpm else ""
        lines.append(f"Mean heart rate {wording.bpm(figures.heart_rate_bpm)}{seen}.")
    if figures.premature["burden"] and all(concern.kind != "ectopy" for concern in result.concerns):
        lines.append(f"Premature beats are {wording.percent(figures.premature['burden'])} of all beats.")
    return " ".join(lines)


def _status(result: "Result", zone: tzinfo) -> str:
    if signature := result.signature:
        return f"Reviewed and signed off by {signature.signer} on {wording.moment(signature.at.astimezone(zone))}."
    if result.corrected or result.decided.one_by_one or result.decided.together:
        return "Not reviewed in full: a clinician has begun, and has not signed off."
    return "Not reviewed: this is the automatic result, which no clinician has signed off."


def _decisions(result: "Result") -> str:
    decided = result.decided
    ways = {
        "decided one by one": decided.one_by_one,
        "decided together": decided.together,
        "not yet reviewed": decided.pending,
    }
    parts = [f"{number:,} {way}" for way, number in ways.items() if number]
    return f"Episodes: {', '.join(parts)}." if parts else ""


def _disagreement(result: "Result") -> str:
    if result.signature is None or result.verdict == result.suggested:
        return ""
    reason = f"The reason given: {result.signature.reason}" if result.signature.reason else "No reason was given."
    return (
        f"The clinician's conclusion, {result.rhythm}, differs from the reviewed episodes and figures, "
        f"which give: {wording.word(result.suggested)}. {reason}"
    )


def _amendment(result: "Result") -> str:
    if result.signature is None or result.signature.version == 1:
        return ""
    version = result.signature.version
    reason = result.signature.amends
    return f"Version {version}. It amends version {version - 1}, which was reopened for this reason: {reason}"


def _plan(result: "Result") -> str:
    if result.signature is None:
        return ""
    if plan := result.signature.plan or result.signature.follow_up:
        return f"Plan: {wording.word(plan)}."
    return "No ECG was planned at sign-off." if result.verdict == "af" and result.signal != "ecg" else ""


def _premature(result: "Result") -> str:
    """Their origins. While any is unsure, the counts of the named ones are only the least."""
    counts = result.figures.premature
    if not counts["total"]:
        return ""
    least = "at least " if counts["unsure"] else ""
    parts = [f"{counts['unsure']:,} of unsure origin"] if counts["unsure"] else []
    for origin in ("pac", "pvc"):
        if number := counts[origin]:
            parts.append(least + wording.count(number, f"probable {wording.word(origin)}"))
    sentence = f"{wording.count(counts['total'], 'premature beat')}: {', '.join(parts)}."
    if pulseless := counts["pulseless"]:
        sentence += f" {pulseless:,} of them raised no pulse and {'was' if pulseless == 1 else 'were'} inferred."
    return sentence


def _caveat(result: "Result") -> str:
    if result.signal != "ecg":
        return CAVEATS[result.signal]
    reading = READ_BY_A_CLINICIAN if result.signature else CAVEATS["ecg"]
    return f"{reading} {COMES_AND_GOES}" if result.verdict in ("ectopy", "regular") else reading
