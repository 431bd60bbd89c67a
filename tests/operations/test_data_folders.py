"""The data folder of each release opens, says what it said, and goes on working."""

import json
import re
import tarfile

import pytest

from afweb import wording
from tests.operations.make_data_folder import ARCHIVES
from tests.support import PASSWORD
from tests.support.documents import pdf_text
from tests.support.servers import Site

RELEASES = sorted(ARCHIVES.glob("*.tar.xz"))


def as_then(now, then):
    """Today's answer without the fields that have been added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_then(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_then, now, then))
    return now


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def old_site(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path, filter="data")
    site = Site(tmp_path, REDIS_URL="")
    yield site
    site.close()


def test_a_data_folder_is_kept():
    assert RELEASES


def test_it_opens(old_site):
    site, answers = old_site, json.loads((old_site.folder / "answers.json").read_text())
    site.http.headers["Authorization"] = answers["authorization"]
    site.start("serve")
    for route, then in answers["routes"].items():
        assert as_then(site.get(route), then) == then, route

    assert site.wait_until(answers["waiting"])["status"] == "done"
    assert site.request("POST", f"recordings/{answers['video']}/analyse/").ok  # from its stored trace
    assert site.wait_until(answers["video"])["status"] == "done"

    csrf = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', site.http.get(f"{site.url}/sign-in/").text)[1]
    site.http.post(f"{site.url}/sign-in/", {"username": "member", "password": PASSWORD, "csrfmiddlewaretoken": csrf})
    for recording in site.get("recordings/")["results"]:
        assert site.http.get(site.url + recording["page"], allow_redirects=False).status_code == 200
        if recording["status"] == "done":
            assert site.request("GET", f"recordings/{recording['id']}/report.pdf").content.startswith(b"%PDF")
    assert_what_it_signed_keeps_its_patient_and_figures(site, answers)


def assert_what_it_signed_keeps_its_patient_and_figures(site, answers):
    reviews = {route: then for route, then in answers["routes"].items() if route.endswith("/review/")}
    route, then = next((route, then) for route, then in reviews.items() if then["conclusion"])
    here = route.removesuffix("review/")
    assert site.request("PATCH", f"patients/{site.get(here)['patient']}/", json={"name": "Renamed"}).ok

    printed = pdf_text(site.request("GET", f"{here}report.pdf?version=1").content)
    assert "Renamed" not in printed
    for said in ("Simulated Ωμέγα", "Possible AF", f"AF burden {wording.percent(then['figures']['af_burden'])}"):
        assert said in printed
    assert f"Mean heart rate {wording.bpm(then['figures']['heart_rate_bpm'])}" in printed
