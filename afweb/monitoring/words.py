"""What every page and export says about a period."""

from typing import TYPE_CHECKING

from afweb import wording
from afweb.monitoring.summary import PeriodSummary, Rates
from afweb.review.sentences import CAVEATS

if TYPE_CHECKING:
    from afweb.monitoring.reports import PeriodReport

SHARE_OF_CHECKS = "These are spot checks: their share does not tell how much of the time the heart was in AF."
AF_BETWEEN_CHECKS = "These are spot checks: they do not rule out paroxysmal AF, which comes and goes."


def plan(days: int, per_day: int) -> str:
    """For example "Twice a day for 7 days"."""
    how_often = {1: "Once", 2: "Twice"}.get(per_day, f"{per_day} times")
    return f"{how_often} a day for {wording.count(days, 'day')}"


def caveat(summary: PeriodSummary) -> str:
    """What the result does not show, with the caveat of each kind of signal in which AF is only possible."""
    if not summary.counts.af:
        return AF_BETWEEN_CHECKS
    signals = {check.signal for check in summary.checks if check.verdict == "af" and not check.is_diagnosis}
    return " ".join([SHARE_OF_CHECKS, *(text for signal, text in CAVEATS.items() if signal in signals)])


def conclusion(report: "PeriodReport") -> list[str]:
    sentences = []
    if signature := report.signature:
        sentences += [f"Clinician's conclusion: {report.rhythm}.", signature.note and f"Their note: {signature.note}"]
    if report.erased:
        erased = wording.count(report.erased, "recording")
        sentences.append(f"The figures include {erased} that belonged to another patient, and went with their erasure.")
    return list(filter(None, sentences))


def af_title(summary: PeriodSummary) -> str:
    """What to call the AF of all the recordings together."""
    counts = summary.counts
    if not counts.af_on_ecg:
        return "possible AF"
    return "AF" if counts.af_on_ecg == counts.af else "AF or possible AF"


def figures(summary: PeriodSummary) -> list[tuple[str, str, str]]:
    """Each figure's name, its value, and what the value rests on."""
    adherence, counts, af = summary.adherence, summary.counts, af_title(summary)
    with_af = f"{counts.af} of {counts.readable} readable"
    if counts.af:
        with_af += f", on {wording.count(counts.days_with_af, 'day')}"
    with_symptoms = f"{counts.af_with_symptoms} with {af}" if counts.with_symptoms else ""
    return [
        ("Adherence", wording.percent(adherence.share), f"{adherence.done} of {adherence.due} that were due"),
        (f"Recordings with {af}", wording.percent(counts.af_share), with_af),
        ("Rate in AF", *_rate(summary.rate_in_af)),
        ("Rate outside AF", *_rate(summary.rate_outside_af)),
        ("Recordings with symptoms", str(counts.with_symptoms), with_symptoms),
    ]


def _rate(rates: Rates | None) -> tuple[str, str]:
    if rates is None:
        return wording.MISSING, ""
    spread = f"median of {rates.recordings}, {rates.lowest_bpm:.0f}–{rates.highest_bpm:.0f}"
    return wording.bpm(rates.median_bpm), spread if rates.recordings > 1 else "in 1 recording"
