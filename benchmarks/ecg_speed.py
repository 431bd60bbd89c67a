"""The ECG's speed beside NeuroKit2's `ecg_process`, and the memory that a day of ECG takes.

    python -m benchmarks.ecg_speed [--corpus CORPUS] [--minutes N]

Each timing is a fresh process that has loaded its libraries. It needs Linux and `pip install neurokit2`.
It exits 1 if a target is missed.
"""

import argparse
import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy import signal

from analysis.signals import Floats

RATE_HZ = 250
TIMES_FASTER = 10
MOST_MB = 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--corpus", type=Path, help="use the corpus's real Holters rather than a simulated ECG")
    parser.add_argument("--minutes", type=float, default=30, help="the length that both sides analyse")
    options = parser.parse_args()
    lead = _real(options.corpus) if options.corpus else _simulated()
    ours_s, _ = _apart(_ours, lead, options.minutes)
    theirs_s, _ = _apart(_neurokit, lead, options.minutes)
    day_s, day_mb = _apart(_ours, lead, 24 * 60)
    print(f"{options.minutes:g} min at {RATE_HZ} Hz: NeuroKit2 {theirs_s:.2f} s of CPU, afweb {ours_s:.2f} s")
    print(f"  {theirs_s / ours_s:.0f} times faster (target: {TIMES_FASTER})")
    print(f"24 h: {day_s:.1f} s of CPU; {day_mb:.0f} MB at the peak, the samples included (target: under {MOST_MB})")
    sys.exit(theirs_s < TIMES_FASTER * ours_s or day_mb >= MOST_MB)


def _real(root: Path) -> Floats:
    """Two minutes from each Holter, end to end."""
    from training.corpus import records

    parts = []
    for _, arrays in records(root, "mitdb_ecg"):
        rate_hz = int(arrays["rate"])
        parts.append(signal.resample_poly(np.cumsum(arrays["steps"][: 120 * rate_hz]) / 100, RATE_HZ, rate_hz))
    return np.concatenate(parts)


def _simulated() -> Floats:
    from analysis.ecg.simulate import millivolts
    from analysis.simulate import heart

    return millivolts(heart(("sinus", 600), ("af", 360), ("pvc trigeminy", 120)), RATE_HZ, noisy=[(100, 130)])


Analyser = Callable[[Floats], object]


def _ours() -> Analyser:
    import analysis.pipeline

    return partial(analysis.analyze_ecg, rate_hz=RATE_HZ)


def _neurokit() -> Analyser:
    import neurokit2

    warnings.simplefilter("ignore")
    return partial(neurokit2.ecg_process, sampling_rate=RATE_HZ)


def _apart(load: Callable[[], Analyser], lead: Floats, minutes: float) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, load, lead, minutes).result()


def _measure(load: Callable[[], Analyser], lead: Floats, minutes: float) -> tuple[float, float]:
    """The CPU time in seconds, and the process's peak memory in MB."""
    analyse, samples = load(), np.resize(lead, round(minutes * 60 * RATE_HZ))
    started_s = time.process_time()
    analyse(samples)
    spent_s = time.process_time() - started_s
    peak_kb = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    return spent_s, peak_kb * 1024 / 1e6


if __name__ == "__main__":
    main()
