"""The downloads that pages link to."""

from uuid import UUID

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_GET, require_http_methods

from afweb.clinics.guards import SignedInRequest
from afweb.exports import downloads
from afweb.recordings.models import Recording
from afweb.review.reports import ReviewedReport


@require_GET
def recording(request: SignedInRequest, pk: UUID, form: downloads.Format[ReviewedReport]) -> HttpResponse:
    found = get_object_or_404(Recording.objects.visible_to(request.user), pk=pk)
    return downloads.of_recording(found, request.user, form, request.GET)


@require_http_methods(["GET", "POST"])
def worklist(request: SignedInRequest) -> StreamingHttpResponse:
    return downloads.of_worklist(request.user, request.GET, request.POST.dict())
