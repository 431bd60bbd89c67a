"""Conroy and others 2017, "Detection of atrial fibrillation using an earlobe photoplethysmographic sensor".

pNN35 gives the verdict; CVSS, SDSS and the mean |ΔSS| are reported with their own. Where the paper is silent:

- It samples at 300 Hz. Here the signal is read at 30 Hz, well over twice the band, and peaks are timed between samples.
- The flat-signal test has no threshold, and no span. Here the trend is taken out of every 4 s, and the signal is flat
  if, in most of those, the power in the band is less than `FLAT_RATIO` of that outside it.
- It refuses recordings under 4 minutes. Here they are judged from 30 s, with a note.
"""

import numpy as np
import scipy

from analysis.published import parts, statistics
from analysis.published.parts import Parts
from analysis.published.recording import NO_WAVEFORM, Signal, Waveform
from analysis.published.result import MethodResult, Rule, conclude
from analysis.published.tachogram import FRAME_RATE_HZ, SHORTEST_VERDICT_S, Tachogram
from analysis.published.traces import band_pass, between_samples, in_rows, maxima
from analysis.signals import BeatSeries, Floats

BAND_HZ = (0.5, 5.5)
FLAT_RATIO = 1.0  # white noise gives 0.5 to 0.7
FLAT_SEGMENT_S = 4
PEAK_WINDOW_S = 0.2
PNN_S = 0.035
THRESHOLDS = {"pnn35": 74.3, "cvss": 0.17, "sdss_s": 0.13, "mean_abs_dss_s": 0.14}  # Table 1
RECORDING_S, SHORTEST_RECORDING_S = 300, 240

RULES = (
    Rule("signal", "band_power_ratio", "≥", FLAT_RATIO),
    Rule("verdict", "pnn35", ">", THRESHOLDS["pnn35"]),
    *parts.RULES,
    *(Rule(f"{name}_alone", name, ">", threshold) for name, threshold in THRESHOLDS.items() if name != "pnn35"),
)


def analyze(signal: Signal) -> MethodResult:
    """The whole method: conditioning, the flat-signal test, the peak rule and the four parameters."""
    if isinstance(signal, BeatSeries):
        return _judge(signal, {}, (NO_WAVEFORM,))
    view = Waveform.of(signal).earlobe()
    figures = {"band_power_ratio": band_power_ratio(view.trace.values)}
    if not figures["band_power_ratio"] >= FLAT_RATIO:
        summary = "The signal is flat: too little of its power lies between 0.5 and 5.5 Hz."
        return conclude("inconclusive", summary, figures, RULES, view.notes)
    return _judge(view.trace.beats(find_peaks(condition(view.trace.values))), figures, view.notes)


def condition(values: Floats) -> Floats:
    """Without its linear trend, as standard scores, and band-passed."""
    scores = _detrended(values)
    scores /= scores.std() or 1
    return band_pass(scores, *BAND_HZ)


def band_power_ratio(values: Floats) -> float:
    """The usual power within the band, over that outside it; NaN for a signal too short to say."""
    rows = in_rows(values, FLAT_SEGMENT_S)
    power = np.abs(scipy.fft.rfft(_detrended(rows).astype(np.float32))) ** 2
    frequencies_hz = np.arange(power.shape[1]) / FLAT_SEGMENT_S
    within = (frequencies_hz >= BAND_HZ[0]) & (frequencies_hz <= BAND_HZ[1])
    return statistics.median(statistics.ratio(power[:, within].sum(axis=1), power[:, ~within].sum(axis=1)))


def find_peaks(wave: Floats) -> Floats:
    """The places of the maxima that are the highest within 0.2 s on either side, whatever their height."""
    peaks = maxima(wave)
    highest = scipy.ndimage.maximum_filter1d(wave, 2 * round(PEAK_WINDOW_S * FRAME_RATE_HZ) + 1)
    return between_samples(wave, peaks[wave[peaks] == highest[peaks]])


def _judge(beats: BeatSeries, figures: dict[str, float], notes: tuple[str, ...]) -> MethodResult:
    tachogram = Tachogram.of(beats).paired()
    spans = Parts(tachogram, tachogram.spans(RECORDING_S))
    rows, jumps_s = spans.intervals_s, np.abs(spans.differences_s)
    measured = {
        "pnn35": 100 * statistics.ratio((jumps_s > PNN_S + statistics.ROUNDING).sum(axis=1), statistics.count(jumps_s)),
        "cvss": statistics.ratio(statistics.deviation(rows), statistics.mean(rows)),
        "sdss_s": statistics.deviation(rows),
        "mean_abs_dss_s": statistics.mean(jumps_s),
    }
    over = {name: measured[name] > threshold for name, threshold in THRESHOLDS.items()}
    af = over.pop("pnn35")
    figures |= spans.typical(measured, af == spans.prevails(af)) | spans.figures(af)
    if tachogram.duration_s < SHORTEST_VERDICT_S:
        summary = f"It needs {SHORTEST_VERDICT_S:.0f} s of beats, and has {np.floor(tachogram.duration_s):.0f} s."
        return conclude("inconclusive", summary, figures, RULES, notes)
    if tachogram.duration_s < SHORTEST_RECORDING_S:
        notes += (f"The recording is short: it has {tachogram.duration_s:.0f} s, and the paper asks for four minutes.",)
    summary = f"{figures['pnn35']:.0f}% of the intervals differ from the last by more than 35 ms"
    summary += f"; that is over the threshold{spans.count(af, 'parts')}." if len(spans) > 1 else "."
    variants = {f"{name}_alone": spans.verdict(flagged) for name, flagged in over.items()}
    return conclude(spans.verdict(af), summary, figures, RULES, notes, variants)


def _detrended(rows: Floats) -> Floats:
    """Less the least-squares line along the last axis. SciPy's `detrend` takes several times the memory."""
    ramp = np.linspace(-1, 1, rows.shape[-1])
    line = np.einsum("...i,i", rows, ramp)[..., None] / np.einsum("i,i", ramp, ramp) * ramp
    line += rows.mean(axis=-1, keepdims=True)
    return np.subtract(rows, line, out=line)
