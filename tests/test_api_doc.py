"""docs/integrator/api.md, run as it is written."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.browser import require
from tests.support.documents import pdf_text
from tests.support.recordings import PAROXYSMAL_AF

DOC = (Path(__file__).parents[1] / "docs" / "integrator" / "api.md").read_text(encoding="utf-8")


@pytest.fixture
def walk(site, tmp_path, pulse_file):
    """Runs the doc's one block of a language, in a folder of its own, and gives what it printed."""
    environment = {
        "AFWEB_URL": site.url,
        "AFWEB_TOKEN": site.http.headers["Authorization"].split()[1],
        "FILE": str(pulse_file(*PAROXYSMAL_AF)),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "no_proxy": "127.0.0.1",
    }

    def run(language, program):
        (block,) = re.findall(rf"^```{language}\n(.*?)^```", DOC, re.DOTALL | re.MULTILINE)
        options = {"cwd": tmp_path, "env": os.environ | environment, "capture_output": True, "text": True}
        done = subprocess.run([program, "-c", block], **options, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def report_in(path):
    return json.loads(path.read_text())["entry"][0]["resource"]


def test_curl_goes_from_a_file_to_a_signed_report(walk, tmp_path):
    require("curl")
    assert "Verdict: af" in walk("sh", "sh")
    assert "signed off by member" in pdf_text((tmp_path / "report.pdf").read_bytes())
    assert (tmp_path / "beats.csv").read_text().startswith("time_s,")
    assert report_in(tmp_path / "fhir.json")["status"] == "final"


def test_python_keeps_its_copy_up_to_date(walk, site, tmp_path):
    assert walk("python", sys.executable).split()[:2] == ["Verdict:", "af"]
    recording = site.get("recordings/")["results"][0]["id"]
    assert report_in(tmp_path / f"{recording}.json")["status"] == "preliminary"

    site.request("POST", f"recordings/{recording}/reviews/", json={"decision": "confirmed"})
    site.request("POST", f"recordings/{recording}/sign-off/", json={"conclusion": "af"})
    walk("python", sys.executable)
    assert site.get("recordings/")["results"][0]["id"] == recording
    assert report_in(tmp_path / f"{recording}.json")["status"] == "final"


def test_the_routes_in_the_doc_exist(site):
    listed = {
        (method.lower(), route)
        for methods, route in re.findall(r"^\| `((?:GET|POST|PATCH)[A-Z, ]*) ([a-z]\S+)`", DOC, re.MULTILINE)
        for method in methods.split(", ")
    }
    served = {
        (method, re.sub(r"{\w+}", "ID", path).removeprefix("/api/v1/"))
        for path, methods in site.get("schema/")["paths"].items()
        for method in methods
    }
    assert len(listed) > 30
    assert listed <= served
