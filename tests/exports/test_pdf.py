import unicodedata
from datetime import UTC, datetime

import pytest

from afweb.exports import strips
from afweb.review import rules
from afweb.review.reports import report_of
from analysis.report import Episode
from tests.support.documents import CAVEAT, pdf_pages, pdf_text


@pytest.fixture
def printed(export):
    return lambda recording: pdf_text(export(recording, "report.pdf").content)


@pytest.fixture
def with_episodes(analysed):
    def make(verdict, *episodes, **options):
        spans = tuple(Episode(*episode, 0.9) for episode in episodes)
        return analysed(("sinus", 160), report={"verdict": verdict, "episodes": spans}, **options)

    return make


def test_the_finding_comes_first_and_says_that_nobody_has_reviewed_it(printed, recording):
    text = printed(recording)
    parts = ["Possible AF: 1 min", "Not reviewed: this", "Summary", "tachogram", "Poincaré", "Strips", "Signal quality"]
    assert sorted(parts, key=text.index) == parts


def test_a_signed_report_names_the_reviewer_and_keeps_the_automatic_result(printed, recording, member):
    rules.decide(recording, member, None, "rejected", note="Hand tremor")
    assert "Not reviewed in full" in printed(recording)
    rules.sign_off(recording, member, "regular", note="No AF seen")
    rules.follow_up(recording, member, "ecg_not_confirmed")
    text = printed(recording)
    for said in (
        "Regular rhythm",
        "Before review, the automatic result was: Possible AF.",
        "signed off by member",
        "No AF seen",
        "Rejected by member",
        "Hand tremor",
        "Not confirmed by ECG",
        "Possible AF burden 0%",
    ):
        assert said in text
    assert "Not reviewed" not in text


@pytest.mark.parametrize(
    "name", ["Ζωή Ἀλεξίου", "Пётр Їжак-Ђорђевић", "Łucja Nguyễn Şahin", "<b>Tag</b> & <img src='x'/>"]
)
def test_a_name_prints_as_it_was_typed(printed, recording, patient, name):
    patient.name = unicodedata.normalize("NFD", name)
    patient.save()
    assert f"Patient {name} MRN" in printed(recording)


def test_the_longest_texts_fit_and_every_page_can_be_filed_alone(export, analysed, patient, member):
    patient.name, patient.mrn = "W" * 200, "9" * 64
    patient.save()
    recording = analysed(("af", 60), symptoms="dizzy\n" * 330)
    rules.decide(recording, member, None, "confirmed", note="x\n" * 900 + "last of the note")
    rules.sign_off(recording, member, "af", note="y\n" * 900 + "last of the conclusion")
    pages = pdf_pages(export(recording, "report.pdf").content)
    assert "last of the note" in " ".join(pages)
    assert "last of the conclusion" in " ".join(pages)
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert patient.mrn in page
        assert CAVEAT in page


def test_an_episode_cut_by_the_recording_claims_no_onset_or_length(printed, with_episodes):
    assert "from the start · ≥ 1 min 20 s" in printed(with_episodes("af", ("af", 0.4, 80.4)))


def test_an_inconclusive_report_gives_no_all_clear(printed, with_episodes):
    text = printed(with_episodes("inconclusive", ("artifact", 0, 159.9)))
    assert "neither shows AF nor rules it out" in text
    assert "Possible AF burden —" in text
    assert "A readable stretch" not in text


def test_times_are_in_the_clinics_zone(printed, with_episodes, clinic):
    clinic.time_zone = "Europe/Athens"
    clinic.save()
    assert "2 Jul 2025, 01:30 EEST" in printed(
        with_episodes("regular", recorded_at=datetime(2025, 7, 1, 22, 30, tzinfo=UTC))
    )


def test_among_many_episodes_the_gravest_get_the_first_strips(printed, with_episodes):
    runs = [("bigeminy", 3 * number, 3 * number + 2) for number in range(35)]
    recording = with_episodes("af", *runs, ("pause", 110, 114), ("af", 120, 155))
    chosen = strips.choose(report_of(recording), length_s=14, most=10)
    assert [(strip.title, strip.start_s) for strip in chosen[:2]] == [("Pause", 107), ("Possible AF", 117)]
    assert "12 of 37 are listed" in printed(recording)


def test_the_strip_of_a_regular_rhythm_avoids_artifact(with_episodes):
    (strip,) = strips.choose(report_of(with_episodes("regular", ("artifact", 30, 100))), length_s=14, most=10)
    assert strip.start_s == 123
