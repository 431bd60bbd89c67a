import os
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, call_command
from django.db import connection

from afweb.clinics import onboarding, rules
from afweb.clinics.models import Role, User


class Command(BaseCommand):
    help = "Create a user, and the clinic if it is new. The password comes from AFWEB_PASSWORD, or else a prompt."
    requires_system_checks: Any = []  # they would load every view

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="NAME")
        parser.add_argument("--clinic", required=True, help="the clinic's name")
        parser.add_argument("--role", choices=Role.values, default=Role.STAFF.value, help="staff unless given")
        parser.add_argument("--also-clinician", action="store_true", help="let an admin review and sign off")
        parser.add_argument("--full-name", default="", help="as it should appear on reports")
        parser.add_argument("--email", default="")
        parser.add_argument("--print-token", action="store_true", help="print a new API token as the last line")

    def handle(self, *args: Any, **options: Any) -> None:
        password = os.environ.get("AFWEB_PASSWORD") or _prompt()
        if User._meta.db_table not in connection.introspection.table_names():
            call_command("migrate", verbosity=0)  # the server has not been started yet
        try:
            user = onboarding.enrol(
                options["clinic"],
                options["username"],
                password,
                role=options["role"],
                also_clinician=options["also_clinician"],
                name=options["full_name"],
                email=options["email"],
            )
        except ValidationError as error:
            causes = "; ".join(f"{field}: {' '.join(texts)}" for field, texts in error.message_dict.items())
            raise CommandError(f"Nobody was created. {causes}") from None
        # Like Django's createsuperuser, this lets whoever runs the server overrule the password rules.
        try:
            validate_password(password, user)
        except ValidationError as error:
            self.stderr.write(f"Warning: {' '.join(error.messages)} Change it on the account page.")
        self.stdout.write(f"Created {user.username}, {user.role} of {user.clinic}.")
        if options["print_token"]:
            self.stdout.write(rules.issue_token(None, user, name="adduser")[1])


def _prompt() -> str:
    try:
        password = getpass("Password: ")
        again = getpass("Password again: ")
    except EOFError:
        raise CommandError("There is no terminal at which to ask for a password. Set AFWEB_PASSWORD.") from None
    if not password or password != again:
        raise CommandError("The passwords were empty or different, so nobody was created. Try again.")
    return password
