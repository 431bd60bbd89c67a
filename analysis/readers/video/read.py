"""A fingertip video to its red, green and blue traces, on the frames' own timestamps."""

import os
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, NoReturn

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from analysis.errors import InputError
from analysis.readers.choice import sketch
from analysis.readers.kinds import VIDEO_CONTAINERS
from analysis.readers.limits import Limits, check_duration, check_size, duration
from analysis.readers.refusals import WHAT_TO_UPLOAD
from analysis.readers.request import Request
from analysis.readers.table.likeness import slowed_by
from analysis.readers.table.sampling import usual_rate_hz
from analysis.readers.video.containers import is_cut_short
from analysis.readers.video.frames import FrameMeter
from analysis.signals import COLOURS, Alternative, Floats, Pulse, Reading, Source

# FFmpeg's names for the codecs, and ours.
CODECS = {"h264": "H.264", "hevc": "HEVC", "vp8": "VP8", "vp9": "VP9", "av1": "AV1", "h263": "H.263"}
CODECS |= {"mpeg4": "MPEG-4", "msmpeg4v3": "MPEG-4", "mpeg2video": "MPEG-2", "mpeg1video": "MPEG-1"}
CODECS |= {"wmv2": "WMV", "wmv3": "WMV", "flv1": "Sorenson", "mjpeg": "Motion JPEG", "prores": "ProRes"}
CODECS |= {"ffv1": "FFV1", "rawvideo": "uncompressed"}
MAX_FRAME_RATE_HZ = 250  # with the limit on length, this bounds the work whatever the timestamps say
MAX_THREADS = 8  # each holds frames of its own, so memory would otherwise grow with the machine
SLOW_MOTION_RATIO = 3  # phones slow down by 4 or 8
CAPTURE_RATE_TAG = "com.android.capture.fps"
RECORD_AGAIN = "Copy the original from the phone again, or record a new one."


def read_video(path: Path, demuxer: str, request: Request, source: Source) -> Reading:
    check_size("The video", path.stat().st_size, request.limits.video_bytes)
    channel = request.pick(COLOURS)
    with path.open("rb") as file:
        cut_short = is_cut_short(file, demuxer)
        file.seek(0)
        with _open(file, demuxer, request.limits, cut_short) as container:
            stream = _picture_stream(container, request.limits)
            label = f"{VIDEO_CONTAINERS[demuxer]} video, {CODECS[stream.codec_context.codec.canonical_name]}"
            decoder = _Decoder(container, stream, request.limits)
            times_s, measures = decoder.measure()
            tag = container.metadata.get(CAPTURE_RATE_TAG)

    colours = {name: measures.pop(name) for name in COLOURS}
    times_s, source = _real_times(times_s, list(colours.values()), tag, request, source)
    warnings = []
    if cut_short:
        warnings.append(f"The video is truncated: only its first {duration(times_s[-1])} could be read.")
    elif decoder.faults:
        warnings.append("Part of the video is damaged. The frames that could not be decoded are left out.")
    channels = (channel,) if channel else COLOURS
    pulse = Pulse(times_s, np.column_stack([colours[name] for name in channels]), channels, True, measures)
    source = replace(source, format=label + source.format, channel=channel, rate_hz=usual_rate_hz(times_s))
    return Reading(pulse, source.amended(warnings=warnings))


def _refuse_reference(url: str, flags: int, options: dict[str, str]) -> NoReturn:
    raise InputError("The video refers to another file or address, which is never opened. Upload the video itself.")


def _open(file: IO[bytes], demuxer: str, limits: Limits, cut_short: bool) -> InputContainer:
    """FFmpeg gets an open file, one demuxer and no protocol, so it can reach nothing but these bytes."""
    try:
        return av.open(
            file,
            "r",
            format=demuxer,
            container_options={"protocol_whitelist": "none"},
            options={"max_pixels": str(_padded_pixels(limits))},
            io_open=_refuse_reference,
            metadata_errors="ignore",
        )
    except (av.FFmpegError, OSError) as error:
        cause = "is truncated, and the index of its frames is in the missing part" if cut_short else "is damaged"
        raise InputError(f"The video {cause}, so it cannot be played. {RECORD_AGAIN}") from error


def _padded_pixels(limits: Limits) -> int:
    """FFmpeg's own limit, which spares it a huge allocation. It counts padding, so the exact check is ours."""
    return min(2 * limits.frame_pixels, 2**31 - 1)


