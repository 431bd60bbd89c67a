import gzip
import re
from pathlib import Path

import pytest
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from afweb.clinics.models import AuditEvent
from afweb.recording_page.keys import KEYS
from afweb.recordings.rules import analyse_again
from afweb.review import rules
from afweb.review.state import state_of
from analysis.report import Episode
from tests.support import known
from tests.support.documents import CAVEAT
from tests.support.recordings import finish


@pytest.fixture
def get(client, member):
    client.force_login(member)
    return lambda name, recording, **query: client.get(reverse(f"recording_page:{name}", args=[recording.pk]), query)


@pytest.fixture
def retry(client, member):
    client.force_login(member)
    return lambda recording, **data: client.post(reverse("recording_page:retry", args=[recording.pk]), data)


def text(answer):
    return " ".join(re.sub(r"<[^>]+>", " ", answer.text).split())


def test_the_page_gives_the_verdict_with_every_reason_and_is_audited(get, recording):
    page = text(get("recording", recording))

    assert "Possible AF 1 min" in page
    assert CAVEAT in page
    assert all(reason in page for reason in recording.analysis.reasons)
    assert AuditEvent.objects.filter(action="viewed", target_id=str(recording.pk)).count() == 1


def test_a_pause_leads_a_regular_verdict(get, found):
    assert "Pause 4 s Regular rhythm" in text(get("recording", found(known.PAUSE)))


def test_what_could_not_be_measured_is_not_shown_as_none_found(get, found):
    assert "AF burden — Premature —" in text(get("recording", found(verdict="inconclusive")))
    assert "AF burden 100% Premature —" in text(get("recording", found(Episode("af", 0, known.DURATION_S, 0.9))))
    assert "AF burden 0% Premature 0%" in text(get("recording", found()))


def test_a_conclusion_never_hides_what_the_detector_found(get, mixed, member):
    rules.decide(mixed, member, None, "rejected")
    rules.sign_off(mixed, member, "regular")
    assert "Signed off. The detector found: Possible AF." in text(get("recording", mixed))


def test_the_charts_follow_a_correction_and_its_undoing(get, mixed, member):
    def kinds():
        return [band["kind"] for band in get("window", mixed, start_s=0, end_s=200).json()["bands"]]

    assert kinds() == ["af", "bigeminy"]
    rules.decide(mixed, member, [known.episode_id(mixed, "af")], "rejected")
    assert kinds() == ["bigeminy"]
    rules.undo(mixed, member)
    assert kinds() == ["af", "bigeminy"]


@pytest.mark.parametrize("span", [("", ""), ("nan", 5), (0, "inf"), (-1, 5), (9, 5), (1e9, 2e9), ("a", "b")])
def test_a_bad_window_is_refused_with_the_range(get, mixed, span):
    answer = get("window", mixed, start_s=span[0], end_s=span[1])
    assert (answer.status_code, "from 0 to 200" in answer.json()["detail"]) == (400, True)


def test_an_analysis_is_found_only_under_its_own_recording(get, mixed, found, failed):
    assert get("recording", mixed, analysis=found().analysis_id).status_code == 404
    assert get("recording", mixed, analysis="nonsense").status_code == 404
    assert get("overview", failed).status_code == 404


def test_an_earlier_analysis_keeps_its_reviews_and_takes_no_more(get, mixed, member):
    earlier = mixed.analysis_id
    rules.decide(mixed, member, None, "confirmed", note="Seen on the strip")
    analyse_again(mixed, member)
    assert "See the earlier analysis" in text(get("recording", mixed))
    finish(mixed, **known.report(known.PAUSE))

    old, new = get("recording", mixed, analysis=earlier), get("recording", mixed)

    assert "This is an earlier analysis" in text(old)
    assert old.context["selection"].episode.note == "Seen on the strip"
    assert 'data-editable="false"' in old.text
    assert 'data-editable="true"' in new.text
    assert f"?analysis={earlier}" in new.text


def test_a_file_is_read_again_in_another_way(retry, recording):
    assert retry(recording, rate_hz="50", channel="ppg").url == recording.get_absolute_url()
    recording.refresh_from_db()
    assert (recording.status, recording.rate_hz, recording.channel) == ("queued", 50, "ppg")


def test_a_failed_second_reading_leaves_the_first_result_on_show(get, retry, recording):
    retry(recording, channel="absent")
    page = text(get("recording", finish(recording)))
    assert "Analysing again failed" in page
    assert "Possible AF 1 min" in page


@pytest.mark.parametrize("rate", ["-5", "1e99", "fast"])
def test_a_bad_rate_is_shown_with_what_was_typed(retry, failed, rate):
    answer = retry(failed, rate_hz=rate, channel="green")
    failed.refresh_from_db()

    assert (answer.status_code, failed.status) == (400, "failed")
    assert list(answer.context["form"].errors) == ["rate_hz"]
    assert 'value="green"' in answer.text


def test_a_signed_recording_is_not_analysed_again(retry, found, member):
    recording = found()
    rules.sign_off(recording, member, "regular")
    answer = retry(recording)
    assert answer.status_code == 409
    assert "Reopen" in answer.context["form"].non_field_errors()[0]


def test_a_failed_recording_can_be_marked_as_dealt_with(client, staff, failed):
    client.force_login(staff)
    assert "Dealt with" in client.post(reverse("recording_page:dismiss", args=[failed.pk]), follow=True).text
    assert state_of(failed).dismissed


def test_the_list_moves_on_to_the_next_undecided_episode_and_wraps(get, found, member):
    recording = found(known.AF, *(Episode("pause", 120 + 20 * each, 125 + 19 * each, 0.9) for each in range(3)))
    af = known.episode_id(recording, "af")
    longest, middle, shortest = recording.findings.filter(kind="pause").order_by("start_s").values_list("pk", flat=True)
    rules.decide(recording, member, [middle], "confirmed")

    def selected(**query):
        return get("panel", recording, **query).context["selection"].episode.pk

    assert selected() == longest
    assert selected(episode=middle) == middle
    assert selected(episode=longest, advance="episode") == shortest
    assert selected(episode=shortest, advance="episode") == longest
    rules.decide(recording, member, [longest, shortest], "confirmed")
    assert selected(episode=shortest, advance="episode") == af


def test_more_episodes_take_no_more_queries(get, found, member):
    def queries(count):
        recording = found(*(Episode("bigeminy", index, index + 0.9, 0.9) for index in range(count)))
        for finding in recording.findings.all()[: count // 7]:
            rules.decide(recording, member, [finding.pk], "confirmed")
        with CaptureQueriesContext(connection) as made:
            get("recording", recording)
        return len(made)

    assert queries(150) <= queries(15)


def test_each_key_does_one_thing_that_the_scripts_know():
    keys = [key for group in KEYS.values() for bound in group.values() for key in bound]
    scripts = "".join(path.read_text() for path in Path(settings.ASSETS_DIR, "static/recording_page").glob("*.js"))

    assert len({key.name for key in keys}) == len(keys)
    assert [key for key in keys if not re.search(rf'^  "?{key.command}"?[:,]', scripts, re.MULTILINE)] == []


def test_plotly_is_served_by_us_and_may_be_kept(client, db):
    answer = client.get(reverse("recording_page:plotly"), headers={"Accept-Encoding": "gzip"})
    assert b"plotly.js v" in gzip.decompress(answer.content)[:100]
    assert "immutable" in answer["Cache-Control"]
