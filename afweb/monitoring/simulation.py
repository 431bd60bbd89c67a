"""A simulated week of monitoring, for the demo. Its files take the same path as any from a link."""

from datetime import timedelta

from django.core.files import File
from django.utils import timezone

from afweb.capture import links
from afweb.clinics.models import User
from afweb.monitoring import rules, schedule
from afweb.monitoring.models import Period
from afweb.patients.models import Patient
from afweb.recordings import storage
from analysis import simulate

DAYS, PER_DAY, DURATION_S = 7, 2, 60
# By the number of the slot. Every other recording is sinus rhythm without symptoms.
AF_SYMPTOMS = {5: "Palpitations", 6: ""}
MISSED, SPOILT = (9,), (2,)


def simulate_period(patient: Patient, user: User, days_ago: float = DAYS + 0.1, seed: int = 0) -> Period:
    """A period that began so long ago, with the recordings due since then: paroxysmal AF, caught twice."""
    if not patient.simulated:
        raise ValueError("Only a simulated patient can have a simulated period.")
    now = timezone.now()
    period, _ = rules.start(patient, user, DAYS, PER_DAY, DURATION_S, starts_at=now - timedelta(days=days_ago))
    for number, slot in enumerate(schedule.planned(period)):
        recorded_at = min(max(slot.at, period.starts_at), slot.closes_at - timedelta(minutes=45))
        recorded_at = max(recorded_at, period.starts_at) + timedelta(minutes=1 + 7 * number % 40)
        if number in MISSED or recorded_at > now:
            continue
        rhythm, rate_bpm = ("af", 100 + 3 * number) if number in AF_SYMPTOMS else ("sinus", 62 + 5 * number % 17)
        heart = simulate.heart((rhythm, DURATION_S), rate_bpm=rate_bpm, seed=seed + number)
        with storage.scratch_folder() as folder:
            path = simulate.write_csv(folder / "simulated.csv", heart, motion=[(5, 55)] if number in SPOILT else [])
            with path.open("rb") as file:
                links.submit(period.link, File(file, path.name), recorded_at, AF_SYMPTOMS.get(number, ""))
    return period
