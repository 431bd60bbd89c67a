"""Whether a confidence means what it says: a table of docs/developer/evaluation.md. Needs the `train` extra.

python -m benchmarks.reliability CORPUS
"""

import argparse
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from analysis.signals import Floats
from training import confidence, corpus
from training.confidence import LabelledEpisode

EDGES = (0, 0.5, 0.7, 0.9, 1)
FOLDS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    root = parser.parse_args().corpus
    print("| Finding | Patients | " + " | ".join(f"{a:.0%}–{b:.0%}" for a, b in itertools.pairwise(EDGES)) + " |")
    print("|---|--:|" + "--:|" * (len(EDGES) - 1))

    records = (record for record in corpus.holters(root, "afdb") if record.name not in corpus.MISLABELLED)
    afdb = [case for record in records for case in confidence.holter_cases(record) if case.candidate.kind == "af"]
    print(_row("AF, `afdb`", afdb, np.array([case.candidate.episode().confidence for case in afdb])))
    found = list(confidence.cases(root))
    for family in sorted({case.candidate.family for case in found}):
        members = [case for case in found if case.candidate.family == family]
        said = np.array(list(_cross_validated(members)))
        title = "AF" if family == "af" else family.replace("_", " ").capitalize()
        for from_pulse, source in ((False, "beat times"), (True, "pulse")):
            chosen = [i for i, case in enumerate(members) if case.candidate.from_pulse == from_pulse]
            if chosen:
                print(_row(f"{title}, {source}", [members[i] for i in chosen], said[chosen]))


def _cross_validated(found: list[LabelledEpisode]) -> Iterator[float]:
    """Each case's confidence by a fit on other patients."""
    folds = {name: index % FOLDS for index, name in enumerate(sorted({case.patient for case in found}))}
    weights = [confidence.fit([case for case in found if folds[case.patient] != fold]) for fold in range(FOLDS)]
    return (case.candidate.confidence(weights[folds[case.patient]]) for case in found)


def _row(title: str, found: list[LabelledEpisode], said: Floats) -> str:
    true, bins = np.array([case.true for case in found]), np.digitize(said, EDGES[1:-1])
    cells = [
        f"{said[here].mean():.0%} / {true[here].mean():.0%} ({here.sum()})" if here.any() else "none"
        for here in (bins == index for index in range(len(EDGES) - 1))
    ]
    return f"| {title} | {len({case.patient for case in found})} | {' | '.join(cells)} |"


if __name__ == "__main__":
    main()
