from dataclasses import replace

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from afweb.errors import Conflict
from afweb.recordings.rules import analyse_again, refile
from afweb.review import rules, thumbnail, views, worklist
from afweb.review.models import Case
from tests.support.known import AF, BIGEMINY, MOTION, PAUSE
from tests.support.recordings import finish

FAST = replace(AF, kind="tachycardia")


@pytest.fixture
def browser(client, member):
    client.force_login(member)
    return client


def listed(user, **filters):
    return list(worklist.recordings(user, filters))


def shown(response):
    return [case.recording for case in response.context["cases"]]


def test_the_most_urgent_come_first(found, member):
    earlier = found(AF)
    rules.decide(earlier, member, None, "confirmed")
    rules.sign_off(earlier, member, "af")
    least_first = {
        "routine": found(symptoms="Dizzy"),
        "ectopy": found(verdict="ectopy"),
        "pattern": found(BIGEMINY),
        "rate": found(FAST, interval_s=60 / 130),
        "known_af": found(AF, patient=earlier.patient),
        "new_af": found(AF, BIGEMINY),
        "extreme_rate": found(FAST, interval_s=60 / 160),
        "pause": found(BIGEMINY, PAUSE),
    }
    assert [(each.case.urgency, each) for each in listed(member)] == list(least_first.items())[::-1]


@pytest.mark.parametrize(("kind", "rate_bpm"), [("af", 170), ("af", 35), ("bradycardia", 35)])
def test_an_extreme_rate_is_urgent_in_any_rhythm(found, kind, rate_bpm):
    case = Case.objects.get(pk=found(replace(AF, kind=kind), interval_s=60 / rate_bpm).pk)
    assert (case.urgency, case.detail) == ("extreme_rate", f"1 min at {rate_bpm} bpm")


def test_af_is_new_again_if_the_ecg_did_not_confirm_it(found, member):
    earlier = found(AF)
    rules.decide(earlier, member, None, "confirmed")
    rules.sign_off(earlier, member, "af")
    rules.follow_up(earlier, member, "ecg_not_confirmed")
    assert Case.objects.get(pk=found(AF, patient=earlier.patient).pk).urgency == "new_af"


def test_waiting_af_follows_what_becomes_known_of_its_patient(found, member, patient):
    waiting = found(AF)
    other = found(AF, patient=waiting.patient)
    rules.decide(other, member, None, "confirmed")
    rules.sign_off(other, member, "af")
    assert Case.objects.get(pk=waiting.pk).urgency == "known_af"
    refile(other, patient)
    assert Case.objects.get(pk=waiting.pk).urgency == "new_af"


def test_symptoms_and_then_waiting_time_order_one_urgency(found, member):
    first, second, third = found(AF), found(AF), found(AF, symptoms="Palpitations")
    assert listed(member) == [third, first, second]


def test_each_recording_is_in_one_queue(found, failed, upload, member):
    queues = {
        "review": [found(PAUSE, verdict="inconclusive"), found(via="link"), found(via="camera")],
        "problems": [failed, found(MOTION, verdict="inconclusive")],
        "waiting": [upload()],
        "closed": [found(MOTION), found()][::-1],
    }
    assert {queue: listed(member, queue=queue) for queue in queues} == queues


def test_a_recording_stays_listed_until_it_is_signed_off(mixed, member):
    rules.decide(mixed, member, None, "rejected")
    assert listed(member) == [mixed]
    rules.sign_off(mixed, member, "regular")
    assert listed(member) == []


def test_a_dismissed_failure_comes_back_if_it_fails_again(failed, staff):
    rules.dismiss(failed, staff, note="Asked for the video")
    assert listed(staff, queue="problems") == []
    finish(analyse_again(failed, staff))
    assert listed(staff, queue="problems") == [failed]


def test_an_inconclusive_recording_gives_no_burden(found):
    case = Case.objects.get(pk=found(MOTION, verdict="inconclusive").pk)
    assert (case.af_burden, case.premature_burden, case.detail) == (None, None, "3 min 10 s of readable beats")


def test_a_finding_cannot_be_dismissed(mixed, staff):
    with pytest.raises(Conflict, match="sign-off"):
        rules.dismiss(mixed, staff)


def test_filters(found, member, colleague, outsider):
    both, pattern = found(AF, BIGEMINY, name="Zoë Müller"), found(BIGEMINY, symptoms="Skipped beats")
    rules.assign(pattern, member, colleague)
    assert listed(member, finding="af") == [both]
    assert listed(member, finding="bigeminy") == listed(member, finding="ectopy") == [both, pattern]
    assert listed(member, finding="pause") == listed(member, assignee="me") == listed(outsider) == []
    assert listed(member, assignee="nobody") == listed(member, query="muller zoe") == [both]
    assert listed(colleague, assignee="me") == listed(member, assignee=str(colleague.pk)) == [pattern]
    assert listed(member, symptoms="on") == listed(member, query="k-2") == [pattern]


