"""Recordings whose beats and episodes are given exactly, so that each figure can be worked out by hand."""

import itertools

import numpy as np
import pytest

from afweb.patients.models import Patient
from afweb.review.state import State, StoredState, state_of
from analysis.report import Beats, Episode
from analysis.rhythm.figures import measure

DURATION_S = 200
AF = Episode("af", 40, 100, 0.9)
BIGEMINY = Episode("bigeminy", 120, 140, 0.8, origin="pvc")
PAUSE = Episode("pause", 150, 154, 0.9)
MOTION = Episode("artifact", 180, 190, 1, cause="motion")


def report(*episodes, verdict=None, interval_s=1.0):
    """A beat every second from 0 to 200 s, labelled to match the episodes."""
    time_s = np.arange(0, DURATION_S + 1e-6, interval_s)
    label = np.full(len(time_s), "normal", "U9")
    for episode in episodes:
        inside = np.flatnonzero((time_s > episode.start_s) & (time_s <= episode.end_s))
        if episode.kind in ("af", "artifact"):
            label[inside] = episode.kind
        elif episode.kind == "bigeminy":
            label[inside[::2]] = "pvc"
    beats = Beats(time_s, label, np.zeros(len(time_s), bool))
    kinds = {episode.kind for episode in episodes}
    return {
        "verdict": verdict or ("af" if "af" in kinds else "ectopy" if "bigeminy" in kinds else "regular"),
        "duration_s": DURATION_S,
        "beats": beats,
        "episodes": episodes,
        "figures": measure(beats, episodes, DURATION_S),
    }


def episode_id(recording, kind):
    return recording.findings.get(current=True, kind=kind).pk


def assert_tables_are_the_log_replayed(recording):
    stored = state_of(recording)
    replayed = State(recording, stored.analysis, stored.history)
    assert isinstance(stored, StoredState)
    columns = [field.attname for field in recording.findings.model._meta.fields]
    for have, want in zip(stored.findings, replayed.findings, strict=True):
        assert [getattr(have, name) for name in columns] == [getattr(want, name) for name in columns]
    assert stored.hours == replayed.hours
    assert stored.decisions == replayed.decisions


@pytest.fixture
def found(analysed, clinic):
    """`found(AF)` is a finished recording with exactly these episodes, of a new patient unless one is given."""
    numbers = itertools.count(1)

    def make(*episodes, verdict=None, interval_s=1.0, name=None, **options):
        number = next(numbers)
        if "patient" not in options:
            options["patient"] = Patient.objects.create(
                clinic=clinic, mrn=f"K-{number}", name=name or f"Patient {number}"
            )
        content = f"rr_ms\n{800 + number}\n".encode() + b"790\n815\n805\n" * 5
        result = report(*episodes, verdict=verdict, interval_s=interval_s)
        recording = analysed(content=content, report=result, **options)
        assert recording.status == "done", recording.error
        return recording

    return make


@pytest.fixture
def mixed(found):
    """AF from 40 to 100 s, and bigeminy from 120 to 140."""
    return found(AF, BIGEMINY)


@pytest.fixture
def failed(analysed):
    return analysed(content=b"%PDF-1.7\n", name="letter.pdf")
