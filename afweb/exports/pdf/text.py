"""A paragraph in any script. It knows no markup, so users' text stays text.

ReportLab's own paragraph keeps to one font, and turns text from right to left only with a library that has no wheels.
"""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from afweb.exports.pdf import bidi, typefaces
from afweb.exports.pdf.typefaces import BOLD, BUNDLED_LETTERS, INVISIBLE, REGULAR, Shaped

UNPRINTABLE = "□"
APOLOGY = f"[{UNPRINTABLE}: this text could not be printed, for want of a font]"
LEFT_TO_RIGHT_MARK = "\u200e"
# In Thai and Lao these vowels are letters, not marks, and yet belong with the consonant beside them.
LEADING_VOWELS, TRAILING_VOWELS = "เแโใไເແໂໃໄ", "ะาำະາຳ"
VIRAMA = 9  # the combining class of the mark that joins two consonants in the scripts of India


@dataclass(frozen=True)
class Style:
    """Sizes are in points."""

    size: float
    leading: float
    colour: str
    bold: bool = False
    space_before: float = 0
    space_after: float = 0
    flush_right: bool = False

    @property
    def font(self) -> str:
        return BOLD if self.bold else REGULAR


@dataclass(frozen=True)
class Run:
    """Letters of one script and direction. Unless they are `shaped`, the bundled font prints them as they are."""

    text: str
    level: int
    width: float
    shaped: Shaped | None = None


@dataclass(frozen=True)
class Line:
    runs: list[Run]  # in the order in which they are read
    right_to_left: bool

    @property
    def from_the_left(self) -> list[Run]:
        return [self.runs[at] for at in bidi.visual_order([run.level for run in self.runs])]


# A letter with its marks, which is never split, and its bidi level.
Cluster = tuple[str, int]


def inline(text: object) -> str:
    """A name for use within an English line. If it runs from right to left, it draws no date or number along."""
    return f"{LEFT_TO_RIGHT_MARK}{text}{LEFT_TO_RIGHT_MARK}"


def printable(text: str) -> str:
    """The text without controls. Letters that no font has become boxes, and the text then says so."""
    text = "".join(map(_without_control, unicodedata.normalize("NFC", text)))
    unknown = set(text) - BUNDLED_LETTERS - INVISIBLE - {"\n"}
    missing = {ord(letter): UNPRINTABLE for letter in unknown if not typefaces.font_for(letter, bold=False)}
    return f"{text.translate(missing)} {inline(APOLOGY)}" if missing else text


def _without_control(letter: str) -> str:
    if letter.isspace():
        return "\n" if letter == "\n" else " "
    return "" if unicodedata.category(letter) in ("Cc", "Cf", "Cs") and letter not in INVISIBLE else letter


def lines(text: str, style: Style, width: float) -> list[Line]:
    """The text, broken to fit a width."""
    found = []
    for paragraph in printable(text).split("\n"):
        rows: list[list[Run]] = [[]]
        room = width
        for word in _words(paragraph, style, width):
            needed = sum(run.width for run in word)
            if needed > room and rows[-1]:
                rows.append([])
                room = width
            if rows[-1] or word[0].text != " ":
                rows[-1] += word
                room -= needed
        for row in filter(None, rows) if any(rows) else rows:
            while row and row[-1].text == " ":
                row.pop()
            found.append(Line(row, bool(bidi.base_level(paragraph))))
    return found


def _words(paragraph: str, style: Style, width: float) -> Iterator[list[Run]]:
    """The parts between which a line may break. One that is wider than a line is cut where the line is full."""
    words: list[list[Cluster]] = []
    previous = " "
    for cluster in _clusters(paragraph):
        letter = cluster[0][0]
        if " " in (previous, letter) or unicodedata.name(letter, "").startswith(("CJK", "HIRAGANA", "KATAKANA")):
            words.append([])
        words[-1].append(cluster)
        previous = letter
    for word in words:
        if runs := _runs(word, style):
            yield from [runs] if sum(run.width for run in runs) <= width else _cut(word, style, width)


def _cut(word: list[Cluster], style: Style, width: float) -> Iterator[list[Run]]:
    start = 0
    for end in range(2, len(word) + 1):
        if sum(run.width for run in _runs(word[start:end], style)) > width and end - 1 > start:
            yield from filter(None, [_runs(word[start : end - 1], style)])
            start = end - 1
    yield from filter(None, [_runs(word[start:], style)])


