"""ECGs put together from real parts: one patient's beat, another's timing, a third's noise.

Only 21 patients' ECGs have their beats labelled, and a network would learn those by heart. These have thousands of
shapes and hundreds of patients' rhythms, and every beat's kind is known. They are for fitting alone.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage, signal

from analysis.ecg.complexes import sharp
from analysis.ecg.conditioning import RATE_HZ
from analysis.ecg.shapes import around
from analysis.report import Labels
from analysis.signals import Bools, Floats
from training.corpus import Holter
from training.ecg.sources import BEAT, LabelledLead, af_of, centred, usual_beat, without_beats

_BEATS = 72  # in one composed ECG
_P_WAVE = np.interp(BEAT, [-11, -7], [1, 0])
_BASELINE = signal.butter(2, 0.5, "high", fs=RATE_HZ, output="sos")


class Ingredients:
    """What ECGs are composed from, and disturbed with."""

    def __init__(
        self, strips: Sequence[LabelledLead], leads: Sequence[LabelledLead], holters: Sequence[Holter]
    ) -> None:
        self.beats: list[Floats] = []
        self.backgrounds: dict[bool, list[Floats]] = {False: [], True: []}  # by whether the strip is AF
        artifacts = []
        for strip in strips:
            usual = strip.at[strip.label == "N"]
            if strip.trusted.mean() > 0.75 and len(usual) > 15:
                if strip.strip != "A" and np.median(np.diff(usual)) > 0.65 * RATE_HZ:
                    self.beats.append(usual_beat(strip.values, usual))
                if strip.strip in ("N", "A") and (strip.label == "N").all():
                    self.backgrounds[strip.strip == "A"].append(without_beats(strip.values, usual)[RATE_HZ:-RATE_HZ])
            elif strip.strip == "~" or (strip.strip == "N" and len(usual) > 15):
                artifacts.append(without_beats(strip.values, usual))
        self.artifacts = np.concatenate(artifacts)
        loudness = ndimage.uniform_filter1d(np.abs(self.artifacts), RATE_HZ)
        self.loud = np.flatnonzero(loudness[: -20 * RATE_HZ] > 0.45)

        self.ventricular = [around(e.values, e.at[e.label == "V"], BEAT) for e in leads if (e.label == "V").sum() > 9]
        self.holters = holters
        marks = [(h.label == "A", h.label == "V", h.label == "N", _af_edges(h)) for h in holters]
        self.centres = [[np.flatnonzero(mask[_BEATS:-_BEATS]) + _BEATS for mask in masks] for masks in marks]


def compose(parts: Ingredients, rng: np.random.Generator) -> LabelledLead:
    times_s, label, af = _rhythm(parts, rng)
    at = times_s * RATE_HZ
    intervals_s = np.diff(times_s, prepend=times_s[0] - np.median(np.diff(times_s)))
    bundle_block = rng.random() < 0.12
    own, other, another = (parts.beats[i] * rng.choice([1, 1, -1]) for i in rng.integers(len(parts.beats), size=3))
    sinus_p = np.interp(BEAT + rng.uniform(0, 5), BEAT, own * _P_WAVE) * rng.uniform(0.7, 1.8)
    if rng.random() < 0.12:  # in some leads no P wave shows
        sinus_p *= rng.uniform(0, 0.3)
    ectopic_p = sinus_p + rng.uniform(0.2, 1) * (other * _P_WAVE * rng.choice([-1, 1]) - sinus_p)
    conducted = _widened(own, rng.uniform(1.4, 2.6), rng) if bundle_block else own * (1 - _P_WAVE)
    if rng.random() < 0.15:  # a tall T wave or a raised ST segment
        conducted = conducted + np.ptp(conducted) * rng.uniform(-0.8, 0.8) * _t_wave(rng.uniform(18, 40), rng)
    foci = [_focus(parts, conducted, rng) for _ in range(3)]

    values = np.zeros(int(at[-1] + rng.uniform(0.3, 0.8) * RATE_HZ))
    breathing = np.sin(2 * np.pi * times_s / rng.uniform(3, 6)) + rng.normal(0, 0.4, len(at))
    swell, turn, aberrancy = rng.uniform(0, (0.14, 0.12, 0.3))
    width = rng.uniform(0.85, 1.2)
    for i, kind in enumerate(label):
        if kind == "V":
            shape = foci[rng.choice(3, p=(0.8, 0.15, 0.05))] * rng.uniform(0.85, 1.15)
        else:
            earliness = max(1 - intervals_s[i] / intervals_s[max(i - 1, 0)], 0)
            shape = conducted + (turn * breathing[i] + aberrancy * earliness) * another * (1 - _P_WAVE)
            if af[i] != 1:
                shape = shape + (ectopic_p if kind == "A" else sinus_p)
        # The T wave comes sooner in a faster heart.
        repolarising = np.clip(np.sqrt(intervals_s[max(i - 3, 0) : i + 1].mean() / 0.85), 0.6, 1.2)
        offsets = width * np.where(BEAT > 8, 8 + (BEAT - 8) * repolarising, BEAT)
        _add(values, at[i] + offsets, shape * (1 + swell * breathing[i]))
        if kind == "V" and af[i] != 1 and 0 < i < len(at) - 1:  # the sinus node goes on regardless
            _add(values, (at[i - 1] + at[i + 1]) / 2 + BEAT, sinus_p)
    at = centred(values, at)

    fibrillating = np.interp(np.arange(len(values)), at, af == 1)
    for in_af, share in ((False, 1 - fibrillating), (True, fibrillating)):
        background = parts.backgrounds[in_af][rng.integers(len(parts.backgrounds[in_af]))]
        values += share * np.pad(background, (0, len(values)), "reflect")[: len(values)] * rng.uniform(0.2, 1.2)
    values = signal.sosfiltfilt(_BASELINE, values) / np.abs(sharp(conducted)).max()
    return LabelledLead("composed", values.astype(np.float32), at, label, af, np.ones(len(values), bool))


def disturbance(parts: Ingredients, count: int, rng: np.random.Generator) -> Floats:
    """A burst of real artifact, muscle noise or spikes within so many samples, for complexes about 1 high."""
    length = min(count, round(RATE_HZ * np.exp(rng.uniform(np.log(0.4), np.log(16)))))
    kind = rng.random()
    if kind < 0.6:
        start = max(rng.choice(parts.loud) - length // 2, 0)
        burst = parts.artifacts[start : start + length]
    elif kind < 0.9:
        burst = hiss(length, rng)
    else:
        spikes = rng.normal(size=length) * (np.arange(length) == length // 2) + 1e-3 * rng.normal(size=length)
        spikes += rng.normal(size=length) * (rng.random(length) < 1 / RATE_HZ)
        burst = ndimage.gaussian_filter1d(signal.lfilter([1], [1, -rng.uniform(0, 0.97)], spikes), 0.8)
    burst = burst * signal.windows.tukey(length, min(30 / length, 1))
    noise = np.zeros(count, np.float32)
    start = rng.integers(count - length + 1)
    noise[start : start + length] = burst / sharp(burst).std() * np.exp(rng.uniform(np.log(0.03), np.log(0.7)))
    return noise


def hiss(count: int, rng: np.random.Generator) -> Floats:
    """Noise of any colour within the conditioned band."""
    hertz = np.maximum(np.fft.rfftfreq(count, 1 / RATE_HZ), 1e-3)
    gain = hertz ** rng.uniform(-1.5, 0.7) / (1 + (hertz / rng.uniform(15, 40)) ** 8) / (1 + (0.5 / hertz) ** 4)
    return np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * gain, count)


def _rhythm(parts: Ingredients, rng: np.random.Generator) -> tuple[Floats, Labels, Floats]:
    """The times, labels and AF of a stretch of some Holter, around a PAC, a PVC, any beat or AF's edge."""
    kind = rng.choice(4, p=(0.36, 0.36, 0.18, 0.1))
    while True:
        index = int(rng.integers(len(parts.holters)))
        holter, centres = parts.holters[index], parts.centres[index][kind]
        if len(centres) < rng.integers(1, 30):  # a patient's only PAC is not to be used again and again
            continue
        first = rng.choice(centres) - rng.integers(_BEATS)
        part = slice(first, first + _BEATS)
        intervals_s, af = np.diff(holter.times_s[part]), af_of(holter.rhythm[part])
        known = np.isfinite(af).all() and (holter.label[part] != "Q").all()
        if known and intervals_s.min() > 0.25 and intervals_s.max() < 5:
            break
    intervals_s = intervals_s * (rng.uniform(1.3, 2.6) if rng.random() < 0.05 else rng.uniform(0.9, 1.15))
    if rng.random() < 0.12:
        intervals_s *= max(rng.uniform(0.34, 0.55) / np.median(intervals_s), 0.25 / intervals_s.min())
    if rng.random() < 0.1:
        intervals_s[rng.integers(len(intervals_s))] += rng.uniform(1, 7)
    return np.cumsum(np.r_[rng.uniform(0.3, 0.8), intervals_s]), holter.label[part], af


