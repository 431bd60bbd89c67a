"""Every URL, as everyone. Each test lists all the calls that are at fault."""

import re
import uuid
from collections import defaultdict
from dataclasses import replace
from html.parser import HTMLParser
from unittest.mock import Mock

import pytest
from django.core.files.storage import default_storage
from django.db import OperationalError
from django.urls import get_resolver, resolve, reverse

from afweb.clinics import audit
from afweb.clinics.models import Clinic, User
from tests.access.caller import Caller, walk
from tests.access.routes import API, CALLS, GUARDED, MEMBERS, OPEN, PAGES, api

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
NAMED = re.compile(r"{(\w+)}")
NOT_A_PATIENTS = ("user", "clinician", "token")  # every other id in the world is of a patient or of something of theirs
WAYS = {"session": CALLS, "token": API}


def route_of(path):
    return resolve(path.format_map(defaultdict(uuid.uuid4, plotly=reverse("recording_page:plotly")))).route


def routes(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        yield from routes(pattern.url_patterns, route) if hasattr(pattern, "url_patterns") else [route]


def unless_refused(answer, world, *statuses):
    if answer.status not in statuses:
        return f"status {answer.status}"
    return answer.changed or answer.shows(world.private)


def test_every_url_is_listed():
    assert set(routes(get_resolver().url_patterns)) == {route_of(call.path) for call in CALLS}


def test_no_url_takes_a_method_that_is_not_listed(ours):
    listed = {(call.method, route_of(call.path)) for call in CALLS}
    one_each = {route_of(call.path): call for call in CALLS}
    others = [
        replace(call, line=f"{method} {call.address}")
        for route, call in one_each.items()
        for method in METHODS
        if (method, route) not in listed
    ]
    caller = Caller(ours.users["admin and clinician"])
    walk(others, lambda call: unless_refused(caller.make(call, ours), ours, 405, call.status))


def test_every_id_that_the_api_takes_in_a_body_or_query_is_listed(client, db):
    schema = client.get("/api/v1/schema/").json()

    def is_id(shape):
        return shape.get("items", shape).get("format") == "uuid"

    taken = set()
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            shapes = {each["name"]: each["schema"] for each in operation.get("parameters", []) if each["in"] == "query"}
            for content in operation.get("requestBody", {}).get("content", {}).values():
                shapes |= schema["components"]["schemas"][content["schema"]["$ref"].split("/")[-1]]["properties"]
            taken |= {(method.upper(), route_of(path), name) for name, shape in shapes.items() if is_id(shape)}
    listed = {
        (call.method, route_of(call.path), name)
        for call in API
        for name in (*call.body, *re.findall(r"(\w+)=", call.query))
    }
    assert taken
    assert taken - listed == set()


@pytest.mark.parametrize("who", ["visitor", "deactivated session", "deactivated token", "revoked token"])
def test_whoever_is_not_signed_in_gets_nothing(ours, who):
    user = ours.users["admin and clinician"]
    caller = Caller() if who == "visitor" else Caller(user, who.split()[1])
    if who == "revoked token":
        user.tokens.update(revoked_at=user.created_at)
    else:
        User.objects.filter(pk=user.pk).update(is_active=False)

    def check(call):
        answer = caller.make(call, ours)
        return unless_refused(answer, ours, 401 if call.is_api else 302) or not (call.is_api or answer.to_sign_in)

    walk(GUARDED, check)


def test_a_token_opens_no_page(ours):
    caller = Caller(ours.users["admin and clinician"], "token")
    walk(PAGES, lambda call: not caller.make(call, ours).to_sign_in)


def test_what_is_open_shows_a_visitor_nothing_of_a_clinic(ours):
    walk(OPEN, lambda call: unless_refused(Caller().make(call, ours), ours, *statuses_of(call)))


def statuses_of(call):
    return [call.status] if call.status else [200, 201, 202, 204, 302]


@pytest.mark.parametrize("by", WAYS)
@pytest.mark.parametrize("role", sorted(MEMBERS))
def test_each_role_can_do_what_it_may_and_no_more(ours, role, by):
    caller = Caller(ours.users[role], by)

    def check(call):
        answer = caller.make(call, ours)
        if role not in call.who:  # a colleague's token is hidden rather than forbidden
            return answer.changed or (answer.status != (404 if "{token}" in call.path else 403) and answer.status)
        if answer.status not in statuses_of(call) or answer.to_sign_in:
            return f"status {answer.status} {answer.text[:200] if call.is_api else ''}"
        return call.reads and answer.changed

    walk(WAYS[by], check)


def test_a_read_only_token_reads_everything_and_changes_nothing(ours):
    caller = Caller(ours.users["admin and clinician"], "read-only token")

    def check(call):
        answer = caller.make(call, ours)
        return answer.changed or (answer.status != (200 if call.reads else 403) and answer.status)

    walk(API, check)


def test_a_session_changes_nothing_without_its_csrf_token(ours):
    caller = Caller(ours.users["admin and clinician"], csrf=True)
    unsafe = [call for call in GUARDED if call.method != "GET"]
    walk(unsafe, lambda call: (answer := caller.make(call, ours)).changed or answer.status != 403)


@pytest.mark.parametrize("by", WAYS)
def test_another_clinic_finds_nothing_at_our_addresses(ours, theirs, by):
    caller = Caller(theirs.users["admin and clinician"], by)
    calls = [call for call in WAYS[by] if set(NAMED.findall(call.path)) & set(ours.ids)]
    walk(calls, lambda call: unless_refused(caller.make(call, ours), ours, 404))


@pytest.mark.parametrize("by", WAYS)
def test_another_clinic_sees_nothing_of_ours_at_its_own_addresses(ours, theirs, by):
    caller = Caller(theirs.users["admin and clinician"], by)
    walk(WAYS[by], lambda call: caller.make(call, theirs).shows(ours.private))


def test_an_id_of_ours_in_another_clinics_request_is_like_one_that_does_not_exist(ours, theirs):
    """Each id of each path, query and body in turn, while the request's other ids are the caller's own."""
    caller, foreign = Caller(theirs.users["admin and clinician"]), ours.ids | {"me": ours.ids["user"]}

    def check(call):
        for name in set(NAMED.findall(f"{call.address} {call.body}")) & set(foreign):
            answer, unknown = (caller.make(call, theirs, **{name: id}) for id in (foreign[name], str(uuid.uuid4())))
            if (answer.status, len(answer.text)) != (unknown.status, len(unknown.text)) or answer.status >= 500:
                return f"{name}: status {answer.status}, and {unknown.status} if it does not exist"
            if fault := answer.changed or answer.shows(ours.private):
                return f"{name}: {fault}"
        return None

    walk(GUARDED, check)


@pytest.mark.parametrize("by", WAYS)
def test_every_change_takes_the_clinics_lock_first_and_all_that_touches_a_patient_is_on_the_audit_trail(ours, by):
    caller = Caller(ours.users["admin and clinician"], by)
    personal = {name: pk for name, pk in ours.ids.items() if name not in NOT_A_PATIENTS}
    patients = {ours.ids["patient"], ours.ids["other_patient"]}

    def check(call):
        answer = caller.make(call, ours)
        if answer.written_before_lock:
            return f"wrote {answer.written_before_lock} outside clinic_lock"
        if answer.status >= 400:
            return None
        if set(NAMED.findall(call.path)) & set(personal):
            return not patients & {str(event.patient_id) for event in answer.events} and "no entry names the patient"
        shown = answer.status < 300 and answer.shows([ours.patient_word, *personal.values()])
        return (answer.changed or shown) and not answer.events and "no entry"

    walk(WAYS[by], check)


@pytest.mark.parametrize("route", ["recordings/?patient={patient}", "episodes/?recording={recording}"])
def test_a_list_of_one_patients_things_is_on_that_patients_trail(ours, route):
    answer = Caller(ours.users["staff"], "token").make(api(f"GET {route}"), ours)
    assert [(event.action, str(event.patient_id)) for event in answer.events] == [("viewed", ours.ids["patient"])]


def test_what_shows_no_patient_leaves_no_entry(ours):
    caller = Caller(ours.users["admin and clinician"])
    walk([*OPEN, api("GET me/"), api("GET tokens/")], lambda call: call.reads and caller.make(call, ours).events)


def test_what_cannot_be_recorded_is_not_shown(ours, monkeypatch):
    monkeypatch.setattr(audit, "record", Mock(side_effect=OperationalError))
    answer = Caller(ours.users["staff"], "token").make(api("GET recordings/{recording}/"), ours)
    assert not unless_refused(answer, ours, 503)


class Breaches(HTMLParser):
    """What the content security policy would block, and users' text that has become markup."""

    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        inline = tag == "script" and "src" not in given and given.get("type") != "application/json"
        elsewhere = re.match(r"\w*:?//", given.get("href" if tag == "link" else "src") or "")
        if inline or elsewhere or tag in ("style", "u-text") or any(re.match("on|style$", name) for name in given):
            self.found.append(self.get_starttag_text())


@pytest.mark.parametrize("role", ["visitor", "admin and clinician"])
def test_every_answer_is_uncached_unframed_and_under_the_strict_policy(ours, role):
    caller = Caller(ours.users.get(role))

    def check(call):
        answer = caller.make(call, ours)
        policy = answer.headers.get("Content-Security-Policy", "")
        holds = {
            "policy": "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy,
            "no-store": "no-store" in answer.headers.get("Cache-Control", "") or call.path == "{plotly}",
            "nosniff": answer.headers.get("X-Content-Type-Options") == "nosniff",
            "referrer": answer.headers.get("Referrer-Policy") in ("same-origin", "no-referrer"),
        }
        is_page = "text/html" in answer.headers.get("Content-Type", "")
        return [name for name, held in holds.items() if not held] + (Breaches(answer.text).found if is_page else [])

    walk(CALLS, check)


def test_no_stored_file_is_served_by_its_name(ours, client):
    client.force_login(ours.users["admin"])
    original = ours.users["admin"].clinic.recordings.first().original
    assert default_storage.exists(original)
    for folder in ("", "/media", "/files", "/static"):
        assert client.get(f"{folder}/{original}").status_code == 404


def test_a_session_without_the_two_step_sign_in_that_its_clinic_requires_gets_nothing(ours):
    user = ours.users["admin and clinician"]
    Clinic.objects.filter(pk=user.clinic_id).update(require_two_step=True)
    caller = Caller(user)
    calls = [call for call in GUARDED if call.path not in ("/account/two-step/", "/sign-out/")]
    walk(calls, lambda call: unless_refused(caller.make(call, ours), ours, 403 if call.is_api else 302))