def _picture_stream(container: InputContainer, limits: Limits) -> VideoStream:
    """The moving picture, rather than a cover image, a thumbnail or a depth map."""
    streams = [s for s in container.streams.video if not s.disposition & av.stream.Disposition.attached_pic]
    if not streams:
        raise InputError(f"The file holds no moving picture: it is sound alone, or damaged. {WHAT_TO_UPLOAD}")
    streams = [s for s in streams if s.codec_context and s.codec_context.codec.canonical_name in CODECS]
    if not streams:
        raise InputError("The video's codec is not read. Save it as H.264, HEVC, VP8, VP9 or AV1.")
    stream = max(streams, key=lambda s: s.codec_context.width * s.codec_context.height)
    _check_frame(stream.codec_context.width, stream.codec_context.height, limits)
    if stream.duration and stream.time_base:
        check_duration("The video", float(stream.duration * stream.time_base), limits.video_s)
    elif container.duration:
        check_duration("The video", container.duration / av.time_base, limits.video_s)
    stream.codec_context.options = {"max_pixels": str(_padded_pixels(limits))}
    stream.codec_context.thread_type = "AUTO"
    if (os.cpu_count() or 1) >= MAX_THREADS:
        stream.codec_context.thread_count = MAX_THREADS
    return stream


def _check_frame(width: int, height: int, limits: Limits) -> None:
    if width * height > limits.frame_pixels:
        raise InputError(
            f"The video's frames are too large: {width} × {height}, over the limit of {limits.frame_pixels:,} pixels. "
            "Record at a lower resolution; 720p is plenty."
        )


class _Decoder:
    """Decodes every frame that can be decoded, and counts the faults on the way."""

    def __init__(self, container: InputContainer, stream: VideoStream, limits: Limits) -> None:
        self.container, self.stream, self.limits = container, stream, limits
        self.faults = 0

    def measure(self) -> tuple[Floats, dict[str, Floats]]:
        meter, stamps_s = FrameMeter(), array("d")
        tick_s, frame_s = float(self.stream.time_base or 0), 1 / float(self.stream.guessed_rate or 30)
        for frame in self._frames():
            _check_frame(frame.width, frame.height, self.limits)
            following_s = stamps_s[-1] + frame_s if stamps_s else 0.0
            stamps_s.append(following_s if frame.pts is None else frame.pts * tick_s)
            span_s = max(abs(stamps_s[-1] - stamps_s[0]), len(stamps_s) / MAX_FRAME_RATE_HZ)
            check_duration("The video", span_s, self.limits.video_s)
            meter.add(frame)
        if not stamps_s:
            raise InputError(
                f"No frame of the video could be decoded: it is damaged, or its frames are too large. {RECORD_AGAIN}"
            )
        # Frames leave the decoder in the order shown, but AVI stamps them in the order stored.
        times_s, first = np.unique(np.sort(stamps_s), return_index=True)
        return times_s - times_s[0], {name: values[first] for name, values in meter.results().items()}

    def _frames(self) -> Iterator[av.VideoFrame]:
        try:
            for packet in self.container.demux(self.stream):
                try:
                    yield from packet.decode()
                except av.FFmpegError:
                    self.faults += 1
        except (av.FFmpegError, OSError, IndexError):  # PyAV raises IndexError for a stream that appears midway
            self.faults += 1
            with suppress(av.FFmpegError):
                yield from self.stream.decode(None)


def _real_times(
    times_s: Floats, colours: list[Floats], tag: str | None, request: Request, source: Source
) -> tuple[Floats, Source]:
    """Times as they passed at the camera, which in slow motion are not the times of playback."""
    played_hz = usual_rate_hz(times_s)
    if played_hz is None:
        return times_s, source
    with suppress(ValueError):
        captured_hz = request.rate_hz or float(tag or 0)
        if SLOW_MOTION_RATIO * played_hz <= captured_hz <= 4 * MAX_FRAME_RATE_HZ:
            note = f"Read as slow motion: filmed at {captured_hz:g} frames a second and stored at {played_hz:g}."
            return times_s * played_hz / captured_hz, source.amended([note])
    if request.rate_hz:
        return times_s, source.amended(["Read at the speed at which it plays, by the frames' own timestamps."])
    if (ratio := slowed_by(colours, played_hz)) == 1:
        return times_s, source
    guess = f"The pulse rises too slowly for a heart, so the video was taken for slow motion and sped up {ratio} times."
    others = {"At the speed at which it plays": 1} | {f"Sped up {n} times": n for n in (4, 8) if n != ratio}
    glimpses = {n: sketch(colours[0][len(times_s) // 4 :][: round(6 * n * played_hz)]) for n in others.values()}
    listed = [Alternative(title, None, round(n * played_hz, 2), sketch=glimpses[n]) for title, n in others.items()]
    return times_s / ratio, source.amended(guesses=[guess], alternatives=tuple(listed))
