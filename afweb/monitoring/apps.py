from importlib import import_module

from django.apps import AppConfig


class MonitoringConfig(AppConfig):
    name = "afweb.monitoring"

    def ready(self) -> None:
        import_module("afweb.monitoring.receivers")
