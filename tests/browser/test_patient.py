from playwright.sync_api import expect

from afweb.patients.models import Patient
from tests.support.browser import sign_in

SYMPTOMS = '<a href="/x">faint</a> & 50%{x}'


def test_from_a_search_to_trends_and_a_comparison(live_server, page, member, patient, analysed):
    Patient.objects.create(clinic=patient.clinic, mrn="2", name="Other Person")
    recordings = [analysed(("af", 45), symptoms=SYMPTOMS), analysed(("pvc bigeminy", 45)), analysed(("sinus", 45))]
    sign_in(page, live_server.url, member)
    page.goto(f"{live_server.url}/patients/")
    page.get_by_label("Name or MRN").fill("test")
    expect(page.locator("#results tbody tr")).to_have_count(1)
    assert "test" not in page.url
    page.get_by_role("link", name=patient.name).click()

    page.locator("#trends .xy4 .point").hover(force=True)
    expect(page.locator("#trends .hovertext")).to_contain_text(SYMPTOMS)
    expect(page.locator("#trends .js-line")).to_have_count(0)

    compare = page.get_by_role("button", name="Compare")
    expect(compare).to_be_disabled()
    for recording in (recordings[1], recordings[0], recordings[2]):
        page.check(f"[value='{recording.pk}']")
    compare.click()
    page.wait_for_selector("#comparison[data-drawn]")
    expect(page.locator(".side .badge")).to_have_text(["Possible AF", "Regular rhythm"])
    for chart in page.locator(".tachogram, .poincare").all():
        assert chart.locator(".point").count() > 30
    assert page.errors == []
