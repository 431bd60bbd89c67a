"""The direction of each letter in a paragraph, by the Unicode Bidirectional Algorithm (UAX #9).

Its rules for embeddings, overrides and isolates are left out, because those controls are never printed. The libraries
that do this are copyleft, or have no wheels. A level is even for left to right, and odd for right to left.
"""

import unicodedata
from collections.abc import Sequence

import numpy as np

from analysis.spans import runs

BRACKETS = {"(": ")", "[": "]", "{": "}"}
# How a class counts for the neutral letters around it.
SIDES = {"L": "L", "R": "R", "EN": "R", "AN": "R"}


def base_level(paragraph: str) -> int:
    """A paragraph runs the way that its first letter does."""
    strong = (kind for kind in map(unicodedata.bidirectional, paragraph) if kind in ("L", "R", "AL"))
    return 0 if next(strong, "L") == "L" else 1


def levels(paragraph: str) -> list[int]:
    classes = [unicodedata.bidirectional(letter) or "L" for letter in paragraph]
    if not {"R", "AL", "AN"} & set(classes):
        return [0] * len(paragraph)
    base = base_level(paragraph)
    outer = "R" if base else "L"
    _resolve_numbers(classes, outer)
    _resolve_brackets(classes, paragraph, outer)
    sides = [outer, *(SIDES.get(kind) for kind in classes), outer]
    for start, end in runs(np.array([kind not in SIDES for kind in classes], bool)).tolist():
        before, after = sides[start], sides[end + 1]
        classes[start:end] = [before if before and before == after else outer] * (end - start)
    return [{"L": 2 * base, "R": 1}.get(kind, 2) for kind in classes]


def visual_order(line_levels: Sequence[int]) -> list[int]:
    """The positions of a line's parts, from left to right (rule L2)."""
    order = list(range(len(line_levels)))
    for level in range(max(line_levels, default=0), 0, -1):
        for start, end in runs(np.array([each >= level for each in line_levels], bool)).tolist():
            order[start:end] = reversed(order[start:end])
    return order


def _resolve_numbers(classes: list[str], outer: str) -> None:
    """Rules W1 to W7: marks follow their letter, and a number takes its separators and signs along."""
    strong = outer
    for at, kind in enumerate(classes):
        if kind in ("NSM", "BN"):
            classes[at] = classes[at - 1] if at else outer
        elif kind in ("L", "R", "AL"):
            strong = kind
            classes[at] = "L" if kind == "L" else "R"
        elif kind == "EN" and strong == "AL":
            classes[at] = "AN"
    for at in range(1, len(classes) - 1):
        before, kind, after = classes[at - 1 : at + 2]
        if before == after and (before, kind) in (("EN", "ES"), ("EN", "CS"), ("AN", "CS")):
            classes[at] = before
    for start, end in runs(np.array([kind == "ET" for kind in classes], bool)).tolist():
        if "EN" in classes[max(start - 1, 0) : end + 1]:
            classes[start:end] = ["EN"] * (end - start)
    strong = outer
    for at, kind in enumerate(classes):
        if kind in ("L", "R"):
            strong = kind
        elif kind == "EN" and strong == "L":
            classes[at] = "L"


def _resolve_brackets(classes: list[str], paragraph: str, outer: str) -> None:
    """Rule N0: both brackets of a pair run the same way."""
    opened: list[int] = []
    pairs = []
    for at, letter in enumerate(paragraph):
        if letter in BRACKETS:
            opened.append(at)
        elif matching := [start for start in opened if BRACKETS[paragraph[start]] == letter]:
            pairs.append((matching[-1], at))
            del opened[opened.index(matching[-1]) :]
    for start, end in sorted(pairs):
        inside = {SIDES[kind] for kind in classes[start:end] if kind in SIDES}
        before = next((SIDES[kind] for kind in reversed(classes[:start]) if kind in SIDES), outer)
        if inside:
            classes[start] = classes[end] = outer if outer in inside else before
