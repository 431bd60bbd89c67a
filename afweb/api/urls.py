from django.urls import include, path

app_name = "api"
urlpatterns = [
    path("", include("afweb.api.clinics")),
    path("", include("afweb.api.patients")),
    path("", include("afweb.api.recordings")),
    path("", include("afweb.api.timeline")),
    path("", include("afweb.api.exports")),
    path("", include("afweb.api.review")),
    path("", include("afweb.api.worklist")),
    path("", include("afweb.api.links")),
    path("", include("afweb.api.monitoring")),
    path("", include("afweb.api.reference")),
]
