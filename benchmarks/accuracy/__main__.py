"""Score the detector on real recordings, and print the tables of docs/developer/evaluation.md.

python -m benchmarks.accuracy CORPUS [SECTION ...] [--check | --record]
"""

import argparse
import json
import sys
from pathlib import Path
from unittest import mock

from benchmarks.accuracy import beside, ecg, holters, intervals, volunteers, waveforms
from benchmarks.accuracy.tally import Measured

SECTIONS = {
    section.__name__: section
    for section in (
        *(waveforms.pulse, waveforms.motion, waveforms.beats, waveforms.patterns, waveforms.short),
        *(beside.beside, beside.slow, volunteers.phone, volunteers.quality, volunteers.moving),
        *(holters.holter, holters.healthy, holters.fast, intervals.spot, intervals.ectopy, intervals.lee),
        *(ecg.handheld, ecg.qrs, ecg.bedside),
    )
}
REACHED = Path(__file__).with_name("reached.json")
# Another processor's rounding may tip a borderline case: allow this share of the room between a figure and perfection.
LEEWAY = 0.05
LEAST_LEEWAY = 0.02


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--check", action="store_true", help=f"fail if a figure has dropped from {REACHED.name}")
    action.add_argument("--record", action="store_true", help=f"write the figures to {REACHED.name}")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"there is no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")

    reached = json.loads(REACHED.read_text())
    dropped = []
    for name in args.sections or SECTIONS:
        # The published methods take half of the time, and have no say in any figure here.
        with mock.patch("analysis.pipeline.run_published", no_methods):
            figures = SECTIONS[name](args.corpus)
        print(table(name, figures), flush=True)
        if args.record:
            reached[name] = {figure.name: round(figure.value, 3) for figure in figures}
        if args.check:
            dropped += [f"{name}: {line}" for line in drops(figures, reached[name])]
    if args.record:
        REACHED.write_text(json.dumps(reached, indent=2) + "\n")
    if args.check:
        print("\n".join(dropped) or "No figure has dropped.")
    return int(bool(dropped))


def no_methods(*signals: object) -> dict[str, object]:
    """A mock would keep every signal that it was called with."""
    return {}


def drops(figures: list[Measured], reached: dict[str, float]) -> list[str]:
    lines = []
    for figure in figures:
        before = reached[figure.name]
        room = before if figure.lower else 100 - before
        if figure.shortfall(before) > max(LEEWAY * room, LEAST_LEEWAY):
            lines.append(f"{figure.name} is {figure.value:.2f}, and was {before:.2f}")
    return lines


def table(name: str, figures: list[Measured]) -> str:
    rows = [
        f"**{name}.** {SECTIONS[name].__doc__}.\n",
        "| | Result | 95% interval | Target | Sample | Patients | Not fitted on |",
    ]
    rows.append("|---|--:|--:|--:|--:|--:|--:|")
    for figure in figures:
        digits = 2 if 99.85 < figure.value < 100 or 0 < figure.value < 0.95 else 1
        value = f"{figure.value:.{digits}f}"
        unseen = f"{figure.unseen:.{digits}f} in {figure.unseen_patients}" if figure.unseen_patients else "none"
        cells = (
            figure.name,
            value if figure.shortfall(figure.target) <= 0 else f"**{value}, missed**",
            "{:.{d}f}–{:.{d}f}".format(*figure.interval, d=digits),
            f"{'≤' if figure.lower else '≥'} {figure.target:g}",
            figure.size,
            str(figure.patients),
            "all" if figure.unseen_patients == figure.patients else unseen,
        )
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows) + "\n"


if __name__ == "__main__":
    sys.exit(main())
