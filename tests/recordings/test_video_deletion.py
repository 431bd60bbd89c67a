"""A video that has been read is deleted on time, however it came and whatever happened to it since."""

import gzip
import io
import zipfile
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from afweb.recordings import cleanup, rules, storage
from afweb.recordings.models import Recording
from analysis import simulate
from tests.support.recordings import finish


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return simulate.write_video(tmp_path_factory.mktemp("video") / "a.mp4", simulate.heart(("sinus", 12))).read_bytes()


@pytest.fixture
def is_deleted(settings):
    settings.KEEP_VIDEOS_DAYS = 1

    def after_two_days(recording):
        Recording.objects.update(created_at=timezone.now() - timedelta(days=2))
        cleanup.delete_old_videos()
        recording.refresh_from_db()
        assert default_storage.exists(recording.original) == (recording.original_deleted_at is None)
        return recording.original_deleted_at is not None

    return after_two_days


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("finger.mp4", content)
    return file.getvalue()


@pytest.mark.parametrize("pack", [zipped, gzip.compress])
@pytest.mark.parametrize("marked", [True, False], ids=["marked", "as 0.1.0 left it"])
def test_one_inside_an_archive(analysed, member, video, is_deleted, pack, marked):
    recording = analysed(content=pack(video))
    assert recording.is_video
    Recording.objects.update(is_video=marked)
    assert is_deleted(recording)
    assert finish(rules.analyse_again(recording, member)).status == "done"


def test_one_whose_later_analysis_failed(analysed, member, video, is_deleted):
    recording = finish(rules.analyse_again(analysed(content=video), member, channel="no such colour"))
    assert recording.status == "failed"
    assert is_deleted(recording)
    assert finish(rules.analyse_again(recording, member)).status == "done"


def test_one_whose_trace_is_lost_is_all_that_there_is_and_stays(analysed, video, is_deleted):
    recording = analysed(content=video)
    storage.delete(recording.analysis.trace)
    assert not is_deleted(recording)
