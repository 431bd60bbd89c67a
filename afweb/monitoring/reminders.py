"""The times that are still to come, as a file for the patient's own calendar (iCalendar, RFC 5545)."""

import textwrap
from collections.abc import Sequence
from datetime import UTC, datetime

from django.utils.translation import gettext as _

from afweb.monitoring.models import Period
from afweb.monitoring.schedule import Slot, SlotState, times_of_day

LINE_BYTES = 75


def calendar_file(period: Period, slots: Sequence[Slot], url: str, now: datetime) -> str:
    """One daily event for each time of day, or "" if none is left. It names neither the patient nor the clinic."""
    ahead = [slot.at.astimezone(period.zone) for slot in slots if slot.at > now and slot.state != SlotState.DONE]
    title = _text(_("Record your pulse"))
    events = []
    for time_of_day in times_of_day(period.per_day):
        if times := [at for at in ahead if at.time() == time_of_day]:
            events += [
                "BEGIN:VEVENT",
                f"UID:{period.pk}-{time_of_day:%H%M}",
                f"DTSTAMP:{now.astimezone(UTC):%Y%m%dT%H%M%SZ}",
                # With no zone, the time is that of the phone's own clock, and stays put when the clocks change.
                f"DTSTART:{times[0]:%Y%m%dT%H%M%S}",
                "DURATION:PT5M",
                f"RRULE:FREQ=DAILY;COUNT={len(times)}",
                f"SUMMARY:{title}",
                f"DESCRIPTION:{_text(url)}",
                f"URL:{url}",
                *("BEGIN:VALARM", "ACTION:DISPLAY", f"DESCRIPTION:{title}", "TRIGGER:PT0S", "END:VALARM"),
                "END:VEVENT",
            ]
    if not events:
        return ""
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//afweb//monitoring//EN", *events, "END:VCALENDAR"]
    return "".join(f"{_folded(line)}\r\n" for line in lines)


def _text(value: str) -> str:
    for special in "\\;,":
        value = value.replace(special, f"\\{special}")
    return value


def _folded(line: str) -> str:
    """A long line goes on after a space. A character outside ASCII may take up to four of its bytes."""
    width = (LINE_BYTES - 1) // (1 if line.isascii() else 4)
    return "\r\n ".join(textwrap.wrap(line, width, drop_whitespace=False, break_on_hyphens=False))
