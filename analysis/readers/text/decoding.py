"""The encoding in which a text file was saved."""

import codecs
from itertools import pairwise
from pathlib import Path

import charset_normalizer

SAMPLE_BYTES = 65_536
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
OTHER_SCRIPTS = ["cp1251", "cp1253", "gb18030", "cp932", "cp949", "big5"]
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\f"))


def encoding_of(path: Path) -> str | None:
    """None for a file that is not text. Digits are alike in all code pages, so a wrong one garbles only names."""
    with path.open("rb") as file:
        head = file.read(SAMPLE_BYTES)
    if marked := next((encoding for mark, encoding in MARKS if head.startswith(mark)), None):
        return marked
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.9 * len(high) and _is_printable(low):
            return encoding
    if not _is_printable(head.rstrip(b"\0")):  # a logger that lost power leaves its last block unwritten
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _is_printable(data: bytes) -> bool:
    return len(data.translate(None, _CONTROLS)) > 0.97 * len(data)


def _code_page(head: bytes) -> str:
    """Western letters stand alone among ASCII ones, and those of other scripts in runs."""
    words = b" ".join(word for word in head.split() if not word.isascii())[:4000]
    in_runs = sum(a > 127 and b > 127 for a, b in pairwise(words))
    if in_runs > 0.4 * sum(byte > 127 for byte in words):
        best = charset_normalizer.from_bytes(words, cp_isolation=OTHER_SCRIPTS).best()
        if best is not None:
            return best.encoding
    return "cp1252"
