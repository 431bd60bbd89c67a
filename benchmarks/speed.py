"""The three speed ratios of docs/developer/performance.md, each measured side by side in one run.

    python -m benchmarks.speed [--corpus CORPUS] [--video FILE] [--neurokit-python PYTHON]

Each timing is a fresh process that has loaded its libraries; the two sides take turns, and the best of each counts.
It needs Linux and `pip install neurokit2`, here or for another interpreter. It exits 1 if a target is missed.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import cv2
import numpy as np

from analysis import simulate
from analysis.signals import Floats

RATE_HZ = 125
FRAME_RATE_HZ, CLIP_S, BITS_PER_S = 30, 4, 12_000_000  # phones film 1080p at 8 to 20 Mbit/s
ENCODERS = {
    "H.264": ("libx264", {"preset": "veryfast", "profile": "high"}),
    "HEVC": ("libx265", {"preset": "ultrafast", "x265-params": "log-level=none"}),
}
TIMED = Path(__file__).with_name("timed.py")


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.2f} s ({self.cpu_s:.2f} s of CPU)"


Job = tuple[str, str, Path]  # interpreter, task, file
Row = tuple[str, str, str, str, bool]  # what, measured, figure, target, met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--corpus", type=Path, help="use the corpus's real PPG rather than a simulated one")
    parser.add_argument("--video", type=Path, help="time this video too")
    parser.add_argument("--neurokit-python", default=sys.executable)
    parser.add_argument("--only", choices=["video", "hour", "day"])
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--scale", type=float, default=1, help="shorten every recording, to try the benchmark out")
    options = parser.parse_args()
    print(f"{_processor()}, {os.cpu_count()} cores; Python {platform.python_version()}, PyAV {av.__version__}\n")
    print("| | Measured | Figure | Target | |\n| --- | --- | --- | --- | --- |")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for name, part in {"video": _video, "hour": _hour, "day": _day}.items():
            for *cells, met in part(Path(folder), options) if options.only in (None, name) else ():
                print(f"| {' | '.join(cells)} | {'met' if met else 'MISSED'} |", flush=True)
                missed |= not met
    sys.exit(missed)


def _video(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    clips = {name: _film(folder / f"{codec}.mp4", codec, settings) for name, (codec, settings) in ENCODERS.items()}
    videos = {f"1080p {name}": _looped(clip, 20 * options.scale) for name, clip in clips.items()}
    for name, path in (videos | ({"Given": options.video} if options.video else {})).items():
        ours, decoder = _race(options.rounds, (sys.executable, "file", path), (sys.executable, "decode", path))
        ratio = ours.wall_s / decoder.wall_s
        yield f"{name} video against decoding it", f"{ours} / {decoder}", f"{ratio:.2f}", "≤ 1.1", ratio <= 1.1
        yield "its memory", "", f"{ours.peak_mb:.0f} MB", "< 400 MB", ours.peak_mb < 400
    (longer,) = _race(1, (sys.executable, "file", _looped(clips["H.264"], 100 * options.scale)))
    yield "H.264 five times as long: memory", str(longer), f"{longer.peak_mb:.0f} MB", "< 400 MB", longer.peak_mb < 400


def _hour(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    np.save(path := folder / "hour.npy", _ppg(options.scale, options.corpus))
    ours, theirs = _race(options.rounds, (sys.executable, "pulse", path), (options.neurokit_python, "neurokit", path))
    ratio = theirs.wall_s / ours.wall_s
    yield "NeuroKit2 against us, an hour of PPG", f"{theirs} / {ours}", f"{ratio:.1f}", "≥ 12", ratio >= 12


def _day(folder: Path, options: argparse.Namespace) -> Iterator[Row]:
    paths = [_csv(folder / f"{hours}.csv", _ppg(hours * options.scale, options.corpus)) for hours in (24, 2.4)]
    day, tenth = _race(options.rounds, *((sys.executable, "file", path) for path in paths))
    ratio = day.wall_s / tenth.wall_s
    yield "24 hours of CSV against 2.4", f"{day} / {tenth}", f"{ratio:.1f}", "≤ 12", ratio <= 12
    yield "its memory", "", f"{day.peak_mb:.0f} MB", "< 1000 MB", day.peak_mb < 1000


def _race(rounds: int, *jobs: Job) -> list[Cost]:
    def run(python: str, task: str, path: Path) -> Cost:
        done = subprocess.run([python, TIMED, task, path], stdout=subprocess.PIPE, check=False)
        if done.returncode:
            sys.exit(f"The task “{task}” failed; see the error above.")
        return Cost(**json.loads(done.stdout))

    timings = [[run(*job) for job in jobs] for _ in range(rounds)]
    return [min(side, key=lambda timing: timing.wall_s) for side in zip(*timings, strict=True)]


def _ppg(hours: float, corpus_root: Path | None) -> Floats:
    """At most 2.4 hours, repeated, so that a day and a tenth of one hold the same rhythms."""
    if corpus_root:
        from training import corpus

        ppg = np.concatenate([record.ppg[: 480 * RATE_HZ] for record in corpus.pulses(corpus_root, "mimic")])
        ppg = np.nan_to_num(ppg, nan=float(np.nanmedian(ppg)))
    else:
        beats = simulate.heart(("sinus", 600), ("af", 360), ("pvc trigeminy", 120))
        ppg = 2000 + 400 * simulate.waveform(beats, RATE_HZ, motion=[(100, 130)])
    return np.resize(ppg[: round(2.4 * 3600 * RATE_HZ)], round(hours * 3600 * RATE_HZ))


def _csv(path: Path, ppg: Floats) -> Path:
    with path.open("w") as file:
        file.write("time_s,ppg\n")
        for start in range(0, len(ppg), 100_000):
            part = ppg[start : start + 100_000]
            pairs = np.c_[(start + np.arange(len(part))) / RATE_HZ, part]
            file.write("%.3f,%.6g\n" * len(part) % tuple(pairs.ravel().tolist()))
    return path


def _film(path: Path, codec: str, settings: dict[str, str]) -> Path:
    """A few seconds of a pulsing, grainy fingertip."""
    rng = np.random.default_rng(0)
    y, x = np.mgrid[-1:1:1080j, -1:1:1920j]
    glow = (100 - 20 * (x**2 + y**2)).astype(np.float32)
    grain = cv2.GaussianBlur(rng.normal(0, 6, (1200, 2040)).astype(np.float32), (0, 0), 1)
    planes = np.empty((1620, 1920), np.uint8)
    planes[1080:1350], planes[1350:] = 95, 205
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate=FRAME_RATE_HZ, options=settings)
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height, stream.pix_fmt, stream.bit_rate = 1920, 1080, "yuv420p", BITS_PER_S
        for level in simulate.waveform(simulate.heart(("sinus", CLIP_S), rate_bpm=75), FRAME_RATE_HZ):
            top, left = rng.integers(0, 120, 2)
            planes[:1080] = glow - np.float32(4 * level) + grain[top : top + 1080, left : left + 1920]
            container.mux(stream.encode(av.VideoFrame.from_ndarray(planes, format="yuv420p")))
        container.mux(stream.encode())
    return path


def _looped(clip: Path, seconds: float) -> Path:
    """The clip again and again, without encoding it anew."""
    path = clip.with_stem(f"{clip.stem}-{seconds:.0f}")
    with av.open(str(path), "w") as target:
        for turn in range(max(1, round(seconds / CLIP_S))):
            with av.open(str(clip)) as source:
                stream = target.streams[0] if turn else target.add_stream_from_template(source.streams.video[0])
                for packet in source.demux():
                    if packet.pts is not None and packet.dts is not None and packet.time_base:
                        shift = round(turn * CLIP_S / packet.time_base)
                        packet.pts, packet.dts, packet.stream = packet.pts + shift, packet.dts + shift, stream
                        target.mux(packet)
    return path


def _processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.machine())


if __name__ == "__main__":
    main()
