"""Finding, adding and editing patients. A patient's own page is in `afweb.patient_page`."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Max
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from afweb.clinics import audit
from afweb.clinics.guards import SignedInRequest
from afweb.patients import rules
from afweb.patients.forms import PatientForm, RiskForm, SearchForm
from afweb.patients.models import Patient

PAGE_SIZE = 50

form_view = require_http_methods(["GET", "HEAD", "POST"])


def posted(request: SignedInRequest) -> QueryDict | None:
    """What to bind a form to. An empty POST counts, unlike with `request.POST or None`."""
    return request.POST if request.method == "POST" else None


def patient_for(request: SignedInRequest, pk: UUID) -> Patient:
    """The patient, noted in the audit trail as viewed; or a 404."""
    patient = get_object_or_404(Patient.objects.visible_to(request.user), pk=pk)
    audit.record(request.user, "viewed", patient)
    return patient


@form_view
def patient_list(request: SignedInRequest) -> HttpResponse:
    """Searching and paging are POSTs, which keeps names out of URLs."""
    form = SearchForm(request.POST)
    query = form.cleaned_data["query"] if form.is_valid() else ""
    found = Patient.objects.visible_to(request.user).search(query).order_by("search_text", "pk")
    page = Paginator(found.values_list("pk", flat=True), PAGE_SIZE).get_page(request.POST.get("page"))
    patients = found.filter(pk__in=list(page)).annotate(count=Count("recordings"), latest=Max("recordings__taken_at"))
    return render(request, "patients/list.html", {"form": form, "query": query, "page": page, "patients": patients})


@form_view
def add(request: SignedInRequest) -> HttpResponse:
    return _details(request, None)


@form_view
def edit(request: SignedInRequest, pk: UUID) -> HttpResponse:
    return _details(request, patient_for(request, pk))


def _details(request: SignedInRequest, patient: Patient | None) -> HttpResponse:
    form = PatientForm(posted(request), instance=patient)
    if saved := form.commit(request.user):
        messages.success(request, "Details saved." if patient else "Patient added.")
        return redirect(saved)
    return render(request, "patients/form.html", {"form": form, "patient": patient})


@form_view
def risk_factors(request: SignedInRequest, pk: UUID) -> HttpResponse:
    patient = patient_for(request, pk)
    form = RiskForm(posted(request), patient)
    if form.is_valid():
        rules.amend(patient, request.user, risk_factors=form.factors())
        messages.success(request, "Risk factors saved.")
        return redirect(patient)
    return render(request, "patients/risk.html", {"form": form, "patient": patient})
