"""The summary on paper: the landmarks, the rate and burdens by the hour or day, and the symptoms that have a time."""

import math
from collections.abc import Callable, Iterator, Sequence

from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepTogether, Spacer

from afweb import wording
from afweb.exports import phrases
from afweb.exports.pdf import typeset
from afweb.exports.pdf.axes import LABEL_SIZE, Axes, Picture, label, round_steps
from afweb.exports.pdf.typefaces import REGULAR
from afweb.exports.pdf.typeset import CELL, HEADING, INK, LINE, SMALL, WIDTH, heading, words
from afweb.review.reports import ReviewedReport
from afweb.review.summary import DAY_HOURS, FEWEST_HOURS_FOR_DAYS, Row

GUTTER = 56
LINE_HEIGHT = 9.5
CHART_HEIGHT = 54
WIDEST_COLUMN = 64
LIGHTEST, DARKEST = 0.12, 0.45  # of the tint behind a burden


def at_a_glance(report: ReviewedReport) -> Iterator[Flowable]:
    summary, result = report.summary, report.result
    if result.verdict == "inconclusive" and len(summary.hours) == 1:
        return
    shown = [(each.title, f"{each.size}\nat {each.when}") for each in summary.landmarks]
    if summary.rate_in_af_bpm and summary.rate_outside_af_bpm:
        rates = f"{wording.bpm(summary.rate_in_af_bpm)} in AF\n{wording.bpm(summary.rate_outside_af_bpm)} outside it"
        shown.append(("Mean heart rate", rates))
    if shown:
        yield from heading("Summary")
        shares = [max(map(len, (title, *value.split("\n")))) + 3 for title, value in shown]
        yield typeset.figures(shown, CELL, shares)
    if len(summary.hours) > 1:
        rows, unit = (summary.days, "day") if summary.days else (summary.hours, "hour")
        for first in range(0, len(rows), FEWEST_HOURS_FOR_DAYS):
            yield Spacer(0, 4)
            yield _columns(report, rows[first : first + FEWEST_HOURS_FOR_DAYS], unit, CHART_HEIGHT)
        key = f"Each {unit} counts from the recording's start. The least and most are the rates of single minutes."
        yield words(key, SMALL, space_before=2)


def hours_of_each_day(report: ReviewedReport) -> Iterator[Flowable]:
    """Where the first page goes by the day."""
    hours, opening = report.summary.hours, [words("By the hour", HEADING)]
    for number in range(len(report.summary.days)):
        day = _columns(report, hours[number * DAY_HOURS : (number + 1) * DAY_HOURS], "hour", 0, DAY_HOURS)
        yield KeepTogether([*opening, day, Spacer(0, 8)])
        opening = []


def _whole_number(value: float | None) -> str:
    return wording.MISSING if value is None else f"{value:.0f}"


def _columns(report: ReviewedReport, rows: Sequence[Row], unit: str, chart_height: float, count: int = 0) -> Picture:
    """A column of figures for each hour or day, under a bar from its least to its most heart rate."""
    # Each line has its title, its value, and the rhythm in whose colour a value over zero is tinted.
    lines: list[tuple[str, Callable[[Row], float | None], str]] = [
        ("Most, bpm", lambda row: row.most_bpm, ""),
        ("Mean, bpm", lambda row: row.mean_bpm, ""),
        ("Least, bpm", lambda row: row.least_bpm, ""),
        (f"{phrases.word(report.result, 'af')}, %", lambda row: row.af_burden, "af"),
        ("Premature, %", lambda row: row.premature_burden, "ectopy"),
        ("Pauses", lambda row: row.pauses if row.usable_fraction else None, "pause"),
        ("Usable, %", lambda row: row.usable_fraction, ""),
    ]
    column = min((WIDTH - GUTTER) / (count or len(rows)), WIDEST_COLUMN)
    width, top = column * len(rows), LINE_HEIGHT * len(lines)

    def paint(canvas: Canvas) -> None:
        for number, (title, value_of, tint) in enumerate(lines, 1):
            line = Axes(canvas, GUTTER, top - number * LINE_HEIGHT, width, LINE_HEIGHT, (0, len(rows)))
            label(canvas, 0, line.bottom + 2.5, title)
            for at, value in enumerate(map(value_of, rows)):
                if value and tint:
                    line.shade(at, at + 1, tint, LIGHTEST + (DARKEST - LIGHTEST) * min(value, 1))
                text = wording.percent(value).removesuffix("%") if title.endswith("%") else _whole_number(value)
                label(canvas, line.x(at + 0.5), line.bottom + 2.5, text, 0.5, INK)
            line.grid(ys=[0])
        if chart_height:
            _draw_rates(canvas, rows, top + 2, width, chart_height - 4)
        label(canvas, 0, top + chart_height + 3, f"By the {unit}")
        widest = max(canvas.stringWidth(row.when, REGULAR, LABEL_SIZE) for row in rows)
        for at in range(0, len(rows), math.ceil((widest + 1.5) / column)):
            label(canvas, GUTTER + (at + 0.5) * column, top + chart_height + 3, rows[at].when, 0.5, INK)

    return Picture(WIDTH, top + chart_height + 11, paint)


def _draw_rates(canvas: Canvas, rows: Sequence[Row], bottom: float, width: float, height: float) -> None:
    rates_bpm = [rate for row in rows for rate in (row.least_bpm, row.mean_bpm, row.most_bpm) if rate]
    range_bpm = min(50, *rates_bpm, 50) - 8, max(100, *rates_bpm, 100) + 8
    axes = Axes(canvas, GUTTER, bottom, width, height, (0, len(rows)), range_bpm)
    ticks_bpm = round_steps(*range_bpm, (20, 50, 100), 4)
    axes.grid(ys=ticks_bpm)
    axes.border()
    axes.y_labels(ticks_bpm, _whole_number)
    label(canvas, 0, bottom + height / 2 - 2, "Heart rate")
    for at, row in enumerate(rows):
        x = axes.x(at + 0.5)
        if row.least_bpm and row.most_bpm:
            with axes.pen(LINE, 5):
                canvas.line(x, axes.y(row.least_bpm), x, axes.y(row.most_bpm))
        if row.mean_bpm:
            with axes.pen(INK, 1.4):
                canvas.line(x - 4, axes.y(row.mean_bpm), x + 4, axes.y(row.mean_bpm))


def symptoms(report: ReviewedReport) -> Iterator[Flowable]:
    if felt := report.summary.symptoms:
        yield from heading("Symptoms, and the rhythm at the time")
        rows = [[each.when, each.text, each.rhythm, wording.bpm(each.rate_bpm)] for each in felt]
        yield typeset.table(["Time", "Symptom", "Rhythm within 30 s of it", "Heart rate"], rows, [2, 5, 4.5, 1.5])
