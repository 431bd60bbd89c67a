from django.http import HttpRequest, HttpResponse
from django.urls import include, path
from django.views import defaults

from afweb.api import errors

urlpatterns = [
    path("api/v1/", include("afweb.api.urls")),
    path("", include("afweb.clinics.urls")),
    path("", include("afweb.patients.urls")),
    path("", include("afweb.patient_page.urls")),
    path("", include("afweb.erasure.urls")),
    path("", include("afweb.exports.urls")),
    path("", include("afweb.review.urls")),
    path("", include("afweb.recording_page.urls")),
    path("", include("afweb.capture.urls")),
    path("", include("afweb.monitoring.urls")),
    path("", include("afweb.operations.urls")),
]


def handler404(request: HttpRequest, exception: Exception) -> HttpResponse:
    return (
        errors.not_found(request) if request.path.startswith("/api/") else defaults.page_not_found(request, exception)
    )
