"""An ECG answers the recordings that await one."""

import pytest

from afweb.review import rules
from afweb.review.models import Case
from afweb.review.reports import report_of
from analysis import simulate
from analysis.ecg.simulate import write_watch_csv
from tests.support.documents import pdf_text
from tests.support.known import AF


@pytest.fixture
def awaiting(found, patient, member):
    recording = found(AF, patient=patient)
    rules.decide(recording, member, None, "confirmed")
    rules.sign_off(recording, member, "af", plan="ecg_ordered")
    return recording


@pytest.fixture
def ecg(analysed, tmp_path):
    def make(rhythm):
        path = write_watch_csv(tmp_path / "ecg.csv", simulate.heart((rhythm, 30)))
        return analysed(content=path.read_bytes(), name=path.name)

    return make


def test_af_on_an_ecg_is_possible_until_it_is_read_and_then_confirms(awaiting, ecg, member):
    strip = ecg("af")
    assert report_of(strip).result.gravest.title == "Possible AF"
    rules.decide(strip, member, None, "confirmed")
    rules.sign_off(strip, member, "af")
    assert report_of(strip).result.gravest.title == "AF"
    assert [(each.status, each.ecg) for each in report_of(awaiting).addenda] == [("ecg_confirmed", str(strip.pk))]


def test_a_regular_ecg_does_not_disprove_paroxysmal_af(awaiting, ecg, member):
    rules.sign_off(ecg("sinus"), member, "regular")
    (addendum,) = report_of(awaiting).addenda
    assert addendum.status == "ecg_not_confirmed"
    assert "does not rule out paroxysmal AF" in addendum.note


@pytest.mark.parametrize("options", [{"conclusion": "inconclusive"}, {"conclusion": "regular", "settle": False}])
def test_an_ecg_can_leave_the_follow_up_open(awaiting, ecg, member, options):
    rules.sign_off(ecg("sinus"), member, **options)
    assert Case.objects.get(pk=awaiting.pk).follow_up == "ecg_ordered"


@pytest.mark.parametrize("rhythm", ["af", "sinus", "pvc bigeminy"])
def test_nothing_about_an_ecg_speaks_of_a_pulse(ecg, api, member, rhythm):
    strip = ecg(rhythm)
    here = f"/api/v1/recordings/{strip.pk}/"
    texts = [
        pdf_text(api(member).get(here + "report.pdf").content),
        api(member).get(here + "fhir/").json()["entry"][0]["resource"]["conclusion"],
        *strip.analysis.reasons,
    ]
    for text in texts:
        assert "pulse" not in text.lower()
        assert "an ECG confirms" not in text