def _clusters(paragraph: str) -> list[Cluster]:
    clusters: list[Cluster] = []
    previous = " "
    for letter, level in zip(paragraph, bidi.levels(paragraph), strict=True):
        if letter in INVISIBLE and unicodedata.bidirectional(letter) in ("L", "R", "AL"):
            continue  # A mark of direction has done its work.
        follows = unicodedata.category(letter).startswith("M") or letter in INVISIBLE or letter in TRAILING_VOWELS
        if previous != " " != letter and (
            follows or previous in LEADING_VOWELS or unicodedata.combining(previous) == VIRAMA
        ):
            clusters[-1] = (clusters[-1][0] + letter, clusters[-1][1])
        else:
            clusters.append((letter, level))
        previous = letter
    return clusters


def _runs(word: list[Cluster], style: Style) -> list[Run]:
    runs = []
    for (script, level), group in groupby(word, lambda cluster: (_script(*cluster), cluster[1])):
        text = "".join(letters for letters, _ in group)
        if script is None:
            runs.append(Run(text, level, stringWidth(text, style.font, style.size)))
            continue
        # Where no one font has the whole word, each letter takes its own.
        for part in [text] if typefaces.font_for(text, style.bold) else text:
            font = typefaces.font_for(part, style.bold)
            shaped = typefaces.shape(part, font, right_to_left=level % 2 == 1)
            runs.append(Run(part, level, shaped.width * style.size, shaped))
    return runs


def _script(letters: str, level: int) -> str | None:
    """The first word of the letter's name, such as ARABIC or THAI. None for one that needs no shaping."""
    if letters == " " or (letters in BUNDLED_LETTERS and level % 2 == 0):
        return None
    return unicodedata.name(letters[0], "").partition(" ")[0]


class Text(Flowable):
    """Text in the flow of the page, which may break between pages."""

    def __init__(self, text: str, style: Style, bullet: bool = False) -> None:
        super().__init__()
        self.text, self.style, self.bullet = text, style, bullet
        self.indent = 1.2 * style.size if bullet else 0
        self.lines: list[Line] = []
        self.width = self.height = 0.0

    def getSpaceBefore(self) -> float:
        return self.style.space_before

    def getSpaceAfter(self) -> float:
        return self.style.space_after

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        if self.text and width != self.width:
            self.lines = lines(self.text, self.style, width - self.indent)
        self.width, self.height = width, len(self.lines) * self.style.leading
        return self.width, self.height

    def split(self, width: float, height: float) -> list["Text"]:
        self.wrap(width, height)
        fitting = int(height / self.style.leading + 1e-6)
        if fitting >= len(self.lines):
            return [self]
        if fitting < 1:
            return []
        first, rest = Text("", self.style, self.bullet), Text("", replace(self.style, space_before=0))
        first.lines, rest.lines, rest.indent = self.lines[:fitting], self.lines[fitting:], self.indent
        for part in (first, rest):
            part.wrap(width, height)
        return [first, rest]

    def draw(self) -> None:
        canvas, style = self.canv, self.style
        canvas.setFillColor(style.colour)
        canvas.setFont(style.font, style.size)
        if self.bullet:
            canvas.drawString(0, self.height - style.size, "•")
        for number, line in enumerate(self.lines):
            # One line from right to left stays by its label. Several are set flush right, as their reader expects.
            flush_right = style.flush_right or (line.right_to_left and len(self.lines) > 1)
            x = self.width - sum(run.width for run in line.runs) if flush_right else self.indent
            _draw_line(canvas, line, style, x, self.height - style.size - number * style.leading)


def _draw_line(canvas: Canvas, line: Line, style: Style, x: float, y: float) -> None:
    written = "".join(run.text for run in line.runs)
    if not any(run.shaped for run in line.runs):
        canvas.drawString(x, y, "".join(run.text for run in line.from_the_left))
        return
    # Shaped letters are drawn as outlines. ActualText, over unseen letters of the same width, can be found and copied.
    canvas.addLiteral(f"/Span <</ActualText <FEFF{written.encode('utf-16-be').hex()}>>> BDC")
    for run in line.from_the_left:
        if run.shaped is None:
            canvas.drawString(x, y, run.text)
        else:
            for glyph in run.shaped.glyphs:
                scale = style.size / glyph.font.face.upem
                place = f"{scale:.6f} 0 0 {scale:.6f} {x + glyph.x * style.size:.2f} {y + glyph.y * style.size:.2f}"
                canvas.addLiteral(f"q {place} cm {typefaces.outline(glyph)} Q")
            unseen = canvas.beginText(x, y)
            unseen.setTextRenderMode(3)
            unseen.setHorizScale(100 * max(run.width, 1) / stringWidth("_", style.font, style.size))
            unseen.textOut("_")
            canvas.saveState()
            canvas.drawText(unseen)
            canvas.restoreState()
        x += run.width
    canvas.addLiteral("EMC")
