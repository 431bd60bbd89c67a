"""Score AF detection on the MIT-BIH Atrial Fibrillation Database, as PhysioNet distributes it.

    python -m benchmarks.accuracy.afdb FOLDER

FOLDER is the download of https://physionet.org/content/afdb/1.0.0/. Only its .hea, .qrs and .atr files are read.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from analysis.readers.binary.wfdb_beats import AUX, LAST_CODE, SKIP, parse_annotations
from analysis.readers.binary.wfdb_header import parse_header
from benchmarks.accuracy.holters import af_figures, tally_af
from benchmarks.accuracy.tally import measure
from training.corpus import Holter


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args(arguments).folder
    paths = sorted(folder.glob("*.qrs"))
    if not paths:
        parser.error(f"{folder} holds no .qrs files. Give the folder of the download that holds 04015.qrs.")
    for figure in measure(tally_af(map(read_holter, paths)), af_figures("afdb", 98.8, 97)):
        print(f"{figure.name}: {figure.value:.1f}% of {figure.size} from {figure.patients} patients")


def read_holter(path: Path) -> Holter:
    """The beats of a .qrs file, each with the rhythm that the .atr file beside it gives."""
    header_path, marks_path = path.with_suffix(".hea"), path.with_suffix(".atr")
    beats = parse_annotations(path)
    header = parse_header(header_path) if header_path.exists() else None
    marks = dict(_rhythm_marks(marks_path)) if marks_path.exists() else {}
    if beats is None or header is None or not marks:
        raise SystemExit(f"Record {path.stem} could not be read. Download its .hea, .qrs and .atr files again.")
    rhythm = np.array(["?", *marks.values()])[np.searchsorted(list(marks), beats.samples, "right")]
    return Holter(f"afdb/{path.stem}", beats.samples / header.rate_hz, np.full(len(rhythm), "Q"), rhythm)


def _rhythm_marks(path: Path) -> Iterator[tuple[int, str]]:
    """The sample at which each rhythm begins, and its name. The product's reader leaves labels alone."""
    with path.open("rb") as file:
        sample = 0
        while word := int.from_bytes(file.read(2), "little"):
            code, value = divmod(word, 1024)
            if code == SKIP:
                high, low = file.read(2), file.read(2)
                sample += int.from_bytes(low + high, "little", signed=True)
            elif code == AUX:
                text = file.read(value + value % 2).rstrip(b"\0").decode("latin-1")
                if text.startswith("("):
                    yield sample, text[1:]
            elif code <= LAST_CODE:
                sample += value


if __name__ == "__main__":
    main()
