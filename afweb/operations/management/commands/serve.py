import os
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection

from afweb.clinics import onboarding
from afweb.operations import health, processes, tables
from afweb.recordings.queueing import SHORT


class Command(BaseCommand):
    help = "Bring the database up to date, then run the web server, the workers and the scheduler until Ctrl-C."
    requires_system_checks: Any = []  # the web server makes them

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add a clinic of simulated patients")

    def handle(self, *args: Any, **options: Any) -> None:
        _require_free_port()
        if tables.unknown(tables.applied()):
            raise CommandError("The data was written by a newer version of afweb. Upgrade, or restore an older backup.")
        call_command("migrate", verbosity=0)
        greetings = [onboarding.welcome(settings.PUBLIC_URL)]
        if os.geteuid() == 0:
            greetings.append("You are running afweb as root. For real use, give it an account of its own.")
        if options["demo"]:
            from afweb.operations import demo

            self.say("Simulating the demo clinic's recordings…")
            greetings.insert(0, onboarding.demo_sign_in(demo.fill()))
        connection.close()

        stop = processes.StopRequest()
        children = [processes.Child("web"), processes.Child("scheduler")]
        for number in range(settings.WORKERS):
            reserved = number == 0 and settings.WORKERS > 1  # so that long files never hold up every worker
            children.append(processes.Child("worker", *(["--queues", SHORT] if reserved else [])))
        try:
            while not stop.wait(0.2):
                for child in children:
                    child.keep_alive()
                if greetings and health.probe():
                    about = f"\nafweb is running at {settings.PUBLIC_URL} with its data in {settings.DATA_DIR}"
                    self.say("\n\n".join([about, *greetings, "Press Ctrl-C to stop.\n\n"]))
                    greetings = []
        finally:
            processes.stop(children)

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def _require_free_port() -> None:
    family = socket.AF_INET6 if ":" in settings.HOST else socket.AF_INET
    try:
        socket.create_server((settings.HOST, settings.PORT), family=family).close()
    except OSError as error:
        raise CommandError(
            f"Cannot listen on {settings.HOST} port {settings.PORT}: {error.strerror}. "
            "Stop the program that uses it, or set AFWEB_PORT to another."
        ) from None
