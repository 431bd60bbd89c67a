"""Measure video frames on their raw Y, U and V planes.

Converting a whole frame to RGB costs more than decoding it. Instead each plane is averaged over a coarse grid,
and only the grid's cells are converted, many frames at a time.
"""

from typing import Any

import cv2
import numpy as np
from av import VideoFrame
from numpy.typing import NDArray

from analysis.limits import CLIPPED_BLUE_SHARE, CLIPPED_RED, GRID, MIN_RED, PATCH_PIXELS, RED_RATIO
from analysis.signals import COLOURS, Floats

# Of each plane, at least. The rows in between add next to nothing, and fetching them from memory is the whole cost.
ROWS_READ, PIXELS_READ = 32, 24_000
BATCH_FRAMES = 64
MEASURES = (*COLOURS, "coverage", "luma_gradient", "green_patch", "green_upper")

# A finger on the lens is out of focus. A cell that differs from its neighbours by more than this share of the
# picture's brightness, and by more than compression noise, holds an edge.
EDGE_SHARE = 0.12
EDGE_LEVELS = 3.0

# Red's and blue's share of luma, by FFmpeg's number for the colour space (ITU-T H.273).
BT601 = (0.299, 0.114)
LUMA_SHARES = {1: (0.2126, 0.0722), 9: (0.2627, 0.0593), 10: (0.2627, 0.0593)}
FULL_RANGE, PQ_TRANSFER = 2, 16
PQ_WHITE_NITS = 1000  # the brightness that HDR10 is usually made for
PLANAR_BITS = {
    f"yuv{variant}{chroma}p{suffix}": bits
    for variant in ("", "j", "a")
    for chroma in (420, 422, 444)
    for suffix, bits in (("", 8), ("10le", 10), ("12le", 12))
}


class FrameMeter:
    """Takes frames one at a time and keeps only a few numbers for each."""

    def __init__(self) -> None:
        self._measured: list[Floats] = []
        self._batch: _Batch | None = None

    def add(self, frame: VideoFrame) -> None:
        if frame.format.name not in PLANAR_BITS or min(frame.width, frame.height) < 2 * GRID:
            frame = frame.reformat(max(frame.width, GRID * 2), max(frame.height, GRID * 2), "yuv444p")
        # A browser changes the picture's size in mid-recording when the phone is turned.
        shape = (frame.width, frame.height, frame.format.name)
        if self._batch is None or self._batch.shape != shape:
            self._flush()
            self._batch = _Batch(frame, shape)
        self._batch.add(frame)
        if self._batch.count == BATCH_FRAMES:
            self._flush()

    def results(self) -> dict[str, Floats]:
        """Each of `MEASURES`, with one value for each frame."""
        self._flush()
        return dict(zip(MEASURES, np.concatenate(self._measured, axis=1), strict=True))

    def _flush(self) -> None:
        if self._batch is not None and self._batch.count:
            self._measured.append(self._batch.drain())


