"""Five published methods of finding AF in a pulse, each as its paper gives it.

Each module's `analyze` takes a `Pulse` or a `BeatSeries`, and owes nothing to the detector.
They write `import scipy`, which loads a part on first use: pages import them too, and seldom need one.
"""

from dataclasses import replace

import numpy as np

from analysis.published import chong2015, chong2016, conroy2017, krivoshei2017, lee2013
from analysis.published.recording import Waveform
from analysis.published.result import MethodResult
from analysis.published.tachogram import LARGEST, SHORTEST_VERDICT_S, Tachogram
from analysis.signals import BeatSeries, Pulse, Signal, Wave

__all__ = [
    "METHODS",
    "TITLES",
    "MethodResult",
    "chong2015",
    "chong2016",
    "conroy2017",
    "krivoshei2017",
    "lee2013",
    "run_published",
]

METHODS = {
    "lee2013": lee2013.analyze,
    "chong2015": chong2015.analyze,
    "chong2016": chong2016.analyze,
    "krivoshei2017": krivoshei2017.analyze,
    "conroy2017": conroy2017.analyze,
}
TITLES = {name: f"{name[:-4].capitalize()} {name[-4:]}" for name in METHODS}
MOSTLY_READABLE = 0.8


def run_published(signal: Signal, beats: BeatSeries, wave: Wave | None) -> dict[str, MethodResult]:
    """Every method's result, to stand beside the detector's.

    `beats` and `wave` are the detector's. On a waveform each method finds its own beats, and most would find AF in
    noise. So where the detector read under 30 s of pulse, the methods keep their figures and give no verdict.
    Of an ECG they get the detector's beats.
    """
    if not isinstance(signal, Pulse):
        return {name: analyze(beats) for name, analyze in METHODS.items()}
    recording = Waveform(signal, wave.channel if wave else None)
    results = {name: analyze(recording) for name, analyze in METHODS.items()}
    readable_s = Tachogram.of(beats).duration_s
    if readable_s < SHORTEST_VERDICT_S:
        return {name: _withheld(result) for name, result in results.items()}
    length_s = np.ptp(np.clip(signal.times_s[[0, -1]], -LARGEST, LARGEST)) if len(signal.times_s) else 0
    if readable_s < MOSTLY_READABLE * length_s:
        note = "Part of the recording has no readable pulse. Movement there can pass for AF, and is not tested for."
        for name in results.keys() - {"chong2016"}:
            results[name] = replace(results[name], notes=(*results[name].notes, note))
    return results


def _withheld(result: MethodResult) -> MethodResult:
    if result.verdict == "inconclusive":
        return result
    summary = f"Under {SHORTEST_VERDICT_S:.0f} s of the pulse is readable, so these figures may be those of noise."
    return replace(
        result, verdict="inconclusive", summary=summary, variants=dict.fromkeys(result.variants, "inconclusive")
    )
