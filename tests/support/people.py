"""Two clinics and their people."""

import pytest
from rest_framework.test import APIClient

from afweb.clinics.models import Clinic, Role, Token, User
from afweb.patients.models import Patient
from tests.support import PASSWORD


def add_user(clinic, username, role=Role.CLINICIAN, **fields):
    return User.objects.create_user(username, PASSWORD, clinic=clinic, role=role, **fields)


@pytest.fixture
def clinic(db):
    return Clinic.objects.create(name="North clinic")


@pytest.fixture
def other_clinic(db):
    return Clinic.objects.create(name="South clinic")


@pytest.fixture
def member(clinic):
    """A clinician."""
    return add_user(clinic, "member", email="member@example.org")


@pytest.fixture
def colleague(clinic):
    """Another clinician of the same clinic."""
    return add_user(clinic, "colleague", email="colleague@example.org")


@pytest.fixture
def staff(clinic):
    return add_user(clinic, "staff", Role.STAFF)


@pytest.fixture
def admin(clinic):
    """An admin who is no clinician."""
    return add_user(clinic, "admin", Role.ADMIN)


@pytest.fixture
def outsider(other_clinic):
    """An admin and clinician of another clinic."""
    return add_user(other_clinic, "outsider", Role.ADMIN, also_clinician=True)


@pytest.fixture
def patient(clinic):
    return Patient.objects.create(clinic=clinic, mrn="MRN-001", name="Test Patient")


@pytest.fixture
def api(db):
    """`api(user)` is a client with that user's token, and `api()` one with none. Bodies go as JSON by default."""

    def client_of(user=None, read_only=False):
        client = APIClient()
        client.default_format = "json"
        if user:
            client.credentials(HTTP_AUTHORIZATION=f"Token {Token.issue(user, read_only=read_only)[1]}")
        return client

    return client_of


@pytest.fixture
def neighbour(clinic):
    """Another patient of the same clinic."""
    return Patient.objects.create(clinic=clinic, mrn="MRN-002", name="Other Person")
