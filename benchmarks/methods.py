"""The five published methods on the same five-minute strips, beside their papers' own figures.

    python -m benchmarks.methods CORPUS

It prints the tables of docs/developer/methods.md. docs/developer/evaluation.md describes the corpus.
"""

import argparse
import time
import tracemalloc
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from analysis.published import METHODS, TITLES, MethodResult, lee2013, run_published
from analysis.published.recording import Waveform
from analysis.published.tachogram import FRAME_RATE_HZ
from analysis.signals import COLOURS, BeatSeries, Pulse
from benchmarks import chong2015
from training import corpus
from training.reference import seeded

STRIP_S = 300
STRIPS_OF_A_KIND = 5  # from each Holter, so that no patient weighs much
FREQUENT = 0.05
COLUMNS = ("PPG AF", "PPG no AF", "phone no AF", "Holter AF", "Holter sinus", "Holter ectopy", "same, pulseless")

# Sensitivity / specificity in per cent, on each paper's own patients. No variant's name means the method's verdict.
PAPERS = {
    ("lee2013", ""): "100 / 100",
    ("lee2013", "rmssd_alone"): "97.6 / 99.6",
    ("lee2013", "shannon_entropy_alone"): "74.6 / 100",
    ("lee2013", "sample_entropy_alone"): "92.6 / 99.8",
    ("chong2015", ""): "not given / 98.9",
    ("chong2015", "turning_points"): "not given",
    ("chong2016", ""): "96.7 / 97.7",
    ("krivoshei2017", "variant_1"): "85 / 95",
    ("krivoshei2017", "variant_2"): "87.5 / 95",
    ("krivoshei2017", "variant_3"): "95 / 95",
    ("conroy2017", ""): "90.9 / 90.9",
    ("conroy2017", "cvss_alone"): "90.9 / 81.8",
    ("conroy2017", "sdss_s_alone"): "90.9 / 72.7",
    ("conroy2017", "mean_abs_dss_s_alone"): "81.8 / 87.9",
}
LEE_TABLE_I = {
    "rmssd": "90.5 / 94.2 / 94.1",
    "shannon_entropy": "74.2 / 96.8 / 93.0",
    "sample_entropy": "97.3 / 95.9 / 96.1",
}

