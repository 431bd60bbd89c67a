"""A clinic of simulated patients, whose files take the same path as any upload."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from django.core.files import File
from django.utils import timezone

from afweb.clinics import onboarding
from afweb.clinics.models import Clinic, User
from afweb.monitoring.simulation import simulate_period
from afweb.patients import rules as patients
from afweb.patients.models import Patient
from afweb.recordings import rules, storage
from analysis import simulate
from analysis.ecg.simulate import write_watch_csv

CLINIC_NAME = "Demo clinic (simulated)"


@dataclass(frozen=True)
class Take:
    """One recording: (rhythm, seconds) parts, saved as a `sensor` file, a `video`, `intervals` or an `ecg`."""

    parts: Sequence[tuple[str, float]]
    form: str = "sensor"
    symptoms: str = ""
    days_ago: float = 0
    rate_bpm: float | None = None
    motion: simulate.Spans = ()


@dataclass(frozen=True)
class DemoPatient:
    name: str
    born: int
    takes: Sequence[Take]
    risk_factors: list[str] = field(default_factory=list)
    monitored: bool = False


def _pattern(origin: str, pattern: str, born: int, symptoms: str = "") -> DemoPatient:
    parts = [("sinus", 25), (f"{origin} {pattern}", 70), ("sinus", 25)]
    return DemoPatient(f"{origin.upper()} {pattern}", born, [Take(parts, symptoms=symptoms)])


_HOUR_WITH_ECTOPY = [("sinus", 1700), ("pvc bigeminy", 40), ("sinus", 1830), ("pvc trigeminy", 30)]
_DAY = [*_HOUR_WITH_ECTOPY * 9, ("af", 2400), ("pause", 3.8), ("sinus", 22_000), ("af", 800), *_HOUR_WITH_ECTOPY * 8]
CASES = (
    DemoPatient("sinus rhythm", 1985, [Take([("sinus", 60)], "video")]),
    DemoPatient(
        "paroxysmal AF",
        1951,
        [
            Take([("sinus", 120)], days_ago=30),
            Take([("sinus", 40), ("pac trigeminy", 40), ("sinus", 40)], days_ago=12, symptoms="Skipped beats"),
            Take([("sinus", 50), ("af", 110), ("sinus", 60)], symptoms="Palpitations", motion=[(188, 198)]),
        ],
        ["hypertension"],
    ),
    DemoPatient("sustained AF", 1944, [Take([("af", 90)], "video", "Short of breath")], ["hypertension", "diabetes"]),
    DemoPatient(
        "AF, then cardioversion",
        1958,
        [Take([("af", 120)], days_ago=7, symptoms="Tired", rate_bpm=112), Take([("sinus", 120)], rate_bpm=64)],
    ),
    _pattern("pac", "bigeminy", 1962),
    _pattern("pac", "trigeminy", 1970),
    _pattern("pac", "quadrigeminy", 1966),
    _pattern("pvc", "bigeminy", 1955, "Thumping in the chest"),
    _pattern("pvc", "trigeminy", 1973),
    _pattern("pvc", "quadrigeminy", 1960),
    DemoPatient("motion", 1979, [Take([("sinus", 120)], motion=[(35, 60)]), Take([("sinus", 60)], motion=[(8, 55)])]),
    DemoPatient("pause", 1939, [Take([("sinus", 50), ("pause", 4.2), ("sinus", 50)], symptoms="Dizzy", rate_bpm=56)]),
    DemoPatient(
        "day-long recording with AF",
        1948,
        [Take(_DAY, "intervals", "Palpitations in the evening", days_ago=1.1)],
        ["hypertension"],
    ),
    DemoPatient("fast run", 1968, [Take([("sinus", 50), ("fast_run", 15), ("sinus", 50)], symptoms="Racing heart")]),
    DemoPatient("AF on a watch's ECG", 1953, [Take([("af", 120)], days_ago=2), Take([("af", 30)], "ecg")]),
    DemoPatient("week of home monitoring", 1957, [], ["hypertension"], monitored=True),
)


def fill(cases: Sequence[DemoPatient] = CASES) -> Clinic:
    """Make the demo clinic, and queue whatever it does not have yet."""
    clinic, _ = Clinic.objects.get_or_create(name=CLINIC_NAME, defaults={"simulated": True, "notify_new_af": False})
    user = onboarding.demo_user(clinic)
    for number, case in enumerate(cases, start=1):
        patient = _patient(user, case, number)
        for index in range(patient.recordings.count(), len(case.takes)):
            take = case.takes[index]
            recorded_at = timezone.now() - timedelta(days=take.days_ago, minutes=7 * number)
            with storage.scratch_folder() as folder:
                path = _write(take, folder, seed=10 * number + index)
                with path.open("rb") as file:
                    rules.upload(patient, File(file, path.name), user, recorded_at=recorded_at, symptoms=take.symptoms)
        if case.monitored and not patient.periods.exists():
            simulate_period(patient, user)
    return clinic


def _patient(user: User, case: DemoPatient, number: int) -> Patient:
    mrn = f"SIM-{number:03}"
    return user.clinic.patients.filter(mrn=mrn).first() or patients.register(
        user,
        mrn=mrn,
        name=f"Simulated {case.name}",
        date_of_birth=date(case.born, 1, 1),
        sex=("male", "female")[number % 2],
        risk_factors=case.risk_factors,
    )


def _write(take: Take, folder: Path, seed: int) -> Path:
    heart = simulate.heart(*take.parts, rate_bpm=take.rate_bpm, seed=seed)
    if take.form == "video":
        return simulate.write_video(folder / "simulated-fingertip.mp4", heart, motion=take.motion)
    if take.form == "sensor":
        return simulate.write_csv(folder / "simulated-sensor.csv", heart, motion=take.motion)
    if take.form == "ecg":
        return write_watch_csv(folder / "simulated-watch-ecg.csv", heart)
    path = folder / "simulated-intervals.csv"
    np.savetxt(path, 1000 * np.diff(heart.times_s), fmt="%.0f", header="rr_ms", comments="")
    return path
