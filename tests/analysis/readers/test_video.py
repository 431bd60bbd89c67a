"""Each container and codec, on small generated videos whose colours are known."""

import io
from fractions import Fraction

import av
import numpy as np
import pytest

import analysis
from analysis import simulate
from analysis.errors import InputError
from analysis.readers import Limits, is_video
from tests.analysis.readers.samples import zipped

TIMES_S = np.arange(45) / 30
OPTIONS = {"libx265": {"crf": "8", "x265-params": "log-level=none:pools=1"}, "libsvtav1": {"crf": "8", "preset": "12"}}
GRAIN = np.random.default_rng(0).integers(-9, 10, (96, 128, 1))


def red(times_s):
    return 190 + 25 * np.sin(2 * np.pi * 1.2 * np.asarray(times_s))


def finger(time_s):
    return np.array([round(red(time_s)), 50, 20]) + np.roll(GRAIN, round(time_s * 9000))


def video(container="mp4", codec="libx264", times_s=TIMES_S, picture=finger, rate=30, **more):
    """`more` has the container's `options` and `tags`, the `rotation`, and attributes of the encoder."""
    with av.open(buffer := io.BytesIO(), "w", container, options=more.pop("options", {})) as file:
        file.metadata.update(more.pop("tags", {}))
        stream = file.add_stream(codec, rate=rate, options=OPTIONS.get(codec, {"crf": "8", "b": "2M"}))
        stream.height, stream.width, _ = picture(0).shape
        if rotation := more.pop("rotation", 0):
            stream.set_display_rotation(rotation)
        for name, value in ({"pix_fmt": "yuv420p", "time_base": Fraction(1, rate), "thread_count": 1} | more).items():
            setattr(stream.codec_context, name, value)
        for time_s in times_s:
            frame = av.VideoFrame.from_ndarray(picture(time_s).astype(np.uint8), format="rgb24")
            if "colorspace" in more:
                frame = frame.reformat(format=stream.pix_fmt, dst_colorspace=more["colorspace"])
            frame.pts, frame.time_base = round(time_s / stream.codec_context.time_base), stream.codec_context.time_base
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return buffer.getvalue()


def assert_finger(reading, times_s=TIMES_S):
    np.testing.assert_allclose(reading.signal.times_s, times_s, atol=0.0011)
    np.testing.assert_allclose(reading.signal.samples, [[level, 50, 20] for level in red(times_s)], atol=6)
    assert reading.signal.frames["coverage"].min() > 0.9


@pytest.mark.parametrize(
    ("container", "codec", "named"),
    [
        ("mp4", "libx264", "MP4/MOV video, H.264"),
        ("mp4", "libx265", "HEVC"),
        ("mp4", "libsvtav1", "AV1"),
        ("mp4", "libvpx-vp9", "VP9"),
        ("mov", "libx264", "H.264"),
        ("mov", "libx265", "HEVC"),
        ("webm", "libvpx", "WebM/MKV video, VP8"),
        ("webm", "libvpx-vp9", "VP9"),
        ("webm", "libsvtav1", "AV1"),
        ("matroska", "libx264", "H.264"),
        ("matroska", "libx265", "HEVC"),
        ("avi", "libx264", "AVI video, H.264"),
        ("avi", "mpeg4", "MPEG-4"),
        ("3gp", "h263", "H.263"),
        ("3gp", "libx264", "H.264"),
        ("mpegts", "libx264", "MPEG-TS"),
        ("vob", "mpeg2video", "MPEG-2"),
        ("flv", "libx264", "FLV"),
        ("asf", "wmv2", "WMV"),
    ],
)
def test_each_container_and_codec_is_known_by_content(read, container, codec, named):
    data = video(container, codec)
    reading = read(data, file_name="misnamed.csv")
    assert_finger(reading)
    assert named in reading.source.format
    assert not reading.source.warnings
    assert is_video(io.BytesIO(data))


@pytest.mark.parametrize(
    "made",
    [
        {"codec": "libx265", "pix_fmt": "yuv420p10le", "colorspace": 9, "color_primaries": 9, "color_trc": 18},
        {"colorspace": 1},
        {"container": "avi", "codec": "mjpeg", "pix_fmt": "yuvj422p"},
        {"container": "avi", "codec": "rawvideo", "pix_fmt": "bgr24"},
    ],
    ids=["10-bit HDR", "BT.709", "full range", "RGB"],
)
def test_each_way_of_storing_colour_gives_the_same_colours(read, made):
    assert_finger(read(video(**made)))


