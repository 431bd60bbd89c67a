"""The few sentences that the exports add to a reviewed result's own."""

from collections.abc import Iterable

from afweb import wording
from afweb.review.models import FollowUp
from afweb.review.reports import Addendum, ReviewedReport
from afweb.review.result import Result
from afweb.review.sentences import CAVEATS, COMES_AND_GOES

SIMULATED = "SIMULATED: not a real patient."
NEITHER_WAY = "This recording neither shows AF nor rules it out."


def notice(caveat: str, simulated: bool) -> str:
    return f"{SIMULATED} {caveat}" if simulated else caveat


def caveats(signals: Iterable[str]) -> str:
    """For an export of many recordings: the caveat of each sort of signal among them."""
    present = set(signals) & CAVEATS.keys() or {"pulse"}
    return " ".join(caveat for signal, caveat in CAVEATS.items() if signal in present)


def word(result: Result, key: str) -> str:
    """As `wording.word`, but AF is no longer possible AF once the result has diagnosed it."""
    return result.rhythm if key == result.verdict else wording.word(key)


def conclusion(result: Result) -> list[str]:
    """What the clinician concluded, and how the result came to differ from the detector's."""
    sentences = []
    if result.signature:
        sentences += [result.disagreement or f"Clinician's conclusion: {result.rhythm}.", result.signature.text]
    if result.verdict == "inconclusive" and result.suggested != "af":
        sentences.append(NEITHER_WAY)
    if result.automatic != result.suggested:
        sentences.append(f"Before review, the automatic result was: {wording.word(result.automatic)}.")
    if result.signature and result.signature.note:
        sentences.append(f"Clinician's note: {result.signature.note}")
    return list(filter(None, sentences))


def follow_up(report: ReviewedReport) -> str:
    """As it stood at the signature, or as it stands in a draft. What came after a signature is an addendum."""
    signature, plan = report.result.signature, report.result.plan
    status = signature.follow_up if signature else report.follow_up
    is_the_plan = signature is not None and signature.plan in ("", status)
    latest = f"Follow-up: {wording.word(status)}." if status and not is_the_plan else ""
    return " ".join(filter(None, [plan, latest, _caution(status)]))


def addendum(report: ReviewedReport, added: Addendum) -> tuple[str, str]:
    """Who added it and when, and what it says."""
    author = f" by {added.author}" if added.author else ""
    said = dict.fromkeys([f"{added.text}.", _caution(added.status), added.note])
    return f"Addendum{author} on {wording.moment(report.subject.local(added.at))}", " ".join(filter(None, said))


def _caution(status: str) -> str:
    return COMES_AND_GOES if status == FollowUp.ECG_NOT_CONFIRMED else ""


def standing(report: ReviewedReport) -> str:
    """Which version this is, in a few words."""
    signature = report.result.signature
    return f"Signed off, version {signature.version}" if signature else "Not reviewed"
