import pytest
from django.urls import reverse

from afweb.clinics.models import AuditEvent
from afweb.exports.phrases import SIMULATED
from tests.support.documents import CAVEAT, pdf_text

FORMS = pytest.mark.parametrize(
    ("route", "page", "media_type"),
    [
        ("report.pdf", "pdf", "application/pdf"),
        ("beats.csv", "beats", "text/csv"),
        ("fhir/", "fhir", "application/fhir+json"),
    ],
)


def text_of(answer):
    return pdf_text(answer.content) if answer["Content-Type"] == "application/pdf" else answer.text


@FORMS
@pytest.mark.parametrize("simulated", [False, True])
def test_each_export_has_the_caveat_marks_simulation_and_is_audited(
    client, export, staff, patient, recording, route, page, media_type, simulated
):
    patient.simulated = simulated
    patient.save()
    client.force_login(staff)
    for answer in (
        export(recording, route, Accept=media_type),
        client.get(reverse(f"exports:{page}", args=[recording.pk])),
    ):
        assert answer["Content-Type"].startswith(media_type)
        assert CAVEAT in text_of(answer)
        assert (SIMULATED in text_of(answer)) == ("simulated" in answer["Content-Disposition"]) == simulated
        assert patient.mrn not in answer["Content-Disposition"]
        assert "no-store" in answer["Cache-Control"]
    assert AuditEvent.objects.filter(action="exported", user=staff, patient_id=patient.pk).count() == 2


@FORMS
def test_without_a_result_the_answer_says_why(client, export, staff, upload, analysed, route, page, media_type):
    queued, failed = upload(), analysed(content=b"")
    assert "no result yet" in export(queued, route, Accept=media_type).json()["detail"]
    assert failed.error in export(failed, route).json()["detail"]
    client.force_login(staff)
    assert client.get(reverse(f"exports:{page}", args=[queued.pk])).status_code == 409
    assert not AuditEvent.objects.filter(action="exported").exists()


@pytest.mark.parametrize(
    "content",
    [
        b"time_s,ppg\n" + b"".join(b"%.2f,5\n" % (step / 50) for step in range(3000)),
        b"time_s,ppg\n" + b"".join(b"%.2f,%d\n" % (step / 50, step % 40) for step in range(150)),
        b"rr_ms\n" + b"800\n810\n790\n" * 20 + b"21000\n" + b"800\n810\n" * 20,
    ],
    ids=["flat", "three seconds", "intervals with a long hole"],
)
def test_an_odd_recording_still_exports(export, analysed, content):
    recording = analysed(content=content)
    assert recording.status == "done", recording.error
    assert [export(recording, route).status_code for route in ("report.pdf", "beats.csv", "fhir/")] == [200] * 3
