from django.urls import path

from afweb.patient_page import views

app_name = "patient_page"
urlpatterns = [
    path("patients/<uuid:pk>/", views.patient_page, name="patient"),
    path("patients/<uuid:pk>/compare/", views.compare, name="compare"),
    path("patients/<uuid:pk>/export.zip", views.export, name="export"),
    path("recordings/<uuid:pk>/move/", views.move, name="move"),
]
