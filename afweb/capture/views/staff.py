"""The upload page, and making and revoking links."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from afweb import wording
from afweb.capture import links
from afweb.capture.forms import LinkForm, OptionsForm
from afweb.capture.models import Link
from afweb.clinics.guards import SignedInRequest
from afweb.patients.forms import PatientForm
from afweb.patients.views import form_view, patient_for, posted


@require_safe
def upload(request: SignedInRequest) -> HttpResponse:
    page = {
        "patient": None,
        "max_bytes": settings.MAX_UPLOAD_BYTES,
        "words": wording.for_scripts(),
    }
    if asked := request.GET.get("patient"):
        try:
            patient = patient_for(request, UUID(asked))
        except ValueError:
            raise Http404 from None
        page["patient"] = {field: getattr(patient, field) for field in ("id", "name", "mrn", "date_of_birth")}
    context = {
        "page": page,
        "patient_form": PatientForm(),
        "options_form": OptionsForm(),
        "for_ecg": "ecg" in request.GET,
    }
    return render(request, "capture/upload.html", context)


@form_view
def new_link(request: SignedInRequest, pk: UUID) -> HttpResponse:
    patient = patient_for(request, pk)
    form = LinkForm(posted(request))
    if not form.is_valid():
        return render(request, "capture/new_link.html", {"patient": patient, "form": form})
    link, secret = links.issue(patient, request.user, **form.cleaned_data)
    return render(request, "capture/link.html", handout(request, link, secret))


def handout(request: SignedInRequest, link: Link, secret: str) -> dict[str, Any]:
    """What `capture/link.html` shows. Render it at once: a redirect would have to carry the secret."""
    url = links.address(request, secret)
    return {
        "patient": link.patient,
        "link": link,
        "url": url,
        "qr_code": links.qr_code(url),
        "local": links.is_local(url),
        "secure": url.startswith("https:"),
    }


@require_POST
def revoke_link(request: SignedInRequest, pk: UUID) -> HttpResponse:
    link = get_object_or_404(Link.objects.visible_to(request.user), pk=pk)
    links.revoke(link, request.user)
    messages.success(request, "The link is revoked. Recordings that came by it are kept.")
    return redirect(link.patient)
