"""Which recordings a worklist shows and in what order, for the page, the API and the CSV alike."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import Count, Q, QuerySet

from afweb import wording
from afweb.clinics.models import User
from afweb.errors import Refusal
from afweb.patients.models import Patient
from afweb.recordings.models import Recording, Status
from afweb.review.hours import RATE_KINDS
from afweb.review.models import Case, Queue
from afweb.review.reviewed import ECTOPY_KINDS

ORDER = ("rank", "waiting_since", "recording_id")
FINDINGS = ("af", "pause", *RATE_KINDS, "ectopy", *ECTOPY_KINDS, "regular", "inconclusive", "failed")
MOST_COUNTED = 999  # counting stops here, so that it costs the same in a clinic of any size
FEW_PATIENTS = 200
ME, NOBODY = "me", "nobody"


class Filters(forms.Form):
    """A user's choice of queue and filters."""

    queue = forms.ChoiceField(choices=Queue.choices, required=False)
    finding = forms.ChoiceField(
        choices=[("", "Any finding"), *((key, wording.word(key)) for key in FINDINGS)], required=False
    )
    assignee = forms.CharField(required=False, max_length=40)
    symptoms = forms.BooleanField(required=False)
    query = forms.CharField(required=False, max_length=200)

    def __init__(self, user: User, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        self.user = user
        if not self.is_valid():
            problems = (f"{field}: {' '.join(map(str, errors))}" for field, errors in self.errors.items())
            raise Refusal(f"The worklist cannot be filtered in that way. {' '.join(problems)}")

    def clean_queue(self) -> str:
        return self.cleaned_data["queue"] or Queue.REVIEW.value

    def clean_assignee(self) -> str:
        assignee = self.cleaned_data["assignee"]
        try:
            return assignee if assignee in ("", ME, NOBODY) else str(UUID(assignee))
        except ValueError:
            raise forms.ValidationError(f"Give {ME}, {NOBODY} or a clinician's id.") from None

    @property
    def narrowed(self) -> bool:
        return any(value for name, value in self.cleaned_data.items() if name != "queue")

    @property
    def order(self) -> tuple[str, ...]:
        """Most urgent and then longest waiting first; but what is closed, newest first."""
        return tuple(f"-{field}" for field in ORDER) if self.cleaned_data["queue"] == Queue.CLOSED else ORDER

    @cached_property
    def _searched(self) -> QuerySet[Case]:
        """The clinic's cases, of the patients searched for."""
        cases = Case.objects.visible_to(self.user)
        if not (query := self.cleaned_data["query"]):
            return cases
        patients = Patient.objects.visible_to(self.user).search(query)
        ids = list(patients.values_list("pk", flat=True)[: FEW_PATIENTS + 1])
        if len(ids) <= FEW_PATIENTS:
            # They are the clinic's already. Naming the clinic again would make SQLite walk its whole queue.
            return Case.objects.filter(recording__patient__in=ids)
        return cases.filter(recording__patient__in=patients)

    @property
    def _matching(self) -> Q:
        chosen, matching = self.cleaned_data, Q()
        if chosen["finding"]:
            matching &= _with_finding(chosen["finding"])
        if chosen["assignee"]:
            matching &= Q(assignee={ME: self.user.pk, NOBODY: None}.get(chosen["assignee"], chosen["assignee"]))
        if chosen["symptoms"]:
            matching &= Q(has_symptoms=True)
        return matching

    def cases(self) -> QuerySet[Case]:
        return self._searched.filter(self._matching, queue=self.cleaned_data["queue"]).order_by(*self.order)

    def rows(self) -> QuerySet[Case]:
        """The cases with everything that a row shows."""
        return self.cases().select_related("recording__patient", "assignee", "signed_by")

    def count(self, queue: str) -> tuple[int, bool]:
        """The matches at the head of a queue, and whether the queue goes on beyond it."""
        head = self._searched.filter(queue=queue).order_by(*ORDER)[: MOST_COUNTED + 1]
        counts = head.aggregate(read=Count("pk"), matches=Count("pk", filter=self._matching))
        return min(counts["matches"], MOST_COUNTED), counts["read"] > MOST_COUNTED

    def following(self, after: UUID | None) -> Case | None:
        """The case for this user to open next: the one below `after` if that is still listed, or else the first."""
        cases = self.cases()
        current = cases.filter(pk=after).first() if after else None
        free = cases.filter(~Q(assignee__in=self.user.clinic.users.clinicians()) | Q(assignee=self.user))
        free = free.exclude(pk=after) if after else free
        return (free.filter(self._below(current)).first() if current else None) or free.first()

    def _below(self, case: Case) -> Q:
        further = "lt" if self.order != ORDER else "gt"
        below, same = Q(), Q()
        for field in ORDER:
            below |= same & Q((f"{field}__{further}", getattr(case, field)))
            same &= Q((field, getattr(case, field)))
        return below


def _with_finding(finding: str) -> Q:
    if finding == "failed":
        return Q(status=Status.FAILED)
    kinds = ECTOPY_KINDS if finding == "ectopy" else (finding,)
    return Q(Q(verdict=finding), *(Q(kinds__contains=kind) for kind in kinds), _connector=Q.OR)


def recordings(user: User, data: Mapping[str, Any]) -> QuerySet[Recording]:
    """The recordings of a filtered worklist, in its order."""
    filters = Filters(user, data)
    order = (f"-case__{field[1:]}" if field.startswith("-") else f"case__{field}" for field in filters.order)
    chosen = Recording.objects.filter(pk__in=filters.cases().order_by().values("pk"))
    return chosen.select_related("patient", "case__assignee", "case__signed_by").order_by(*order)
