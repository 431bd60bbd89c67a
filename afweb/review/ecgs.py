"""Which ECG answers which recording. An ECG answers each earlier upload of its patient that awaits one."""

from django.db.models import Q, QuerySet

from afweb.recordings.models import Recording
from afweb.review.models import Case, FollowUp


def answered_by(ecg: Recording) -> QuerySet[Case]:
    """The cases whose follow-up this ECG has settled, or can."""
    awaiting = Q(follow_up=FollowUp.ECG_ORDERED, recording__created_at__lt=ecg.created_at)
    cases = Case.objects.filter(awaiting | Q(ecg=ecg), recording__patient=ecg.patient_id)
    return cases.select_related("recording").order_by("recording__created_at")


def answering(recording: Recording) -> QuerySet[Case]:
    """The case of the ECG that settled a recording's follow-up, or those of the ECGs that can."""
    follow_up, settled_by = Case.objects.values_list("follow_up", "ecg").get(pk=recording.pk)
    cases = Case.objects.filter(recording__patient=recording.patient_id, signal="ecg").select_related("recording")
    if follow_up != FollowUp.ECG_ORDERED:
        return cases.filter(pk=settled_by)
    return cases.filter(recording__created_at__gt=recording.created_at).order_by("recording__created_at")
