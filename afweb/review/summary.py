"""A recording at a glance: its hours and days, its landmarks, and its symptoms."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from afweb import wording
from afweb.review import hours, symptoms
from afweb.review.hours import HOUR_S, Hour, Stretch
from afweb.review.symptoms import Symptom
from analysis.rhythm.figures import SHORTEST_USABLE_S, figures_of, total

if TYPE_CHECKING:
    from afweb.review.state import State

DAY_HOURS = 24
FEWEST_HOURS_FOR_DAYS = 30  # a day's Holter often runs a little over
LANDMARK_EPISODES = {"pause": "Longest pause", "af": "Longest AF", "fast_run": "Longest fast run"}


@dataclass(frozen=True)
class Row:
    """An hour or a day, counted from the recording's start. The least and most are the rates of single minutes."""

    start_s: float
    end_s: float
    start: datetime | None
    when: str
    usable_fraction: float
    least_bpm: float | None
    mean_bpm: float | None
    most_bpm: float | None
    af_burden: float | None
    premature_burden: float | None
    pauses: int


@dataclass(frozen=True)
class Landmark:
    """`name` is longest_pause, longest_af, longest_fast_run, fastest_minute, slowest_minute or longest_interval."""

    name: str
    title: str
    size: str
    when: str
    start_s: float
    end_s: float
    rate_bpm: float | None
    episode: str | None


@dataclass(frozen=True)
class Summary:
    hours: tuple[Row, ...]
    days: tuple[Row, ...]
    rate_in_af_bpm: float | None
    rate_outside_af_bpm: float | None
    landmarks: tuple[Landmark, ...]
    symptoms: tuple[Symptom, ...]


def summary_of(state: "State") -> Summary:
    sums = total(hour.tally for hour in state.hours)
    has_days = len(state.hours) > FEWEST_HOURS_FOR_DAYS
    return Summary(
        hours=_rows(state, 1),
        days=_rows(state, DAY_HOURS) if has_days else (),
        rate_in_af_bpm=_rate_bpm(state, sums.af_intervals, sums.af_intervals_s),
        rate_outside_af_bpm=_rate_bpm(
            state, sums.intervals - sums.af_intervals, sums.intervals_s - sums.af_intervals_s
        ),
        landmarks=_landmarks(state),
        symptoms=symptoms.with_rhythm(state),
    )


def _rate_bpm(state: "State", intervals: int, measured_s: float) -> float | None:
    return 60 * intervals / measured_s if measured_s >= SHORTEST_USABLE_S and state.figures.heart_rate_bpm else None


def _rows(state: "State", size: int) -> tuple[Row, ...]:
    firsts = range(0, len(state.hours), size)
    return tuple(_row(state, first * HOUR_S, state.hours[first : first + size]) for first in firsts)


def _row(state: "State", start_s: float, part: list[Hour]) -> Row:
    """What is withheld for the whole recording is withheld for each part of it."""
    whole, figures, timebase = state.figures, figures_of(total(hour.tally for hour in part)), state.timebase
    if len(part) == len(state.hours):
        figures = whole
    mean_bpm = figures.heart_rate_bpm if whole.heart_rate_bpm else None
    slowest = hours.slowest(hour.slowest_minute for hour in part)
    fastest = hours.fastest(hour.fastest_minute for hour in part)
    # Minutes that are mostly unreadable have no rate of their own, but count in the mean.
    rates_bpm = [rate for each in (slowest, fastest) if each and (rate := each.rate_bpm)]
    return Row(
        start_s=start_s,
        end_s=min(start_s + len(part) * HOUR_S, state.analysed.duration_s),
        start=timebase.time(start_s),
        when=timebase.at(start_s, seconds=False),
        usable_fraction=figures.usable_fraction,
        least_bpm=min(mean_bpm, *rates_bpm) if mean_bpm and rates_bpm else None,
        mean_bpm=mean_bpm,
        most_bpm=max(mean_bpm, *rates_bpm) if mean_bpm and rates_bpm else None,
        af_burden=None if whole.af_burden is None else figures.af_burden,
        premature_burden=None if whole.premature["burden"] is None else figures.premature["burden"],
        pauses=sum(hour.kinds["pause"].count for hour in part if "pause" in hour.kinds),
    )


def _landmarks(state: "State") -> tuple[Landmark, ...]:
    found = []

    def add(name: str, title: str, stretch: Stretch, size: str) -> None:
        when = state.timebase.at(stretch.start_s)
        found.append(
            Landmark(name, title, size, when, stretch.start_s, stretch.end_s, stretch.rate_bpm, stretch.episode)
        )

    longest = {concern.kind: concern.longest for concern in state.result.concerns}
    for kind, title in LANDMARK_EPISODES.items():
        if stretch := longest.get(kind):
            rate = f" at {wording.bpm(stretch.rate_bpm)}" if kind != "pause" and stretch.rate_bpm else ""
            add(f"longest_{kind}", title, stretch, wording.duration(stretch.length_s) + rate)
    if state.figures.heart_rate_bpm is None:
        return tuple(found)
    fastest = hours.fastest(hour.fastest_minute for hour in state.hours)
    slowest = hours.slowest(hour.slowest_minute for hour in state.hours)
    if fastest and slowest and sum(hour.minutes for hour in state.hours) > 1:
        add("fastest_minute", "Fastest minute", fastest, wording.bpm(fastest.rate_bpm))
        add("slowest_minute", "Slowest minute", slowest, wording.bpm(slowest.rate_bpm))
    interval = hours.longest(hour.longest_interval for hour in state.hours)
    if interval and "pause" not in longest:
        add("longest_interval", "Longest interval", interval, f"{interval.length_s:.2f} s")
    return tuple(found)