def _af_edges(holter: Holter) -> Bools:
    return ndimage.maximum_filter1d(np.diff(holter.rhythm == "AFIB", prepend=False), 5)


def _focus(parts: Ingredients, conducted: Floats, rng: np.random.Generator) -> Floats:
    """The shape of a ventricular beat: a blend of two real ones, or some patient's own beat made wide."""
    if rng.random() < 0.6:
        patients = [parts.ventricular[i] for i in rng.integers(len(parts.ventricular), size=2)]
        first, second = (beats[rng.integers(len(beats))] for beats in patients)
        shape = first + rng.uniform(-0.6, 0.6) * second
        shape = np.interp(BEAT * rng.uniform(0.7, 1.3), BEAT, shape - shape[(BEAT > -18) & (BEAT < -11)].mean())
        shape *= np.interp(BEAT, [-18, -11, 35, 52], [0, 1, 1, 0])
    else:
        shape = _widened(parts.beats[rng.integers(len(parts.beats))], rng.uniform(1.2, 3), rng)
    shape *= rng.choice([-1, 1]) * np.ptp(conducted) / np.ptp(shape) * np.exp(rng.normal(0.25, 0.45))
    if rng.random() < 0.25:  # in one lead, a PVC may look much like the patient's own beat
        return np.interp(BEAT / rng.uniform(1, 1.5), BEAT, conducted) * rng.uniform(0.6, 1.2) + 0.4 * shape
    return shape + rng.uniform(0, 0.6) ** 2 * conducted


def _widened(beat: Floats, by: float, rng: np.random.Generator) -> Floats:
    """The beat's complex, slower and perhaps notched, with a T wave that points the other way."""
    complex_alone = beat * np.interp(BEAT, [-9, -6, 7, 11], [0, 1, 1, 0])
    wide = np.interp(BEAT / by, BEAT, complex_alone)
    wide += rng.uniform(0, 0.8) ** 2 * np.roll(wide, rng.integers(3, 7))
    return wide - _t_wave(rng.uniform(26, 40), rng) * np.sign(wide.sum()) * np.abs(wide).max() * rng.uniform(0.1, 0.6)


def _t_wave(middle: float, rng: np.random.Generator) -> Floats:
    return np.exp(-0.5 * ((BEAT - middle) / rng.uniform(4.5, 9)) ** 2)


def _add(values: Floats, at: Floats, shape: Floats) -> None:
    samples = np.arange(max(int(at[0]), 0), min(int(at[-1]), len(values)))
    values[samples] += np.interp(samples, at, shape)
