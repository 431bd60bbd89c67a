"""Rebuild the detector's weights in analysis/weights from the corpus, seeded. Needs the `train` extra.

python -m training CORPUS [PART ...]
"""

import argparse
from importlib import import_module
from pathlib import Path

import torch

import analysis

WEIGHTS = Path(analysis.__file__).with_name("weights")
# Each part is a module with `train(corpus, weights)`, and may use the weights of those before it.
PARTS = ("rhythm", "wave", "ecg", "pulse", "confidence")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all, unless some are named")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(PARTS)}")

    torch.set_num_threads(1)  # More threads would add in another order on each run.
    torch.set_flush_denormal(True)
    for part in PARTS:
        if part in args.parts or not args.parts:
            torch.manual_seed(0)
            import_module(f"training.{part}").train(args.corpus, WEIGHTS)


if __name__ == "__main__":
    main()
