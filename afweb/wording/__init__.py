"""The words, colours and formats that every page, chart and export shares. Imports no app."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

NOTICE = "This screens; an ECG diagnoses."
MISSING = "—"
DAY_S = 86_400


@dataclass(frozen=True)
class Tone:
    """How one rhythm is drawn. `colour` is for paper and equals the light theme's `--NAME` in site/theme.css."""

    colour: str
    symbol: str  # Plotly's name for the shape that site/theme.css draws


TONES = {
    "af": Tone("#b8321a", "diamond"),
    "ectopy": Tone("#8a5a00", "star"),
    "pac": Tone("#1763b8", "triangle-up"),
    "pvc": Tone("#8437ad", "triangle-down"),
    "regular": Tone("#0d7059", "circle"),
    "rate": Tone("#465a9e", "triangle-right"),
    "pause": Tone("#a81d62", "square"),
    "artifact": Tone("#5c6670", "x"),
}

# A verdict, an episode's kind, a clinician's own finding or a beat's label: its word and its tone.
_RHYTHMS = {
    "af": ("Possible AF", "af"),
    "ectopy": ("Premature beats", "ectopy"),
    "regular": ("Regular rhythm", "regular"),
    "inconclusive": ("Inconclusive", "artifact"),
    "bigeminy": ("Bigeminy", "ectopy"),
    "trigeminy": ("Trigeminy", "ectopy"),
    "quadrigeminy": ("Quadrigeminy", "ectopy"),
    "frequent_ectopy": ("Frequent premature beats", "ectopy"),
    "fast_run": ("Fast run", "rate"),
    "tachycardia": ("Tachycardia", "rate"),
    "bradycardia": ("Bradycardia", "rate"),
    "pause": ("Pause", "pause"),
    "artifact": ("Artifact", "artifact"),
    "flutter": ("Suspected atrial flutter", "af"),
    "svt": ("Suspected SVT", "rate"),
    "block": ("Suspected heart block", "pause"),
    "sinus_arrhythmia": ("Sinus arrhythmia", "regular"),
    "normal": ("Normal", "regular"),
    "pac": ("PAC", "pac"),
    "pvc": ("PVC", "pvc"),
    "premature": ("Premature", "ectopy"),
}
WORDS = {key: word for key, (word, _) in _RHYTHMS.items()} | {
    "pending": "Not reviewed",
    "ecg_ordered": "ECG ordered",
    "ecg_confirmed": "Confirmed by ECG",
    "ecg_not_confirmed": "Not confirmed by ECG",
    "known_af": "AF is already diagnosed",
    "no_ecg": "No ECG is planned",
    "no_finger": "No finger on the lens",
    "partly_covered": "Lens partly covered",
    "clipped": "Signal clipped",
    "gap": "Gap in the signal",
    "no_pulse": "No readable pulse",
    "lost_beats": "Beats lost",
    "lead_off": "Electrode off",
}


def word(key: str | None) -> str:
    """What a clinician calls a verdict, kind, label, cause, decision or follow-up."""
    return WORDS.get(key, key.replace("_", " ").capitalize()) if key else MISSING


def tone(key: str | None) -> str:
    """The name in `TONES` for a verdict, kind or label."""
    return _RHYTHMS[key][1] if key in _RHYTHMS else "artifact"


def episode_title(kind: str, origin: str | None = None) -> str:
    """For example "Trigeminy (PVC?)": a pulse can only suggest where a premature beat arose."""
    return f"{word(kind)} ({word(origin)}?)" if origin else word(kind)


def elapsed(time_s: float | None) -> str:
    """The time into a recording, in a form that is never taken for the time of day: +42s, +18m 42s or +3h 5m 2s."""
    if time_s is None:
        return MISSING
    minutes, seconds = divmod(int(time_s), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [f"{amount}{unit}" for amount, unit in ((hours, "h"), (minutes, "m"), (seconds, "s")) if amount]
    return f"+{' '.join(parts) or '0s'}"


def span(start_s: float, end_s: float) -> str:
    return f"{elapsed(start_s)} to {elapsed(end_s)}"


@dataclass(frozen=True)
class Timebase:
    """Names a recording's moments: by the time of day where its `start` is known, and otherwise by the time elapsed.

    `start` is in the clinic's time zone.
    """

    start: datetime | None
    duration_s: float

    def time(self, time_s: float) -> datetime | None:
        if self.start is None:
            return None
        # Added in UTC, since the clocks may change during the night.
        return (self.start.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(self.start.tzinfo)

    def at(self, time_s: float, seconds: bool = True) -> str:
        """For example 18:42:05, with the weekday in a recording of over a day."""
        time = self.time(time_s)
        if time is None:
            return elapsed(time_s)
        time_of_day = f"{time:%H:%M:%S}" if seconds else f"{time:%H:%M}"
        return f"{time:%a} {time_of_day}" if self.duration_s > DAY_S else time_of_day

    def span(self, start_s: float, end_s: float) -> str:
        return f"{self.at(start_s)} to {self.at(end_s)}"


def moment(time: datetime) -> str:
    """For example "3 Mar 2026, 14:05 CET", in the zone that the time carries."""
    return f"{time.day} {time:%b %Y, %H:%M %Z}"


def count(number: float, noun: str) -> str:
    """For example "1 episode" or "1,778 episodes"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def duration(length_s: float | None) -> str:
    """A length in its two largest units: 3.4 s, 45 s, 1 min 36 s or 23 h 5 min."""
    if length_s is None:
        return MISSING
    if length_s < 10:  # a pause is judged by its tenths
        return f"{round(length_s, 1):g} s"
    minutes, seconds = divmod(round(length_s), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [(hours, "h"), (minutes, "min")] if hours else [(minutes, "min"), (seconds, "s")]
    return " ".join(f"{amount} {unit}" for amount, unit in parts if amount)


def waiting(time: timedelta) -> str:
    """A wait in its largest unit: 12 min, 5 h or 3 days."""
    minutes = int(time.total_seconds() // 60)
    if minutes < 1:
        return "under 1 min"
    if minutes < 60:
        return f"{minutes} min"
    return f"{minutes // 60} h" if time.days < 2 else f"{time.days} days"


def percent(share: float | None) -> str:
    """A share from 0 to 1. Rounding never turns some into none, or nearly all into all."""
    if share is None:
        return MISSING
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def bpm(rate_bpm: float | None) -> str:
    return MISSING if rate_bpm is None else f"{rate_bpm:.0f} bpm"


def milliseconds(value_ms: float | None) -> str:
    return MISSING if value_ms is None else f"{value_ms:.0f} ms"


def for_scripts() -> dict[str, dict[str, str]]:
    """Each key's word, tone and Plotly symbol, for a page to hand to its scripts."""
    return {key: {"word": text, "tone": tone(key), "symbol": TONES[tone(key)].symbol} for key, text in WORDS.items()}
