from django.urls import path

from afweb.monitoring import downloads, views

app_name = "monitoring"
urlpatterns = [
    path("monitoring/", views.period_list, name="list"),
    path("patients/<uuid:pk>/monitoring/", views.start, name="start"),
    path("monitoring/<uuid:pk>/", views.period_page, name="period"),
    path("monitoring/<uuid:pk>/link/", views.replace_link, name="link"),
    path("monitoring/<uuid:pk>/end/", views.end, name="end"),
    path("monitoring/<uuid:pk>/sign-off/", views.sign_off, name="sign-off"),
    path("monitoring/<uuid:pk>/reopen/", views.reopen, name="reopen"),
    path("monitoring/<uuid:pk>/report.pdf", views.download, {"form": downloads.PDF}, name="pdf"),
    path("monitoring/<uuid:pk>/fhir.json", views.download, {"form": downloads.FHIR}, name="fhir"),
]
