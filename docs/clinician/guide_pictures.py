"""Draws the pictures of guide.md from simulated hearts: `python -m docs.clinician.guide_pictures`. Needs matplotlib.

The beats carry the simulator's own labels, so a picture shows what a rhythm looks like, not what the detector finds.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from scipy.signal import find_peaks

from afweb import wording
from analysis import simulate
from analysis.ecg.simulate import millivolts
from analysis.signals import Floats
from analysis.simulate import Heart

FOLDER = Path(__file__).parents[2] / "static" / "guide"
RATE_HZ = 250
STRIP_S = (12, 26)  # the part of each heart that the pulse and the tachogram show
LONGEST_MS = 1400  # as on the page, a pause is drawn at the edge
INK, FAINT, PAPER = "#18222b", "#b6bec6", "#d9796b"
MARKERS = {"normal": "o", "af": "D", "pac": "^", "pvc": "v", "artifact": "x"}
RHYTHMS = {
    "regular": [("sinus", 45)],
    "af": [("af", 45)],
    "bigeminy": [("pvc bigeminy", 45)],
    "trigeminy": [("pac trigeminy", 45)],
    "fast-run": [("sinus", 16), ("fast_run", 6), ("sinus", 23)],
    "pause": [("sinus", 16), ("pause", 4), ("sinus", 25)],
}
SHAKEN_S = (16, 23)


def mark(axes: Axes, x: Floats, y: Floats, labels: np.ndarray) -> None:
    for label, marker in MARKERS.items():
        colour = wording.TONES[wording.tone(label)].colour
        axes.plot(x[labels == label], y[labels == label], marker, color=colour, markersize=3.5)


def four_charts(beats: Heart, pulse: Floats) -> Figure:
    figure, charts = plt.subplot_mosaic("PCJ;TCJ", figsize=(8, 2.1), width_ratios=[2.6, 1, 1], layout="constrained")
    times_s, labels = beats.times_s[1:], beats.labels[1:]
    intervals_ms = np.minimum(1000 * np.diff(beats.times_s), LONGEST_MS)
    changes_ms = np.diff(intervals_ms)

    charts["P"].plot(np.arange(len(pulse)) / RATE_HZ, pulse, color=INK, linewidth=0.8)
    charts["P"].set(title="Pulse", xlim=STRIP_S, xticks=[], yticks=[])
    charts["T"].plot(times_s, intervals_ms, color=FAINT, linewidth=0.7)
    mark(charts["T"], times_s, intervals_ms, labels)
    for index in np.flatnonzero(intervals_ms == LONGEST_MS):
        charts["T"].text(times_s[index] + 0.4, 1280, f"↑ {times_s[index] - times_s[index - 1]:.1f} s")
    charts["T"].set(title="Tachogram, ms", xlim=STRIP_S, ylim=(200, 1550), xticks=[], yticks=[500, 1000])
    charts["C"].axline((0, 0), slope=1, color=FAINT, linewidth=0.7)
    mark(charts["C"], intervals_ms[:-1], intervals_ms[1:], labels[:-1])
    charts["C"].set(title="Poincaré plot", xlim=(200, 1550), ylim=(200, 1550), xticks=[500, 1000], yticks=[500, 1000])
    charts["J"].plot(changes_ms[:-1], changes_ms[1:], color=FAINT, linewidth=0.7)
    mark(charts["J"], changes_ms[:-1], changes_ms[1:], labels[2:])
    charts["J"].set(
        title="Trajectory", xlim=(-750, 750), ylim=(-750, 750), xticks=[-500, 0, 500], yticks=[-500, 0, 500]
    )
    return figure


def movement() -> Figure:
    """A regular heart under a shaken sensor, with every peak of the wave taken for a beat."""
    pulse = simulate.waveform(simulate.heart(("sinus", 45)), RATE_HZ, [SHAKEN_S])
    times_s = find_peaks(pulse, prominence=0.5, distance=0.3 * RATE_HZ)[0] / RATE_HZ
    labels = np.where((times_s > SHAKEN_S[0]) & (times_s < SHAKEN_S[1] + 1), "artifact", "normal")
    return four_charts(Heart(times_s, labels, 45), pulse)


def ecgs() -> Figure:
    figure, charts = plt.subplots(3, figsize=(8, 3.3), layout="constrained")
    titles = {
        "af": "AF: irregular, no P waves",
        "pac trigeminy": "PACs: early and narrow",
        "pvc trigeminy": "PVCs: wide",
    }
    for axes, (rhythm, title) in zip(charts, titles.items(), strict=True):
        lead = millivolts(simulate.heart((rhythm, 10)), RATE_HZ)
        axes.plot(np.arange(len(lead)) / RATE_HZ, lead, color=INK, linewidth=0.8)
        axes.set(
            title=title,
            xlim=(0.8, 9.8),
            ylim=(-0.8, 1.5),
            xticks=np.arange(0.8, 9.8, 0.2),
            yticks=np.arange(-0.5, 1.6, 0.5),
        )
        axes.set_aspect(10 / 25)
        axes.tick_params(length=0, labelbottom=False, labelleft=False)
        axes.grid(color=PAPER, linewidth=0.4, alpha=0.6)
    return figure


def save(figure: Figure, name: str) -> None:
    figure.suptitle("Simulated", x=0.995, ha="right", size=7, style="italic")
    path = FOLDER / f"{name}.png"
    figure.savefig(path, dpi=150)
    plt.close(figure)
    Image.open(path).convert("RGB").quantize(48, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main() -> None:
    plt.rcParams.update({"font.size": 7, "axes.titlesize": 8, "axes.titlelocation": "left", "axes.edgecolor": FAINT})
    for name, parts in RHYTHMS.items():
        beats = simulate.heart(*parts)
        save(four_charts(beats, simulate.waveform(beats, RATE_HZ)), name)
    save(movement(), "movement")
    save(ecgs(), "ecg")


if __name__ == "__main__":
    main()
