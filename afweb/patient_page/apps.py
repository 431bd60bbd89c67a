from django.apps import AppConfig


class PatientPageConfig(AppConfig):
    name = "afweb.patient_page"
    label = "history"  # Its table, its migrations and every backup carry this name.
