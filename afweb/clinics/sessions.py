"""Sessions in the database, from which an erasure removes what pages remember, such as a name searched for."""

from copy import deepcopy
from typing import Any
from uuid import UUID

from django.contrib.auth import BACKEND_SESSION_KEY, HASH_SESSION_KEY, SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session

from afweb.clinics.models import User

ACTIVE_AT = "active_at"
PASSED_WITH = "two_step_device"  # the authenticator whose code was given in this session
OFFERED_KEY = "two_step_key"
# Any other key may hold a patient's details.
SIGN_IN_KEYS = {SESSION_KEY, BACKEND_SESSION_KEY, HASH_SESSION_KEY, ACTIVE_AT, PASSED_WITH, OFFERED_KEY}


class SessionStore(db.SessionStore):
    """Django writes a session back whole. A request that began before an erasure must not restore what it removed."""

    as_loaded: dict[str, Any] = {}

    def load(self) -> dict[str, Any]:
        self.as_loaded = super().load()
        return deepcopy(self.as_loaded)

    def save(self, must_create: bool = False) -> None:
        untouched = [key for key in self.as_loaded.keys() - SIGN_IN_KEYS if self.get(key) == self.as_loaded[key]]
        if untouched and not must_create:
            stored = db.SessionStore(self.session_key)
            for key in untouched:
                if key not in stored:
                    self.pop(key, None)
        super().save(must_create)


def forget_patients(clinic_id: UUID) -> None:
    """Leave the clinic's people signed in, with nothing else in their sessions."""
    users = {str(pk) for pk in User.objects.filter(clinic=clinic_id).values_list("pk", flat=True)}
    for session in Session.objects.all():
        data = session.get_decoded()
        if data.get(SESSION_KEY) in users and data.keys() - SIGN_IN_KEYS:
            kept = SessionStore().encode({key: data[key] for key in data.keys() & SIGN_IN_KEYS})
            Session.objects.filter(pk=session.pk).update(session_data=kept)
