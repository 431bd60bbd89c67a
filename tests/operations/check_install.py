"""The last commit, installed as users install it, does the main job outside the checkout.

It downloads every dependency, so it runs only when named, as `.ci/wheel` does.
"""

import re
import shutil
import signal
import subprocess
import sys
from urllib.parse import urljoin

import pytest

from tests.support.people import PASSWORD
from tests.support.recordings import PAROXYSMAL_AF
from tests.support.servers import PATIENCE_S, ROOT, Site, wait_for


class Installed(Site):
    """Run by the installed command, from a folder that is not the checkout."""

    def _command(self, arguments, environment):
        command = super()._command(arguments, environment)
        command["env"].pop("PYTHONPATH", None)
        return command | {"args": [self.folder / "venv/bin/afweb", *arguments], "cwd": self.folder}


def run(*command, **options):
    return subprocess.run(command, check=True, **options)


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    clone, venv = tmp_path / "clone", tmp_path / "venv"
    run("git", "clone", "--quiet", ROOT, clone)
    run(sys.executable, "-m", "venv", venv)
    pip = (venv / "bin/python", "-m", "pip", "--quiet")
    if request.param == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, clone)
        [package] = tmp_path.glob("afweb-*.whl")
    else:
        package = f"git+{clone.as_uri()}"
    run(*pip, "install", "--no-compile", "--constraint", clone / "requirements.txt", package)
    shutil.rmtree(clone)
    site = Installed(tmp_path, REDIS_URL="")
    yield site
    site.close()
    shutil.rmtree(venv)


def fetch_with_all_that_it_loads(site, url, seen):
    """The text at an address, once its scripts, their imports, its styles and its images have been fetched too."""
    response = site.http.get(url, allow_redirects=False, timeout=PATIENCE_S)
    assert response.status_code == 200, url
    seen.add(url)
    loads = r'(?:from|import) "(\.[^"]+\.js)"' if url.endswith(".js") else r'(?:src|href)="(/[^"]+\.(?:js|css|svg))"'
    for found in re.findall(loads, response.text):
        if (address := urljoin(url, found)) not in seen:
            fetch_with_all_that_it_loads(site, address, seen)
    return response.text


def test_the_installed_command_does_the_main_job(installed, pulse_file):
    site = installed
    server = site.start("serve")
    [setup] = wait_for(lambda: re.findall(r"http://\S+/setup/\S+", site.log.read_text()), "the set-up link")
    site.http.get(setup)
    form = {"clinic": "North clinic", "time_zone": "Europe/Oslo", "username": "first"}
    form |= {"new_password": PASSWORD, "new_password_again": PASSWORD}
    assert site.http.post(setup, form | {"csrfmiddlewaretoken": site.http.cookies["csrftoken"]}).url == f"{site.url}/"
    site.add_user()

    af, video = site.upload(pulse_file(*PAROXYSMAL_AF)), site.upload(pulse_file(("sinus", 60), video=True))
    assert [(found["error"], found["verdict"]) for found in map(site.wait_until, (af, video))] == [
        (None, "af"),
        (None, "regular"),
    ]
    assert len(site.get(f"recordings/{video}/result/")["methods"]) == 5
    assert site.request("GET", f"recordings/{af}/report.pdf").content.startswith(b"%PDF")

    seen = set()
    for path in ("/", f"/recordings/{af}/"):
        assert "Possible AF" in fetch_with_all_that_it_loads(site, site.url + path, seen)
    for path in ("/upload/", "/record/", "/admin/", "/guide/", "/api/v1/docs/"):
        fetch_with_all_that_it_loads(site, site.url + path, seen)
    assert any("plotly" in address and address.endswith(".js") for address in seen)

    server.send_signal(signal.SIGINT)
    assert server.wait(PATIENCE_S) == 0
    assert not site.answers()
