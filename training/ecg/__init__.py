"""Fits the two networks that read an ECG. docs/developer/ecg.md gives the method."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path

import numpy as np

from analysis.network import Network
from analysis.signals import Floats
from training.corpus import LABELLED_HOLTERS, held_out, holters, pulses
from training.ecg import sources
from training.ecg.composing import Ingredients, compose

_COMPOSED = 2000
_PULSES = 120


def train(corpus: Path, weights_folder: Path, left_out: Callable[[str], bool] = held_out) -> None:
    """Write ecg_complexes.npz and ecg_beats.npz. Nothing is learnt from the records whose names are `left_out`."""
    import torch  # only here, so that the benchmarks can read `sources` without it

    from training.ecg import beats, complexes

    torch.set_num_threads(1)  # more threads would add in another order on each run
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    strips = [sources.from_strip(*strip) for strip in sources.handheld_strips(corpus) if not left_out(strip[0])]
    leads = [sources.from_holter(*lead) for lead in sources.holter_leads(corpus) if not left_out(lead[0].name)]
    monitored = (lead for lead in sources.bedside_leads(corpus, "cinc2015") if not left_out(lead[0].name))
    bedside = [example for lead in monitored if (example := sources.from_bedside(*lead))]
    rhythms = [holter for holter in holters(corpus, *LABELLED_HOLTERS) if not left_out(holter.name)]
    parts = Ingredients([*strips, *bedside], leads, rhythms)
    composed = [compose(parts, rng) for _ in range(_COMPOSED)]
    normal, af, other, noisy = ([strip for strip in strips if strip.strip == label] for label in "NAO~")

    path = weights_folder / "ecg_complexes.npz"
    windows = [(leads, 3), (bedside, 4), (composed, 7), (normal, 3), (af, 4), (other, 3)]
    complexes.train(windows, _pulses(corpus, left_out), parts, path, rng)

    finder = _read(path)
    torch.manual_seed(1)  # afresh, so that a change to the second fit can be tried without repeating the first
    rng = np.random.default_rng(1)
    clear = [(leads, 5), (bedside, 6), (composed, 11), (normal, 10), (af, 7), (other, 11), (noisy, 2)]
    shaken = [(leads, 2), (bedside, 3), (composed[:800], 4), (af, 2), (normal[:400] + other[:300], 3)]
    groups = [(beats.lessons(group, finder, rng), count) for group, count in clear]
    for group, count in shaken:
        groups.append((beats.lessons((beats.disturbed(example, parts, rng) for example in group), finder, rng), count))
    beats.train(groups, weights_folder / "ecg_beats.npz", rng)


def _read(path: Path) -> Network:
    with np.load(path) as arrays:
        weights = {key: arrays[key].astype(np.float32) for key in arrays if key != "dilations"}
        return Network(dilations=tuple(arrays["dilations"].tolist()), **weights)


def _pulses(corpus: Path, left_out: Callable[[str], bool]) -> list[Floats]:
    """A minute of optical pulse from each of some patients, to show what is no ECG."""
    records = (record for record in pulses(corpus, "cinc2015") if not left_out(record.name))
    minutes = ((record.ppg[: round(60 * record.rate_hz)], record.rate_hz) for record in records)
    live = (sources.conditioned(ppg, rate_hz) for ppg, rate_hz in minutes if np.ptp(ppg) > 0)
    return list(islice(live, _PULSES))
