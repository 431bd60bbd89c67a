"""What every page and export says about a period."""

from datetime import datetime

from django.template.defaultfilters import pluralize

from afweb import wording
from afweb.monitoring.summary import Rates, Summary

NOT_A_BURDEN = "A share of spot checks is not an AF burden, and AF between them is not seen."


def plan(days: int, per_day: int) -> str:
    """For example "Twice a day for 7 days"."""
    how_often = {1: "Once", 2: "Twice"}.get(per_day, f"{per_day} times")
    return f"{how_often} a day for {days} day{pluralize(days)}"


def headline(summary: Summary) -> str:
    """The gravest finding first, with the number of recordings that show it."""
    readable = f"{summary.counts.readable} readable recording{pluralize(summary.counts.readable)}"
    if not summary.counts.readable:
        return "No readable recording"
    return f"{wording.word(summary.verdict)} in {sum(c.verdict == summary.verdict for c in summary.checks)} of {readable}"


def figures(summary: Summary) -> list[tuple[str, str, str]]:
    """Each figure's name, its value, and what the value rests on."""
    adherence, counts = summary.adherence, summary.counts
    af_days = f", on {counts.days_with_af} day{pluralize(counts.days_with_af)}" if counts.af else ""
    return [
        ("Adherence", wording.percent(adherence.share), f"{adherence.done} of {adherence.due} that were due"),
        (
            "Recordings with possible AF",
            wording.percent(counts.af_share),
            f"{counts.af} of {counts.readable} readable{af_days}",
        ),
        ("Rate in AF", *_rate(summary.rate_in_af)),
        ("Rate outside AF", *_rate(summary.rate_outside_af)),
        (
            "Recordings with symptoms",
            str(counts.with_symptoms),
            f"{counts.af_with_symptoms} with possible AF" if counts.with_symptoms else "",
        ),
    ]


def _rate(rates: Rates | None) -> tuple[str, str]:
    if rates is None:
        return wording.MISSING, ""
    spread = f"median of {rates.recordings}, {rates.lowest_bpm:.0f}–{rates.highest_bpm:.0f}"
    return wording.bpm(rates.median_bpm), spread if rates.recordings > 1 else "in 1 recording"
