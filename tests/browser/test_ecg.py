"""From possible AF in a pulse, through a watch's export, to a signed confirmation."""

import pytest
from playwright.sync_api import expect

from afweb.review import rules
from analysis import simulate
from analysis.ecg.simulate import write_watch_csv
from tests.browser.phone import SMALL_PHONE, heading, open_link, press
from tests.recording_page.viewer import Viewer
from tests.support.documents import pdf_text

pytestmark = pytest.mark.usefixtures("eager")


@pytest.fixture
def export(tmp_path):
    return write_watch_csv(tmp_path / "ecg.csv", simulate.heart(("af", 30)))


def sign_af(viewer):
    viewer.decide("a")
    viewer.says("#next-step", "Ready to sign off")
    return viewer.dialog("s")


def test_a_watchs_ecg_confirms_possible_af(page, live_server, member, recording, export, api):
    viewer = Viewer(page, live_server.url, member).open(recording)
    sign_af(viewer).get_by_label("ECG ordered").check()
    viewer.keys("Enter")
    page.get_by_role("link", name="Upload the ECG").click()
    page.set_input_files("#files", export)
    press(page, "Upload and analyse")

    page.wait_for_selector("#review[data-drawn] #ecg")
    viewer.says("#finding h2", "Possible AF")
    viewer.says("#scale", "25 mm/s")
    viewer.says("#scale", "10 mm/mV")
    assert "pulse" not in page.locator("body").inner_text().lower()
    dialog = sign_af(viewer)
    expect(dialog.get_by_label("Settle the follow-up")).to_be_checked()
    viewer.keys("Enter")
    expect(page.locator("#finding h2 .mark")).to_have_text("AF")

    with page.expect_download() as download:
        viewer.keys("p")
    printed = pdf_text(download.value.path().read_bytes())
    for words in ("A clinician has read this single-lead ECG.", "The whole ECG", "25 mm/s"):
        assert words in printed
    assert "Possible AF:" not in printed

    here = f"/api/v1/recordings/{recording.pk}/"
    assert "Confirmed by ECG" in pdf_text(api(member).get(here + "report.pdf").content)
    diagnostic = api(member).get(here + "fhir/").json()["entry"][0]["resource"]
    assert diagnostic["status"] == "appended"
    assert "Confirmed by ECG" in diagnostic["conclusion"]
    assert page.errors == []


def test_a_patient_sends_the_ecg_by_their_link(new_page, live_server, member, recording, export):
    rules.follow_up(recording, member, "ecg_ordered")
    phone = new_page(**SMALL_PHONE)
    open_link(phone, live_server, recording.patient, member)
    expect(phone.get_by_text("Your clinic would like an ECG.")).to_be_visible()
    with phone.expect_file_chooser() as chooser:
        press(phone, "Choose the ECG file")
    chooser.value.set_files(export)
    press(phone, "Send to my clinic")
    expect(heading(phone, "Thank you")).to_be_visible()
    assert recording.patient.recordings.filter(via="link", case__signal="ecg").exists()
