from afweb.operations import demo
from afweb.recordings.models import Episode, Recording
from tests.support.recordings import finish


def test_the_demo_shows_each_rhythm_and_is_made_once(db):
    clinic = demo.fill()
    recordings = [finish(recording) for recording in Recording.objects.all()]
    assert {recording.status for recording in recordings} == {"done"}
    assert {recording.verdict for recording in recordings} == {"af", "ectopy", "regular", "inconclusive"}
    assert all(recording.patient.simulated for recording in recordings)
    assert any(recording.is_video for recording in recordings)
    assert {recording.analysis.signal for recording in recordings} == {"pulse", "beats", "ecg"}
    assert max(recording.analysis.duration_s for recording in recordings) > 23.9 * 3600

    named = {"AF": "af", "motion": "artifact", "pause": "pause", "fast run": "fast_run", "monitoring": "af"}
    named |= {pattern: pattern for pattern in ("bigeminy", "trigeminy", "quadrigeminy")}
    for patient in clinic.patients.all():
        found = set(Episode.objects.filter(recording__patient=patient).values_list("kind", flat=True))
        assert {kind for word, kind in named.items() if word in patient.name} <= found, patient.name
        assert "af" not in found or "AF" in patient.name or "monitoring" in patient.name

    assert demo.fill().recordings.count() == len(recordings)