Strip = tuple[str, str, Waveform | BeatSeries]  # column, patient, signal
Results = dict[str, list[dict[str, MethodResult]]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    root = parser.parse_args().corpus
    results: Results = defaultdict(list)
    patients = defaultdict(set)
    for source in (_pulse_strips, _holter_strips):
        for column, patient, signal in source(root):
            results[column].append({name: analyze(signal) for name, analyze in METHODS.items()})
            patients[column].add(patient)
    sizes = [f"{len(results[column])} ({len(patients[column])})" for column in COLUMNS]
    rows = [
        [_title(*key), paper, *(_cell(results, column, *key) for column in COLUMNS)] for key, paper in PAPERS.items()
    ]
    _print(["Method", "Paper", *COLUMNS], [["Strips (patients)", "", *sizes], *rows])
    _print(["", *COLUMNS], _details(results))
    _print(["Statistic", "Measured", "Lee's Table I"], _lee_table(root))
    _print(chong2015.PATTERN_COLUMNS, chong2015.patterns(root))
    _print(chong2015.ORIGIN_COLUMNS, chong2015.origins(root))
    _print(["Length at 125 Hz", "CPU time", "Peak memory"], _cost(root))


def _pulse_strips(root: Path) -> Iterator[Strip]:
    def cut(pulse: Pulse) -> Iterator[Waveform]:
        size = round(STRIP_S * pulse.rate_hz)
        for start in range(0, len(pulse.times_s) - size + 1, size):
            part = slice(start, start + size)
            yield Waveform(Pulse(pulse.times_s[part], pulse.samples[part], pulse.channels, pulse.camera))

    for record in corpus.pulses(root, "mimic"):
        pulse = Pulse(np.arange(len(record.ppg)) / record.rate_hz, record.ppg[:, None])
        yield from (("PPG AF" if record.af else "PPG no AF", record.name, strip) for strip in cut(pulse))
    for name, arrays in corpus.records(root, "uw"):
        pulse = Pulse(np.arange(len(arrays["rgb"])) / arrays["rate"], arrays["rgb"], COLOURS, camera=True)
        yield from (("phone no AF", corpus.patient(name), strip) for strip in cut(pulse))


def _holter_strips(root: Path) -> Iterator[Strip]:
    """Strips of one rhythm throughout. AFDB has no beat labels, so it gives only its AF."""
    for record in corpus.holters(root, "afdb", "nsrdb", *corpus.LABELLED_HOLTERS):
        found = defaultdict(list)
        edges = np.searchsorted(record.times_s, np.arange(record.times_s[0], record.times_s[-1], STRIP_S))
        for part in map(slice, edges[:-1], edges[1:]) if record.name not in corpus.MISLABELLED else ():
            times_s = record.times_s[part]
            if len(times_s) < 2 or np.ptp(times_s) < STRIP_S - 4 or np.diff(times_s).max() >= 3:
                continue
            if (record.rhythm[part] == "AFIB").all():
                found["Holter AF"].append(part)
            elif np.isin(record.rhythm[part], corpus.SINUS_BASED).all() and not record.name.startswith("afdb"):
                frequent = np.isin(record.label[part], ["A", "V"]).mean() >= FREQUENT
                found["Holter ectopy" if frequent else "Holter sinus"].append(part)
        rng = seeded(record.name)
        for column, strips in found.items():
            for index in rng.permutation(len(strips))[:STRIPS_OF_A_KIND]:
                times_s, premature = record.times_s[strips[index]], np.isin(record.label[strips[index]], ["A", "V"])
                yield column, record.name, BeatSeries.unbroken(times_s)
                if column == "Holter ectopy":  # as Chong 2015 expects to see it
                    yield "same, pulseless", record.name, BeatSeries.unbroken(times_s[~premature])


def _title(method: str, variant: str) -> str:
    return f"{TITLES[method]}, `{variant}`" if variant else TITLES[method]


def _cell(results: Results, column: str, method: str, variant: str) -> str:
    """The per cent of conclusive strips that were called rightly, and how many were inconclusive."""
    outcomes = [strip[method] for strip in results[column]]
    said = Counter(result.variants.get(variant, "inconclusive") if variant else result.verdict for result in outcomes)
    refused = said.pop("inconclusive", 0)
    right = said.total() - said["af"] if column not in ("PPG AF", "Holter AF") else said["af"]
    return (f"{100 * right / said.total():.1f}" if said else "none") + (f" [{refused}]" if refused else "")


def _details(results: Results) -> Iterator[list[str]]:
    def row(title: str, method: str, figure: str, scale: int = 1) -> list[str]:
        values = ([strip[method].statistics.get(figure) for strip in results[column]] for column in COLUMNS)
        known = ([value for value in column if value is not None] for column in values)
        return [title, *(f"{scale * np.mean(column):.3g}" if column else "" for column in known)]

    ectopy = (np.mean([strip["chong2015"].verdict == "ectopy" for strip in results[column]]) for column in COLUMNS)
    yield ["Chong 2015: called ectopy, %", *(f"{100 * share:.1f}" for share in ectopy)]
    yield row("Chong 2016: left out as movement, %", "chong2016", "movement_share", 100)
    yield row("Krivoshei: entropy, bits (3.86 in sinus, 5.35 in AF)", "krivoshei2017", "variant_1_entropy_bits")
    yield row("Krivoshei: filtered nRMSSD (0.039, 0.154)", "krivoshei2017", "variant_3_nrmssd")
    yield row("Krivoshei: filtered SD1/SD2 (0.447, 0.757)", "krivoshei2017", "variant_3_sd1_sd2")
    yield row("Conroy: pNN35, % (32.0, 83.1)", "conroy2017", "pnn35")


def _lee_table(root: Path) -> Iterator[list[str]]:
    """Sensitivity, specificity and accuracy over every 16th window of AFDB and NSRDB."""
    step, truths, figures = 16, [], []
    for record in corpus.holters(root, "afdb", "nsrdb"):
        if record.name not in corpus.MISLABELLED:
            intervals_s = np.diff(np.round(record.times_s * FRAME_RATE_HZ)) / FRAME_RATE_HZ
            figures.append(lee2013.window_statistics(intervals_s, step))
            truths.append(record.rhythm[lee2013.WINDOW // 2 + 1 :: step][: len(figures[-1]["rmssd"])] == "AFIB")
    af = np.concatenate(truths)
    for name, paper in LEE_TABLE_I.items():
        right = (np.concatenate([values[name] for values in figures]) >= lee2013.ALONE[name]) == af
        yield [f"`{name}`", " / ".join(f"{100 * part.mean():.1f}" for part in (right[af], right[~af], right)), paper]


def _cost(root: Path) -> Iterator[list[str]]:
    """All five on real PPG laid end to end. The memory is what they take beyond the signal itself."""
    ppg = np.concatenate([record.ppg for record in corpus.pulses(root, "mimic")])
    for hours in (1, 24):
        samples = np.resize(ppg, hours * 3600 * 125)
        pulse = Pulse(np.arange(len(samples)) / 125, samples[:, None])
        beats = BeatSeries.unbroken(np.arange(hours * 3600.0))
        started_s = time.process_time()
        run_published(pulse, beats, None)
        spent_s = time.process_time() - started_s
        tracemalloc.start()
        run_published(pulse, beats, None)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        yield [f"{hours} h", f"{spent_s:.2f} s", f"{peak_mb:.0f} MB"]


def _print(head: list[str], rows: Iterable[list[str]]) -> None:
    print("\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
