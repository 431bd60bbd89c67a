"""The bundled typeface, the machine's fonts for the scripts that it lacks, and shaping with HarfBuzz."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import uharfbuzz as hb
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

# The fonts built in to PDF have no Greek or Cyrillic, and no maintained wheel carries static ones that do.
BUNDLED = Path(__file__).parent / "fonts"
REGULAR, BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"
for _name in (REGULAR, BOLD):
    pdfmetrics.registerFont(TTFont(_name, BUNDLED / f"{_name}.ttf"))
BUNDLED_LETTERS = frozenset.intersection(
    *(frozenset(map(chr, pdfmetrics.getFont(name).face.charToGlyph)) for name in (REGULAR, BOLD))
)

FOLDERS = (
    *("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts"),
    *("/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts"),
)
SUFFIXES = (".ttf", ".ttc", ".otf")
OUTLINE_TABLES = {"glyf", "CFF ", "CFF2"}
# Joiners and marks of direction steer the shaping, and need no glyph.
INVISIBLE = frozenset("\u200c\u200d\u200e\u200f\u061c\ufe0e\ufe0f")


@dataclass(frozen=True)
class Glyph:
    """One shape of a font, and its place in ems from the start of the text."""

    font: hb.Font
    number: int
    x: float
    y: float


@dataclass(frozen=True)
class Shaped:
    glyphs: tuple[Glyph, ...]
    width: float  # in ems


@cache
def installed(bold: bool) -> list[hb.Font]:
    """The fonts to try, best first. They are looked for only when some text needs one."""
    if bold:
        return sorted(installed(False), key=lambda font: font.get_style_value(hb.StyleTag.WEIGHT) != 700)
    folders = [BUNDLED, *(Path(os.path.expanduser(folder)) for folder in FOLDERS)]  # noqa: PTH111 (may have no home)
    paths = [path for folder in folders for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES]
    # The last resort of macOS has a placeholder for every letter.
    fonts = {path: font for path in paths if "LastResort" not in path.name and (font := _open(path))}

    def rank(path: Path) -> tuple[bool, float, bool, bool, int, str]:
        slanted = fonts[path].get_style_value(hb.StyleTag.SLANT_ANGLE) != 0
        off_weight = abs(fonts[path].get_style_value(hb.StyleTag.WEIGHT) - 400)
        return (
            slanted,
            off_weight,
            not path.name.startswith("NotoSans"),
            "Sans" not in path.name,
            len(path.name),
            path.name,
        )

    return [fonts[path] for path in sorted(fonts, key=rank)]


def _open(path: Path) -> hb.Font | None:
    try:
        face = hb.Face(hb.Blob.from_file_path(path))
    except hb.HarfBuzzError:
        return None
    return hb.Font(face) if OUTLINE_TABLES & set(face.table_tags) else None


def font_for(text: str, bold: bool) -> hb.Font | None:
    """The best font that has every letter of the text."""
    needed = {ord(letter) for letter in text if letter not in INVISIBLE}
    return next((font for font in installed(bold) if all(map(font.get_nominal_glyph, needed))), None)


def shape(text: str, font: hb.Font, right_to_left: bool) -> Shaped:
    """Text of one script and direction as glyphs: joined, reordered and with its marks in place."""
    buffer = hb.Buffer()
    buffer.add_str(text)
    buffer.direction = "rtl" if right_to_left else "ltr"
    buffer.guess_segment_properties()
    hb.shape(font, buffer)
    glyphs, pen, em = [], 0, font.face.upem
    for info, position in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        glyphs.append(Glyph(font, info.codepoint, (pen + position.x_offset) / em, position.y_offset / em))
        pen += position.x_advance
    return Shaped(tuple(glyphs), pen / em)


def outline(glyph: Glyph) -> str:
    """PDF operators that fill the glyph, in its font's units. ReportLab could embed only some kinds of font."""
    steps: list[str] = []

    def step(operator: str, *numbers: float) -> None:
        steps.append(" ".join([*(f"{number:.0f}" for number in numbers), operator]))

    # HarfBuzz turns quadratic curves into cubic ones when it is given no function for them.
    pen = hb.DrawFuncs()
    pen.set_move_to_func(lambda *arguments: step("m", *arguments[:2]))
    pen.set_line_to_func(lambda *arguments: step("l", *arguments[:2]))
    pen.set_cubic_to_func(lambda *arguments: step("c", *arguments[:6]))
    glyph.font.draw_glyph(glyph.number, pen, None)
    return " ".join([*steps, "f"]) if steps else ""
