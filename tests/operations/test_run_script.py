"""./run's choice of a Python, and what it says when it cannot install. Each Python here is a stand-in."""

import shutil
import subprocess

import pytest

from tests.support.servers import ROOT

PYTHON = """#!/bin/bash
case "$*" in
  -c*"<= (3, 15)"*) [ {minor} -ge 11 ] && [ {minor} -le 15 ] ;;
  -c*) [ {minor} -ge 11 ] ;;
  --version) echo "Python 3.{minor}.0" ;;
  "-m venv"*) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" && cp "$0" "$4/bin/pip" ;;
  "-m pip"*"--only-binary :all:"*) [ {minor} -le 15 ] || {{ echo "No matching distribution found"; exit 1; }} ;;
  "-m pip"*) echo "Building from source"; exit 1 ;;
  *) echo "started with 3.{minor}" ;;
esac
"""


@pytest.fixture
def run_with(tmp_path):
    programs = tmp_path / "programs"
    programs.mkdir()
    for name in ("bash", "cmp", "cp", "dirname", "mkdir", "tail", "uname"):
        (programs / name).symlink_to(shutil.which(name))
    for name in ("run", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)

    def run(pythons, **environment):
        for name, minor in pythons.items():
            (programs / name).write_text(PYTHON.format(minor=minor))
            (programs / name).chmod(0o700)
        return subprocess.run([tmp_path / "run"], env={"PATH": programs, **environment}, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("default", [9, 16])
def test_it_prefers_a_python_for_which_the_pins_have_wheels(run_with, default):
    assert run_with({"python3": default, "python3.13": 13}).stdout == "started with 3.13\n"


@pytest.mark.parametrize(
    ("pythons", "environment", "message"),
    [
        ({"python3": 9}, {}, "afweb needs Python 3.11 to 3.15"),
        ({"python3": 12, "old": 9}, {"PYTHON": "old"}, "PYTHON is old, which is not"),
        ({"python3": 16}, {}, "could not be installed for Python 3.16.0"),
    ],
)
def test_it_says_plainly_why_it_cannot_start(run_with, pythons, environment, message):
    result = run_with(pythons, **environment)
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr
