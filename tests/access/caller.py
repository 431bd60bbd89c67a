"""Makes a call as someone, notes what it wrote, and takes that back."""

import json
import re
from dataclasses import dataclass

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.utils import timezone
from rest_framework.test import APIClient

from afweb.clinics.models import AuditEvent, Token
from tests.access.routes import FILE

WRITE = re.compile(r'\s*(?:INSERT INTO|UPDATE|DELETE FROM) "?(\w+)"?(?! SET "last_used_at")\s')
CLINIC_LOCK = 'SELECT "clinics_clinic"."id" AS "pk" FROM "clinics_clinic" WHERE "clinics_clinic"."id" ='
BOOKKEEPING = {"clinics_auditevent", "clinics_usage", "django_session"}


@dataclass
class Answer:
    status: int
    headers: dict
    text: str
    sent: str
    tables: set[str]
    written_before_lock: set[str]
    events: list[AuditEvent]

    @property
    def changed(self):
        return self.tables - BOOKKEEPING

    @property
    def to_sign_in(self):
        return self.headers.get("Location", "").startswith("/sign-in/?next=")

    def shows(self, words):
        """Those of these words that it holds, and that are not merely the request's own coming back."""
        return [word for word in words if word in f"{self.text} {self.headers}" and word not in self.sent]


def filled(value, names):
    if isinstance(value, dict):
        return {key: filled(inner, names) for key, inner in value.items()}
    if isinstance(value, list):
        return [filled(inner, names) for inner in value]
    if value is FILE:
        return SimpleUploadedFile("new.csv", b"0.8\n" * 60)
    return value.format(**names) if isinstance(value, str) else value


class Caller:
    """`by` is "session", "token" or "read-only token"."""

    def __init__(self, user=None, by="session", csrf=False):
        self.user, self.client = user, APIClient(enforce_csrf_checks=csrf)
        if user and by == "session":
            self.client.force_login(user)
        elif user:
            self.client.credentials(HTTP_AUTHORIZATION=f"Token {Token.issue(user, read_only=by != 'token')[1]}")
        self.cookies = {name: cookie.value for name, cookie in self.client.cookies.items()}

    def _filled(self, call, world, ids):
        names = {"me": str(self.user.pk if self.user else world.ids["user"])} | world.ids | world.constants | ids
        return filled(call.address, names), filled(call.body, names)

    def send(self, call, world, **ids):
        """The response. What the call changes is kept."""
        address, body = self._filled(call, world, ids)
        options = {"data": body, "format": "multipart"}
        if call.is_api and "file" not in body:
            options = {"data": json.dumps(body), "content_type": "application/json"}
        self.client.cookies.clear()
        self.client.cookies.load(self.cookies)
        return getattr(self.client, call.method.lower())(address, **({} if call.method == "GET" else options))

    def make(self, call, world, **ids):
        address, body = self._filled(call, world, ids)
        tables, before_lock, at_savepoints, began = set(), [], {}, timezone.now()

        def note_writes(execute, sql, *arguments):
            if write := WRITE.match(sql):
                tables.add(write[1])
            elif sql.startswith(CLINIC_LOCK):
                before_lock.append(set(tables))
            elif sql.startswith("SAVEPOINT"):
                at_savepoints[sql.split()[-1]] = set(tables)
            elif sql.startswith("ROLLBACK TO SAVEPOINT"):  # what a refusal takes back was never changed
                tables.intersection_update(at_savepoints[sql.split()[-1]])
            return execute(sql, *arguments)

        with transaction.atomic(), connection.execute_wrapper(note_writes):
            response = self.send(call, world, **ids)
            text = response.getvalue().decode(errors="replace")
            events = list(AuditEvent.objects.filter(at__gte=began))
            transaction.set_rollback(True)
        unlocked = (before_lock[0] if before_lock else tables) - BOOKKEEPING
        return Answer(response.status_code, dict(response.headers), text, f"{address} {body}", tables, unlocked, events)


def walk(calls, check):
    """`check` gives something true for a call that is at fault."""
    faults = [f"{call.method} {call.address}: {fault}" for call in calls if (fault := check(call))]
    assert calls
    assert not faults, "\n".join(faults)