@pytest.mark.parametrize("rate", [15, 24, 60, 240])
def test_each_frame_rate(read, rate):
    reading = read(video(times_s=np.arange(45) / rate, rate=rate))
    assert_finger(reading, np.arange(45) / rate)
    assert reading.source.rate_hz == pytest.approx(rate)


def test_variable_and_dropped_frames_keep_their_own_times(read):
    times_s = np.r_[TIMES_S[:10], TIMES_S[16:30], 1 + np.arange(12) / 17].round(3)
    assert_finger(read(video(times_s=times_s, time_base=Fraction(1, 1000))), times_s)


def test_a_browsers_webm_has_no_duration(read):
    data = video("webm", "libvpx", options={"live": "1"})
    with av.open(io.BytesIO(data)) as file:
        assert file.duration is None
    reading = read(data)
    assert_finger(reading)
    assert not reading.source.warnings
    with pytest.raises(InputError, match="too long"):
        read(data, limits=Limits(video_s=1))


@pytest.mark.parametrize(("rotation", "green"), [(0, 80), (180, 20), (90, 80), (270, 20)])
def test_the_upper_half_is_the_one_shown_on_top(read, rotation, green):
    picture = np.array(finger(0))
    picture[..., 1] = 20
    # Turned anticlockwise by a quarter, the right half comes to the top.
    picture[np.s_[:, 64:, 1] if rotation % 180 else np.s_[:48, :, 1]] = 80
    frames = read(video(picture=lambda _: picture, rotation=rotation)).signal.frames
    assert frames["green_upper"].mean() == pytest.approx(green, abs=4)


def test_slow_motion_is_read_at_the_speed_it_was_filmed(read):
    reading = read(video(options={"movflags": "use_metadata_tags"}, tags={"com.android.capture.fps": "120"}))
    np.testing.assert_allclose(reading.signal.times_s, TIMES_S / 4, atol=1e-4)
    assert "slow motion" in reading.source.notes[0]


