"""The page on which an admin erases a patient."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render

from afweb.clinics.guards import SignedInRequest, admin_required
from afweb.erasure import rules
from afweb.erasure.forms import EraseForm
from afweb.patients.views import form_view, patient_for, posted


@admin_required
@form_view
def erase(request: SignedInRequest, pk: UUID) -> HttpResponse:
    patient, form = patient_for(request, pk), EraseForm(posted(request))
    if form.is_valid():
        try:
            rules.erase(patient, request.user, **form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, "The patient and all their data have been erased.")
            return redirect("patients:list")
    return render(request, "erasure/erase.html", {"patient": patient, "form": form})
