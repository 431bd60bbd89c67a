"""Reading the audit trail."""

from dataclasses import dataclass
from typing import Any

import django_filters
from django import forms
from django.apps import apps

from afweb.clinics.filters import MomentFilter
from afweb.clinics.models import AuditEvent, Token, User


class AuditFilter(django_filters.FilterSet):
    """The filters of the page and of the API."""

    user = django_filters.UUIDFilter()
    action = django_filters.CharFilter()
    patient = django_filters.UUIDFilter("patient_id")
    target = django_filters.UUIDFilter("target_id")
    since = MomentFilter("at", "gte")
    until = MomentFilter("at", "lt")

    class Meta:
        model = AuditEvent
        fields = ()


def filter_form(data: Any, admin: User) -> AuditFilter:
    """The filters over this admin's trail, with controls fit for the page."""
    events = AuditEvent.objects.visible_to(admin)
    filters = AuditFilter(data, events.select_related("user"))
    people = [(str(user.pk), str(user)) for user in User.objects.visible_to(admin)]
    actions = events.order_by("action").values_list("action", flat=True).distinct()
    controls = {
        "user": ("Who", forms.Select(choices=[("", "Anyone"), *people])),
        "action": ("Did", forms.Select(choices=[("", "Anything"), *((action, action) for action in actions)])),
        "since": ("From", forms.DateTimeInput({"type": "datetime-local"})),
        "until": ("Until", forms.DateTimeInput({"type": "datetime-local"})),
        "patient": ("", forms.HiddenInput()),
        "target": ("", forms.HiddenInput()),
    }
    for name, (label, widget) in controls.items():
        filters.form.fields[name].label, filters.form.fields[name].widget = label, widget
    return filters


@dataclass(frozen=True)
class TrailLine:
    """An event with the present names of what it touched. `patient` is None once they are erased."""

    event: AuditEvent
    target_kind: str
    target_name: str
    patient: Any


def lines(events: list[AuditEvent], admin: User) -> list[TrailLine]:
    """Names are looked up as the trail is read, so that the trail itself never holds a patient's."""
    patient_model: Any = apps.get_model("patients", "Patient")  # that app imports this one
    patients = patient_model.objects.visible_to(admin).in_bulk({event.patient_id for event in events} - {None})
    named = [*User.objects.visible_to(admin), *Token.objects.visible_to(admin), admin.clinic]
    names = {str(row.pk): str(row) for row in named}
    kinds = {model._meta.model_name: str(model._meta.verbose_name) for model in apps.get_models()}
    return [
        TrailLine(
            event,
            target_kind=kinds.get(event.target_type, event.target_type),
            target_name=names.get(event.target_id, ""),
            patient=patients.get(event.patient_id),
        )
        for event in events
    ]