@pytest.mark.parametrize("few", [0, 200])
def test_a_search_stays_within_the_clinic_however_many_match(found, member, outsider, monkeypatch, few):
    monkeypatch.setattr(worklist, "FEW_PATIENTS", few)
    wanted, _ = found(AF, name="Quixote"), found(AF)
    assert (listed(member, query="quix"), listed(outsider, query="quix")) == ([wanted], [])


def test_only_the_clinics_clinicians_can_be_assigned(mixed, member, staff, outsider):
    for user in (staff, outsider):
        with pytest.raises(ValidationError):
            rules.assign(mixed, member, user)


def test_a_row_shows_the_finding_symptoms_and_tachogram_as_text(found, browser):
    found(AF, BIGEMINY, name="<b>Name</b>", symptoms="<i>Dizzy</i>")
    page = browser.get("/").text
    for part in (
        "Possible AF",
        "1 min at 60 bpm",
        "Bigeminy",
        "&lt;b&gt;Name",
        "&lt;i&gt;Dizzy",
        "under 1 min",
        'd="M',
    ):
        assert part in page


def test_a_search_keeps_the_name_out_of_every_address(found, browser):
    wanted, _ = found(AF, name="Quixote"), found(AF)
    response = browser.post("/", {"query": "quix", "finding": "af"}, follow=True)
    assert response.redirect_chain == [("/?finding=af&search=1", 302)]
    assert shown(response) == [wanted]
    assert response.text.count("quix") == 1  # in the search box
    assert len(shown(browser.get("/?query=quix"))) == 2


@pytest.mark.parametrize("query", ["queue=nothing", "finding=%00", "assignee=7"])
def test_a_bad_filter_is_refused(browser, query):
    assert browser.get(f"/?{query}").status_code == 400


@pytest.mark.parametrize("queue", ["review", "problems", "follow_up", "waiting", "closed"])
def test_an_empty_queue_says_what_comes_to_it(browser, queue):
    assert 'class="card empty"' in browser.get(f"/?queue={queue}").text


def test_pages_and_counts(found, browser, monkeypatch):
    monkeypatch.setattr(views, "PAGE_SIZE", 2)
    recordings = [found(AF) for _ in range(3)]
    first = browser.get("/")
    assert first.context["tabs"][0]["count"] == 3
    assert shown(first) + shown(browser.get(first.context["next_url"])) == recordings
    assert browser.get("/?page=9").url == "/"


def test_a_count_says_when_it_has_not_read_the_whole_queue(found, browser, monkeypatch):
    monkeypatch.setattr("afweb.review.worklist.MOST_COUNTED", 2)
    *_, last = found(PAUSE), found(AF), found(AF), found(BIGEMINY)
    pages = [browser.get("/", {"finding": finding}) for finding in ("", "pause", "bigeminy")]
    assert [page.context["tabs"][0]["count_text"] for page in pages] == ["2+", "1+", "?"]
    assert shown(pages[-1]) == [last]


def test_next_goes_down_the_list_past_other_peoples_and_round_again(found, browser, member, colleague):
    first, theirs, last = found(PAUSE), found(AF), found(BIGEMINY)
    rules.assign(theirs, member, colleague)
    for after, expected in [("", first), (first.pk, last), (last.pk, first), ("nonsense", first)]:
        assert browser.get(f"/next/?after={after}").url == expected.get_absolute_url()
    colleague.is_active = False
    colleague.save()
    assert browser.get(f"/next/?after={first.pk}").url == theirs.get_absolute_url()


def test_next_keeps_to_the_filters_last_shown(found, browser):
    found(PAUSE)
    wanted = found(BIGEMINY)
    browser.get("/?finding=bigeminy")
    browser.get("/?queue=closed")  # looking something up is not a change of work
    assert browser.get("/next/").url == wanted.get_absolute_url()
    assert browser.get(f"/next/?after={wanted.pk}").url == "/?finding=bigeminy"


@pytest.mark.parametrize("route", ["/", "/api/v1/worklist/", "/api/v1/episodes/"])
def test_more_rows_take_no_more_queries(found, browser, member, route):
    def queries():
        browser.get(route)
        with CaptureQueriesContext(connection) as captured:
            assert browser.get(route).status_code == 200
        return sum('"review_' in query["sql"] or '"patients_' in query["sql"] for query in captured), len(captured)

    found(AF)
    few, few_in_all = queries()
    for _ in range(6):
        rules.assign(found(AF, BIGEMINY), member, member)
    many, many_in_all = queries()
    assert many == few
    assert many_in_all < few_in_all + 6  # the session and the throttle write now and then


def test_a_long_thumbnail_keeps_its_pause_and_both_halves_of_bigeminy():
    intervals_s = np.tile([0.5, 1.1], 48_000)
    intervals_s[50_001] = 4
    time_s = np.cumsum(intervals_s)
    dots = thumbnail.dots(time_s, intervals_s, time_s[-1]).split("M")[1:]
    assert len(dots) <= thumbnail.MOST_DOTS + 2
    assert {dot.split()[1] for dot in dots} == {"31.3h0", "15.3h0", "2.0h0"}
