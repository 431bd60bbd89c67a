"""A key that an admin has seen never gains the powers that its user is given later."""

from importlib import import_module

import pytest
from django.apps import apps

from afweb.clinics import rules
from afweb.clinics.models import Token


@pytest.fixture
def made_by(api, staff):
    """A client with a token for `staff` that the given client has made."""

    def make(maker):
        client = api()
        key = maker.post("/api/v1/tokens/", {"user": staff.pk}).data["key"]
        client.credentials(HTTP_AUTHORIZATION=f"Token {key}")
        return client

    return make


@pytest.mark.parametrize("promotion", [{"role": "clinician"}, {"role": "admin", "also_clinician": True}])
def test_after_a_promotion_it_works_as_staff_and_cannot_be_traded_up(api, admin, staff, found, made_by, promotion):
    sign_off = f"/api/v1/recordings/{found().pk}/sign-off/"
    seen, own = made_by(api(admin)), made_by(api(staff))
    rules.change_user(admin, staff, **promotion)
    for client in (seen, made_by(seen)):
        assert client.get("/api/v1/me/").data["role"] == "staff"
        assert client.get("/api/v1/recordings/").status_code == 200
        assert client.get("/api/v1/users/").status_code == 403
        assert client.post(sign_off, {"conclusion": "regular"}).status_code == 403
    assert own.post(sign_off, {"conclusion": "regular"}).status_code == 201


def test_the_upgrade_finds_such_tokens_on_the_audit_trail(api, admin, staff, made_by):
    made_by(made_by(api(admin)))
    made_by(api(staff))
    rules.issue_token(None, staff)
    marked = set(Token.objects.filter(staff_only=True))
    Token.objects.update(staff_only=False)
    import_module("afweb.clinics.migrations.0002_two_step_and_staff_tokens").mark_tokens_made_by_another(apps, None)
    assert set(Token.objects.filter(staff_only=True)) == marked
    assert len(marked) == 2