class _PlaneSums:
    """Sums of one plane over the grid and over the central patch, for a batch of frames."""

    def __init__(self, width: int, height: int, patch_side: int, bits: int) -> None:
        self.width, self.height = width, height
        self.dtype = np.dtype(np.uint8 if bits == 8 else "<u2")
        self.depth = cv2.CV_32S if bits == 8 else cv2.CV_64F
        # Odd, so as not to keep to one row of the codec's blocks.
        step = max(1, min(height // ROWS_READ, height * width // PIXELS_READ)) | 1
        self.rows = slice(step // 2, height, step)
        row_count = len(range(height)[self.rows])
        ys, xs = (np.linspace(0, size, GRID + 1).round().astype(int) for size in (row_count, width))
        self.corner_index = ys[:, None] * (width + 1) + xs
        self.cell_pixels = np.outer(np.diff(ys), np.diff(xs))
        self.patch = tuple(
            slice(max(0, (size - patch_side) // 2), (size + patch_side) // 2) for size in (height, width)
        )
        self.integral = np.empty((row_count + 1, width + 1), np.int32 if bits == 8 else np.float64)
        self.corners = np.empty((BATCH_FRAMES, GRID + 1, GRID + 1))
        self.patch_means = np.empty(BATCH_FRAMES)

    def add(self, index: int, plane: Any) -> None:
        strides = (plane.line_size, self.dtype.itemsize)
        pixels: NDArray[Any] = np.ndarray((self.height, self.width), self.dtype, plane, strides=strides)
        self.corners[index] = cv2.integral(pixels[self.rows], self.integral, self.depth).take(self.corner_index)
        self.patch_means[index] = cv2.mean(pixels[self.patch])[0]

    def cell_means(self, count: int) -> Floats:
        return np.diff(np.diff(self.corners[:count], axis=1), axis=2) / self.cell_pixels


class _Batch:
    """Frames of one size and pixel format."""

    def __init__(self, frame: VideoFrame, shape: tuple[int, int, str]) -> None:
        self.shape = shape
        self.count = 0
        self.quarter_turns = round(frame.rotation / 90)
        self.luma_shares = LUMA_SHARES.get(frame.colorspace, BT601)
        self.full_range = frame.color_range == FULL_RANGE or "j" in frame.format.name
        self.pq = frame.color_trc == PQ_TRANSFER
        self.bits = PLANAR_BITS[frame.format.name]
        self.planes = [
            _PlaneSums(plane.width, plane.height, PATCH_PIXELS * plane.width // frame.width, self.bits)
            for plane in frame.planes[:3]
        ]

    def add(self, frame: VideoFrame) -> None:
        for sums, plane in zip(self.planes, frame.planes, strict=False):
            sums.add(self.count, plane)
        self.count += 1

    def drain(self) -> Floats:
        """One row for each of `MEASURES`; the batch is then empty."""
        count, self.count = self.count, 0
        luma, red, green, blue = self._colours([sums.cell_means(count) for sums in self.planes])
        green_patch = self._colours([sums.patch_means[:count] for sums in self.planes])[2]
        green_upper = np.rot90(green, self.quarter_turns, axes=(1, 2))[:, : GRID // 2]
        gradient = (np.abs(np.diff(luma, axis=1)) + np.abs(np.diff(luma, axis=2)).transpose(0, 2, 1)) / 2
        means = [cells.mean(axis=(1, 2)) for cells in (red, green, blue, _is_finger(luma, red, green, blue), gradient)]
        return np.array([*means, green_patch, green_upper.mean(axis=(1, 2))])

    def _colours(self, yuv: list[Floats]) -> tuple[Floats, Floats, Floats, Floats]:
        """Luma, red, green and blue from 0 to 255. HLG keeps its transfer curve, which is close to the usual one."""
        luma, u, v = (plane / 2 ** (self.bits - 8) - zero for plane, zero in zip(yuv, (0, 128, 128), strict=True))
        if not self.full_range:
            luma, u, v = (luma - 16) * (255 / 219), u * (255 / 224), v * (255 / 224)
        red_share, blue_share = self.luma_shares
        red = luma + 2 * (1 - red_share) * v
        blue = luma + 2 * (1 - blue_share) * u
        green = (luma - red_share * red - blue_share * blue) / (1 - red_share - blue_share)
        red, green, blue = (_from_pq(colour) if self.pq else colour.clip(0, 255) for colour in (red, green, blue))
        return luma, red, green, blue


def _from_pq(levels: Floats) -> Floats:
    """HDR10's curve (SMPTE ST 2084) is so steep that red, green and blue look alike. This gives them the usual one."""
    power = (levels / 255).clip(0, 1) ** (1 / 78.84375)
    nits = 10_000 * ((power - 0.8359375).clip(0) / (18.8515625 - 18.6875 * power)) ** (1 / 0.1593017578125)
    return 255 * (nits / PQ_WHITE_NITS).clip(0, 1) ** (1 / 2.2)


def _is_finger(luma: Floats, red: Floats, green: Floats, blue: Floats) -> NDArray[np.bool_]:
    """Which cells look like a lit fingertip: red or overexposed red, and without an edge."""
    reddish = red >= np.maximum(RED_RATIO * np.maximum(green, blue), MIN_RED)
    overexposed = (red >= CLIPPED_RED) & (blue <= CLIPPED_BLUE_SHARE * red)
    around = np.pad(luma, ((0, 0), (1, 1), (1, 1)), mode="reflect", reflect_type="odd")
    neighbours = (around[:, :-2, 1:-1] + around[:, 2:, 1:-1] + around[:, 1:-1, :-2] + around[:, 1:-1, 2:]) / 4
    tolerance = np.maximum(EDGE_SHARE * luma.mean(axis=(1, 2), keepdims=True), EDGE_LEVELS)
    return (reddish | overexposed) & (np.abs(luma - neighbours) <= tolerance)