@pytest.mark.parametrize(
    ("container", "options"),
    [("mp4", {"movflags": "frag_keyframe+empty_moov"}), ("matroska", {}), ("matroska", {"live": "1"}), ("avi", {})],
)
def test_a_truncated_video_gives_the_part_that_is_there(read, container, options):
    data = video(container, options=options, gop_size=5, max_b_frames=0)
    reading = read(data[: len(data) * 2 // 3])
    assert 15 < len(reading.signal.times_s) < 40
    np.testing.assert_allclose(reading.signal.samples[:15, 0], red(TIMES_S[:15]), atol=6)
    assert "truncated" in reading.source.warnings[0]


def test_a_video_cut_before_its_index_says_so(read):
    data = video()
    with pytest.raises(InputError, match="truncated, and the index"):
        read(data[: data.index(b"moov") - 100])


def test_tags_are_not_passed_on(read):
    data = video(tags={"location": "+48.8577+002.2950/", "title": "Private"})
    assert b"Private" in data
    assert not any(secret in repr(read(data).source) for secret in ("48.8", "Private"))


def test_sound_alone_is_refused(read):
    with av.open(buffer := io.BytesIO(), "w", "mp4") as file:
        stream = file.add_stream("aac", rate=8000, layout="mono")
        frame = av.AudioFrame.from_ndarray(np.zeros((1, 8000), np.float32), "fltp", "mono")
        frame.rate = 8000
        file.mux([*stream.encode(frame), *stream.encode()])
    with pytest.raises(InputError, match="sound"):
        read(buffer.getvalue())


def test_a_reference_to_another_file_is_not_followed(read, tmp_path):
    data = video("mov")
    (tmp_path / "other.mov").write_bytes(data)
    # The track's data reference, which says "in this file", becomes a QuickTime alias of the file beside it.
    path = b"/".join([b"disk", tmp_path.name.encode(), b"other.mov"]).replace(b"/", b":")
    record = bytes(10) + b"\4disk".ljust(40, b"\0") + b"\x09other.mov".ljust(80, b"\0") + b"\0\1\0\1" + bytes(16)
    record += b"\0\2" + len(path).to_bytes(2) + path + bytes(len(path) % 2) + b"\xff\xff\0\0"
    start = data.index(b"url ", data.index(b"dref")) - 4
    data = bytearray(data[:start] + (12 + len(record)).to_bytes(4) + b"alis" + bytes(4) + record + data[start + 12 :])
    for box in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"):
        at = data.rindex(box, 0, start) - 4
        data[at : at + 4] = (int.from_bytes(data[at : at + 4]) + len(record)).to_bytes(4)
    with av.open(str(tmp_path / "other.mov")) as whole:
        assert whole.streams.video[0].frames == len(TIMES_S)
    with pytest.raises(InputError):
        read(bytes(data), file_name="refers.mov")


@pytest.mark.parametrize(
    ("limits", "words"),
    [(Limits(video_bytes=1024), "too large"), (Limits(video_s=1), "too long"), (Limits(frame_pixels=9000), "128 × 96")],
)
def test_each_limit_can_be_set(read, limits, words):
    with pytest.raises(InputError, match=words):
        read(video(), limits=limits)


def test_one_enormous_timestamp_is_refused(read):
    with pytest.raises(InputError, match="too long"):
        read(video("webm", "libvpx", [*TIMES_S, 10**6], options={"live": "1"}))


def test_a_zipped_video_is_read(read):
    reading = read(zipped({"clip.mp4": video(), "notes.txt": "Left hand"}))
    assert_finger(reading)
    assert reading.source.kind == "video"


@pytest.mark.parametrize(("bpm", "slowed"), [(70, 4), (110, 4), (70, 8), (34, 1)])
def test_slow_motion_without_a_tag_is_told_from_a_slow_heart(read, bpm, slowed):
    wave = simulate.waveform(simulate.heart(("sinus", 60 / slowed), rate_bpm=bpm), 15 * slowed)
    times_s, grain = np.arange(len(wave)) / 15, np.random.default_rng(0).random((32, 32, 1))
    lit = np.outer(1 - 0.05 * wave, [200, 50, 20])
    data = video(times_s=times_s, rate=15, picture=lambda t: lit[round(t * 15)] + grain)
    reading = read(data)
    np.testing.assert_allclose(reading.signal.times_s, times_s / slowed, atol=1e-3)
    assert len(reading.source.guesses) == (slowed > 1)
    for other in reading.source.alternatives[:1]:
        np.testing.assert_allclose(read(data, other.rate_hz, other.channel).signal.times_s, times_s, atol=1e-3)


@pytest.mark.parametrize("white_nits", [50, 203, 1000])
def test_a_finger_in_hdr10_is_a_finger(read, white_nits):
    def picture(time_s):
        power = ((np.array([red(time_s), 90, 60]) / 255) ** 2.2 * white_nits / 10_000) ** 0.1593017578125
        return np.tile(255 * ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375, (48, 64, 1))

    pulse = read(video(picture=picture, pix_fmt="yuv420p10le", colorspace=9, color_primaries=9, color_trc=16)).signal
    assert pulse.frames["coverage"].min() > 0.9
    assert np.corrcoef(pulse.samples[:, 0], red(TIMES_S))[0, 1] > 0.98


def test_a_video_of_a_room_is_inconclusive_and_says_why(tmp_path):
    path = simulate.write_video(tmp_path / "room.mp4", simulate.heart(("sinus", 35)), 15, uncovered=[(0, 35)])
    report = analysis.analyze_file(path)
    assert report.verdict == "inconclusive"
    assert "finger" in " ".join(report.reasons)


def test_a_late_finger_and_steps_in_exposure_leave_the_rhythm_readable(tmp_path):
    wave = simulate.waveform(simulate.heart(("sinus", 60)), 30)
    rng = np.random.default_rng(0)
    room = rng.integers(60, 200, (6, 8, 3)).repeat(8, axis=0).repeat(8, axis=1)

    def picture(time_s):
        exposure = 1 if time_s < 20 else 0.8 if time_s < 42 else 1.1
        lit = exposure * np.array([200, 50, 20]) * (1 - 0.03 * wave[round(time_s * 30)]) + rng.random((48, 64, 1))
        return room if time_s < 5 else lit

    (tmp_path / "clip").write_bytes(video(times_s=np.arange(len(wave)) / 30, picture=picture))
    report = analysis.analyze_file(tmp_path / "clip")
    assert report.verdict == "regular"
    assert report.to_dict()["heart_rate_bpm"] == pytest.approx(70, abs=2)
