"""A rectangle of the page with units on it, and the marks that charts are made of."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from reportlab.lib.colors import HexColor, Whiter
from reportlab.pdfgen.canvas import FILL_NON_ZERO, Canvas
from reportlab.platypus import Flowable

from afweb import wording
from afweb.exports.pdf.typefaces import REGULAR
from afweb.exports.pdf.typeset import FAINT, INK, LINE, MUTED
from afweb.review.decimate import spread
from analysis.signals import Floats

LABEL_SIZE = 6.5
MOST_SHAPES = 3000  # more marks than this merge on paper, and are drawn as dots
MOST_DOTS = 20_000


def _corners(count: int, first_degrees: float, radius: float = 1) -> Floats:
    angles = np.radians(first_degrees + np.arange(count) * 360 / count)
    return radius * np.c_[np.cos(angles), np.sin(angles)]


OUTLINES = {
    "circle": _corners(10, 0, 0.8),
    "diamond": _corners(4, 0, 1.1),
    "star": _corners(10, 90) * np.tile([[1.4], [0.6]], (5, 1)),
    "square": _corners(4, 45, 1.1),
    "triangle-up": _corners(3, 90, 1.25),
    "triangle-down": _corners(3, 270, 1.25),
    "triangle-right": _corners(3, 0, 1.25),
    "x": _corners(8, 0) * np.tile([[0.35], [1.3]], (4, 1)),
}


class Picture(Flowable):
    """A drawing of a fixed size in the flow of the text."""

    def __init__(self, width: float, height: float, paint: Callable[[Canvas], None]) -> None:
        super().__init__()
        self.width, self.height, self.paint = width, height, paint

    def draw(self) -> None:
        self.paint(self.canv)


def colour_of(key: str) -> str:
    return wording.TONES[wording.tone(key)].colour


def label(canvas: Canvas, x: float, y: float, text: str, anchor: float = 0, colour: str = MUTED) -> float:
    """Write small text, `anchor` of the way along it at x, and give its width."""
    width = canvas.stringWidth(text, REGULAR, LABEL_SIZE)
    canvas.setFont(REGULAR, LABEL_SIZE)
    canvas.setFillColor(colour)
    canvas.drawString(x - anchor * width, y, text)
    return float(width)


def marks(canvas: Canvas, x: Floats, y: Floats, key: str, radius: float) -> None:
    """Points of the page, in the colour and shape of one rhythm."""
    if not len(x):
        return
    if len(x) > MOST_SHAPES:
        kept = spread(x, y, MOST_DOTS)
        canvas.saveState()
        canvas.setStrokeColor(colour_of(key))
        canvas.setLineWidth(radius)
        canvas.setLineCap(1)
        dots = (f"{a:.1f} {b:.1f} m {a:.1f} {b:.1f} l" for a, b in zip(x[kept], y[kept], strict=True))
        canvas.addLiteral("\n".join([*dots, "S"]))
        canvas.restoreState()
        return
    outline = OUTLINES[wording.TONES[wording.tone(key)].symbol] * radius
    corners = "{:.2f} {:.2f} m " + "{:.2f} {:.2f} l " * (len(outline) - 1) + "h"
    canvas.setFillColor(colour_of(key))
    shapes = (np.c_[x, y][:, None] + outline).reshape(len(x), -1).tolist()
    canvas.addLiteral("\n".join([*(corners.format(*shape) for shape in shapes), "f"]))


def legend(canvas: Canvas, x: float, y: float, keys: Iterable[str], word: Callable[[str], str] = wording.word) -> float:
    """Each rhythm's shape and word in a row, and where the row ends."""
    for key in keys:
        marks(canvas, np.array([x + 3]), np.array([y + 2.3]), key, 2.4)
        x += 17 + label(canvas, x + 8, y, word(key))
    return x


def round_steps(low: float, high: float, steps: Iterable[float], most: int) -> Floats:
    """The multiples, from low to high, of the first step that gives at most `most` of them."""
    *smaller, largest = steps
    step = next((step for step in smaller if (high - low) / step <= most), largest)
    return np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1) * step


@dataclass(frozen=True)
class Axes:
    canvas: Canvas
    left: float
    bottom: float
    width: float
    height: float
    x_range: tuple[float, float]
    y_range: tuple[float, float] = (0, 1)

    def x(self, values: Any) -> Any:
        """Page positions. What lies beyond the range is put on its edge, never dropped."""
        return np.interp(values, self.x_range, (self.left, self.left + self.width))

    def y(self, values: Any) -> Any:
        return np.interp(values, self.y_range, (self.bottom, self.bottom + self.height))

    @contextmanager
    def pen(self, colour: str, width: float) -> Iterator[Canvas]:
        self.canvas.saveState()
        self.canvas.setStrokeColor(colour)
        self.canvas.setLineWidth(width)
        self.canvas.setLineJoin(1)
        yield self.canvas
        self.canvas.restoreState()

    def grid(self, xs: Iterable[float] = (), ys: Iterable[float] = (), colour: str = FAINT) -> None:
        with self.pen(colour, 0.35) as canvas:
            canvas.lines([(self.x(x), self.bottom, self.x(x), self.bottom + self.height) for x in xs])
            canvas.lines([(self.left, self.y(y), self.left + self.width, self.y(y)) for y in ys])

    def border(self) -> None:
        with self.pen(LINE, 0.5) as canvas:
            canvas.rect(self.left, self.bottom, self.width, self.height)

    def x_labels(self, values: Iterable[float], text: Callable[[float], str]) -> None:
        for value in values:
            label(self.canvas, self.x(value), self.bottom - 9, text(value), 0.5)

    def y_labels(self, values: Iterable[float], text: Callable[[float], str]) -> None:
        for value in values:
            label(self.canvas, self.left - 3, self.y(value) - 2.2, text(value), 1)

    def shade(self, start: float, end: float, key: str, strength: float, least_width: float = 0.5) -> None:
        """A band in a rhythm's colour, never too thin to see."""
        if end > self.x_range[0] and start < self.x_range[1]:
            self.canvas.setFillColor(Whiter(HexColor(colour_of(key)), strength))
            width = max(self.x(end) - self.x(start), least_width)
            self.canvas.rect(self.x(start), self.bottom, width, self.height, stroke=0, fill=1)

    def flag(self, x: float, text: str) -> None:
        """A dashed line at one moment, with a word at its top."""
        with self.pen(INK, 0.6) as canvas:
            canvas.setDash(2, 1.5)
            canvas.line(self.x(x), self.bottom, self.x(x), self.bottom + self.height)
        label(self.canvas, self.x(x) + 1.5, self.bottom + self.height - 9, text)

    def curve(self, xs: Floats, ys: Floats, colour: str, width: float) -> None:
        """A line that breaks at each NaN."""
        drawn = np.flatnonzero(np.isfinite(ys))
        if not len(drawn):
            return
        path = self.canvas.beginPath()
        for x, y, joined in zip(self.x(xs[drawn]), self.y(ys[drawn]), np.diff(drawn, prepend=-2) == 1, strict=True):
            (path.lineTo if joined else path.moveTo)(round(x, 2), round(y, 2))
        with self.pen(colour, width) as canvas:
            canvas.drawPath(path, fillMode=FILL_NON_ZERO)
