"""Type, tables and the page's frame. Every word on paper passes through here, so none is ever read as markup."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from io import BytesIO
from typing import Any

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, PageTemplate, Table

from afweb.exports.pdf.text import Style, Text
from afweb.exports.pdf.typefaces import REGULAR

INK, MUTED, LINE, FAINT = "#18222b", "#55616c", "#c3cbd3", "#e9edf0"
MARGIN = 17.5 * mm
WIDTH = A4[0] - 2 * MARGIN
LABEL_WIDTH = 27 * mm

BODY = Style(size=9, leading=12.5, colour=INK)
STRONG = replace(BODY, bold=True)
CELL = replace(BODY, size=8, leading=10.5)
SMALL = Style(size=7.5, leading=10, colour=MUTED)
LARGE = replace(STRONG, size=12, leading=15)
HEADING = replace(STRONG, size=10.5, space_before=12, space_after=4)
TITLE = replace(STRONG, size=18, leading=23)

FLUSH = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]


def words(text: str, style: Style = BODY, **changes: Any) -> Text:
    """A paragraph. `changes` are fields of `Style`."""
    return Text(text, replace(style, **changes))


def heading(text: str, room: float = 70) -> list[Flowable]:
    """A heading, which moves to the next page unless there is this much room under it."""
    return [CondPageBreak(room), words(text, HEADING)]


def bullets(sentences: Sequence[str]) -> list[Text]:
    return [Text(sentence, BODY, bullet=True) for sentence in sentences]


def _widths(shares: Sequence[float]) -> list[float]:
    return [WIDTH * share / sum(shares) for share in shares]


def table(header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float]) -> Table:
    """Ruled rows under a header that repeats on each page. A row with a very long note breaks between pages."""
    cells = [[words(title, SMALL) for title in header], *([words(cell, CELL) for cell in row] for row in rows)]
    ruled = [("LINEBELOW", (0, 0), (-1, -1), 0.4, LINE), ("TOPPADDING", (0, 0), (-1, -1), 2)]
    return Table(cells, _widths(shares), style=FLUSH + ruled, repeatRows=1, splitInRow=1, spaceAfter=4)


def figures(pairs: Sequence[tuple[str, str]], style: Style = BODY, shares: Sequence[float] = ()) -> Table:
    """Values side by side, each under its label."""
    return side_by_side([[words(label, SMALL), words(value, style)] for label, value in pairs], shares)


def side_by_side(columns: list[list[Text]], shares: Sequence[float] = ()) -> Table:
    return Table([columns], _widths(shares or [1] * len(columns)), style=FLUSH)


def labelled(pairs: Sequence[tuple[str, str]]) -> Table:
    """Each text beside its label, as a paragraph of its own, so that it keeps its own direction."""
    cells = [[words(label, BODY, colour=MUTED), words(text)] for label, text in pairs]
    tight = [("TOPPADDING", (0, 0), (-1, -1), 1), ("BOTTOMPADDING", (0, 0), (-1, -1), 1)]
    return Table(cells, [LABEL_WIDTH, WIDTH - LABEL_WIDTH], style=FLUSH + tight, splitInRow=1, hAlign="LEFT")


def panel(parts: Sequence[Flowable], colour: str) -> Table:
    """Lines set off by a coloured rule."""
    style = [
        ("LINEBEFORE", (0, 0), (0, -1), 3, colour, "butt"),
        ("BACKGROUND", (0, 0), (-1, -1), "#f4f6f8"),
        ("LEFTPADDING", (0, 0), (-1, -1), 11),
        ("TOPPADDING", (0, 0), (-1, -1), 0),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 1.5),
        ("TOPPADDING", (0, 0), (0, 0), 7),
        ("BOTTOMPADDING", (0, -1), (0, -1), 8),
    ]
    return Table([[part] for part in parts], [WIDTH], style=style, splitInRow=1, spaceBefore=6, spaceAfter=6)


def document(story: list[Flowable], title: str, top: tuple[str, str], bottom: tuple[str, str], made: datetime) -> bytes:
    """The PDF. Each page has `top`, left and right, and the two lines of `bottom`, so that a loose one can be filed."""

    def frame_page(canvas: Canvas, _: Any) -> None:
        canvas.setDateFormatter(lambda *_: f"D:{made.astimezone(UTC):%Y%m%d%H%M%S}Z")
        canvas.saveState()
        for text, start, share in ((top[0], 0, 0.58), (top[1], 0.6, 0.4)):
            line = words(text, SMALL, flush_right=start > 0)
            line.wrap(WIDTH * share, MARGIN)
            line.drawOn(canvas, MARGIN + WIDTH * start, A4[1] - MARGIN + 3)
        canvas.setStrokeColor(LINE)
        canvas.setLineWidth(0.4)
        for height in (A4[1] - MARGIN, MARGIN + 4):
            canvas.line(MARGIN, height, MARGIN + WIDTH, height)
        foot = words("\n".join(bottom), SMALL, size=7, leading=9.5)
        foot.drawOn(canvas, MARGIN, MARGIN + 1 - foot.wrap(WIDTH, MARGIN)[1])
        canvas.translate(MARGIN + WIDTH, MARGIN - 15.5)
        canvas.doForm(f"page{canvas.getPageNumber()}")
        canvas.restoreState()

    output = BytesIO()
    body = Frame(MARGIN, MARGIN + 8, WIDTH, A4[1] - 2 * MARGIN - 14, 0, 0, 0, 0)
    template = BaseDocTemplate(
        output,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[body], onPage=frame_page)],
        title=title,
        author="afweb",
        subject="",
        creator="afweb",
        lang="en",
        initialFontName=REGULAR,
        invariant=True,  # nothing in the file depends on when it was printed
    )
    template.build(story, canvasmaker=_NumberedCanvas)
    return output.getvalue()


class _NumberedCanvas(Canvas):
    """Fills in each page's "Page 1 of 3" once the last is known."""

    def save(self) -> None:
        count = self.getPageNumber() - 1
        for number in range(1, count + 1):
            self.beginForm(f"page{number}", -80, -5, 5, 10)
            self.setFillColor(MUTED)
            self.setFont(REGULAR, 7)
            self.drawRightString(0, 0, f"Page {number} of {count}")
            self.endForm()
        super().save()
