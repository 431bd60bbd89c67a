"""What a period's link shows the patient: what is due and what is done, and no result."""

from base64 import b64encode
from itertools import groupby

from django.template.loader import render_to_string
from django.utils import timezone

from afweb.monitoring import reminders, schedule
from afweb.monitoring.models import Period
from afweb.monitoring.schedule import SlotState


def screens(period: Period, url: str) -> str:
    """The diary's screens for the camera page, as HTML. `url` is the link itself, which the reminders open."""
    now = timezone.now()
    slots = schedule.filled(period, schedule.attempts_of(period), now)
    today = now.astimezone(period.zone).date()
    days = {day: list(found) for day, found in groupby(slots, lambda slot: slot.at.astimezone(period.zone).date())}
    due = next((slot for slot in slots if slot.state == SlotState.DUE), None)
    context = {
        "period": period,
        "finished": now >= period.ends_at,
        "today": today,
        # A period that starts late in the evening begins with tomorrow's first slot.
        "slots_today": days.get(today) or [slot for slot in slots if slot is due],
        "days": days.items(),
        "due": due,
        "next": next((slot for slot in slots if slot.state == SlotState.LATER), None),
        "adherence": schedule.adherence(period, slots, now),
        "calendar": b64encode(reminders.calendar_file(period, slots, url, now).encode()).decode(),
    }
    with timezone.override(period.zone):
        return render_to_string("monitoring/diary.html", context)
