"""The pulses and ECGs that a table offers, each weighed by its shape and by what the file says of it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.errors import InputError
from analysis.limits import LOWEST_PULSE_RATE_HZ
from analysis.readers import refusals
from analysis.readers.choice import BELIEVABLE, CLOSE, NAMED, TITLES, Offer, same_heart_rate, sketch
from analysis.readers.limits import HOUR_S, MINUTE_S, duration
from analysis.readers.request import MAX_RATE_HZ, UNIT_NAMES, UNITS, UNITS_S, Request, quoted
from analysis.readers.table import content, names
from analysis.readers.table.likeness import CLEAR, FAINT, Look, as_ecg, as_pulse
from analysis.readers.table.model import Column, Table
from analysis.readers.table.names import SAMPLED, ColumnRole
from analysis.readers.table.sampling import usual_rate_hz
from analysis.readers.table.timing import Timing, Trust, ranked, times_of, timings
from analysis.signals import COLOURS, Alternative, Ecg, Pulse, Reading, Source

LOWEST_RATE_HZ = {"waveform": LOWEST_PULSE_RATE_HZ, "ecg": 100}
MAX_TOGETHER = {"waveform": 8, "ecg": 4}
TRIAL_RATES_HZ = (30, 100, 300, 1000)  # at which a signal without a rate is looked at
USUAL_BPM = (35, 135)  # a guessed clock that gives another heart rate is not believed
GLIMPSE_S = 6
MAX_SPAN_RATIO = 20  # the cost of an analysis follows its span, which may be this many times that of its samples
ECG_RANGE_MV = (0.02, 100)


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A column at the rate that suits it, which is 0 if there is none. `timing` is the file's own."""

    column: Column
    look: Look
    rate_hz: float
    timing: Timing | None
    weight: float


def wave_offers(table: Table, signals: list[Column], request: Request) -> list[Offer]:
    passed_over = (ColumnRole.OTHER, ColumnRole.INTERVAL, ColumnRole.BEAT, ColumnRole.GAP)
    columns = [column for column in signals if column.role not in passed_over or request.chooses(column.name)]
    found, alone = timings(table, request), sum(column.lively for column in columns) == 1
    candidates = [_candidate(table, column, ranked(found, table, column), alone, request) for column in columns]
    offers = [_refusal(table, one, request) or _offer(table, one, candidates, found, request) for one in candidates]
    # A flag or a counter that nobody called a signal is not worth a refusal of its own.
    return [offer for offer in offers if offer.weight or request.chooses(offer.source.channel)]


def _candidate(table: Table, column: Column, found: list[Timing], alone: bool, request: Request) -> _Candidate:
    """On the most trustworthy timing. One that is only a guess must make the column look like a heart."""
    timing = next((timing for timing in found if timing.trust < Trust.GUESSED), None)
    if not (timing or request.rate_hz):
        looks = {guess: _look(table, column, guess.rate_hz) for guess in found}
        usual = [
            guess for guess, look in looks.items() if look.likeness > FAINT and USUAL_BPM[0] < look.bpm < USUAL_BPM[1]
        ]
        timing = max(usual, key=lambda guess: looks[guess].likeness, default=None)
    rate_hz = request.rate_hz or (timing.rate_hz if timing else 0)
    look = max(
        (_look(table, column, hz) for hz in ([rate_hz] if rate_hz else TRIAL_RATES_HZ)), key=lambda k: k.likeness
    )

    merit = 1 + look.likeness / 10 if look.kind == "ecg" and look.likeness > CLEAR else look.likeness
    if not column.lively:  # a sensor that is named but dead is read only if nothing else is, and is inconclusive
        weight = BELIEVABLE - 0.01 if column.role in SAMPLED else 0
    elif column.role in SAMPLED:
        weight = NAMED + merit
    else:
        weight = 0.55 * merit + (BELIEVABLE if request.rate_hz and len(table.columns) == 1 else 0.1 if alone else 0)
        weight = min(weight, NAMED - 0.1) + (0.14 if _is_hinted(table, column, look) else 0)
        if ColumnRole.OTHER in table.subjects and not table.subjects & set(SAMPLED):
            weight *= 0.35
    return _Candidate(column, look, rate_hz, timing, weight)


def _look(table: Table, column: Column, rate_hz: float) -> Look:
    """Only its shape can make a column an ECG, unless it is called one; never if it is called a pulse."""
    if not column.lively or rate_hz < LOWEST_PULSE_RATE_HZ:
        return Look("ecg" if column.role is ColumnRole.ECG else "waveform")
    if column.role in SAMPLED:
        return (as_ecg if column.role is ColumnRole.ECG else as_pulse)(column.values, rate_hz)
    pulse, ecg = as_pulse(column.values, rate_hz), as_ecg(column.values, rate_hz)
    if _is_hinted(table, column, ecg):
        return ecg if ecg.likeness >= pulse.likeness - FAINT else pulse
    return ecg if ecg.likeness > max(CLEAR, pulse.likeness - FAINT) and not content.is_held(column.values) else pulse


def _is_hinted(table: Table, column: Column, look: Look) -> bool:
    """Whether the words around the column speak of this kind of signal, and not of the other."""
    said = (table.subjects | names.subjects([column.name])) & set(SAMPLED)
    return said == {ColumnRole.ECG if look.kind == "ecg" else ColumnRole.PULSE}


def _refusal(table: Table, one: _Candidate, request: Request) -> Offer | None:
    column, kind, name = one.column, one.look.kind, one.column.name
    named, called_rate = column.role in SAMPLED, column.role is ColumnRole.HEART_RATE
    if not named and content.is_heart_rate(column.values) and (called_rate or np.ptp(content.excerpt(column.values))):
        untimed = not one.rate_hz and (called_rate or not content.is_wave(column.values))
        if untimed or content.is_held(column.values) or one.look.likeness < (CLEAR if called_rate else FAINT):
            unless = "" if one.rate_hz else " If it is a waveform after all, give its sampling rate."
            return Offer.refusal(refusals.heart_rates(name, unless), 0.18 if called_rate else 0.16, name)
    least = 0.1 if column.lively or named else 0
    if not one.rate_hz:
        cause = "The file has no times and does not state its sampling rate."
        for clock in (table.having(ColumnRole.TIME) or table.clocks)[:1]:
            cause = f"“{clock.name}” does not tell the sampling rate: its unit is unknown, or its times were cut short."
        cause += " Give the sampling rate in Hz (samples per second); the device's manual or sketch states it."
        if not named and content.interval_unit(column.values):
            cause += " If the values are intervals, give their unit."
        return Offer.refusal(refusals.NeedsRate(cause), max(one.weight, least), name)
    if one.rate_hz < 0.99 * LOWEST_RATE_HZ[kind]:
        error = InputError(
            f"“{name}” has {one.rate_hz:.3g} samples a second, and {TITLES[kind]} needs {LOWEST_RATE_HZ[kind]} or "
            f"more. If that is wrong, give the sampling rate or the unit of the times. Otherwise: {refusals.INSTEAD}"
        )
        return Offer.refusal(error, 0.19 if named and column.lively else least, name)
    if one.weight < BELIEVABLE and not (named or request.chooses(name)):
        error = InputError(
            f"“{name}” does not look like a pulse or an ECG at {one.rate_hz:.4g} samples a second. If the rate is "
            "wrong, give it. To analyse the signal all the same, choose it as the channel."
        )
        return Offer.refusal(error, least + one.weight / 4, name)
    return None


def _offer(table: Table, one: _Candidate, candidates: list[_Candidate], found: list[Timing], request: Request) -> Offer:
    column, timing, notes, guesses = one.column, one.timing, [], []
    glimpse = column.values[len(column.values) // 4 :][: round(GLIMPSE_S * one.rate_hz)]
    said = f"“{column.name}” was read as {TITLES[one.look.kind]}"
    if column.role not in SAMPLED and (request.chooses(column.name) or _is_hinted(table, column, one.look)):
        notes.append(f"{said}.")
    elif column.role not in SAMPLED:
        guesses.append(f"The file does not say what it holds. {said}, going by its shape.")
    source = Source(table.format, one.look.kind, column.name, notes=tuple(notes), guesses=tuple(guesses))
    start_s = 0.0
    if timing and timing.clock and not request.rate_hz:
        start_s = float(np.nanmin(timing.clock.values[:100], initial=timing.clock.values[-1])) * UNITS_S[timing.unit]
        stated_hz = next((other.rate_hz for other in found if not other.clock), None)
        said = f"It was read at {one.rate_hz:.4g} Hz, going by “{timing.clock.name}” in {UNIT_NAMES[timing.unit]}."
        if stated_hz and abs(stated_hz / one.rate_hz - 1) > 0.2:
            other = Alternative(f"At {stated_hz:g} Hz", column.name, stated_hz, sketch=sketch(glimpse))
            source = source.amended(guesses=[f"The file states {stated_hz:g} Hz. {said}"], alternatives=(other,))
        elif not stated_hz and timing.trust is not Trust.CLOCK:
            source = source.amended(guesses=[f"The file states neither its rate nor the unit of its times. {said}"])
    read = partial(_read, table, one, [one] if request.chooses(column.name) else candidates, request)
    return Offer(source, one.weight, read, bpm=one.look.bpm, start_s=start_s, glimpse=glimpse)


def _together(one: _Candidate, candidates: list[_Candidate]) -> list[Column]:
    """The channels among which the analysis takes the clearest. Those without a name must agree with this one."""
    named = one.column.role in SAMPLED
    alike = [
        c for c in candidates if (c.look.kind, c.timing, c.column.role in SAMPLED) == (one.look.kind, one.timing, named)
    ]
    if not named:
        alike = [c for c in alike if one.weight - c.weight < CLOSE and same_heart_rate(one.look.bpm, c.look.bpm)]
    best = sorted((c for c in alike if c is one or c.weight >= BELIEVABLE), key=lambda c: (c is not one, -c.weight))
    return [other.column for other in alike if other in best[: MAX_TOGETHER[one.look.kind]]]


def _read(table: Table, one: _Candidate, candidates: list[_Candidate], request: Request, source: Source) -> Reading:
    columns, colours = _together(one, candidates), _camera_colours(table)
    camera = all(column in colours for column in columns)
    if camera and not request.chooses(one.column.name):  # a dead colour too, as from a video
        columns = sorted(colours, key=lambda column: COLOURS.index(colours[column]))
    clock = times_of(table, one.timing, camera, request)
    keep = np.r_[True, clock.times_s[1:] > clock.times_s[:-1]]
    rows = slice(None) if keep.all() else keep
    times_s = clock.times_s[rows] - clock.times_s[0]
    rate_hz = usual_rate_hz(times_s)
    if rate_hz is None or rate_hz > MAX_RATE_HZ:
        raise InputError("The times do not give a possible sampling rate. Give the sampling rate.")
    if times_s[-1] > max(HOUR_S, MAX_SPAN_RATIO * len(times_s) / rate_hz):
        span, times_s = duration(times_s[-1]), np.cumsum(np.diff(times_s, prepend=0).clip(max=MINUTE_S))
        clock.warnings.append(f"The times span {span}, nearly all of it gaps. Each gap was shortened to a minute.")
    samples = np.column_stack([column.values[clock.order][rows] for column in columns])
    if not (one.column.lively or camera):
        samples[:] = 0
        clock.warnings.append(f"“{one.column.name}” is a constant, a flag or a counter, so it holds no signal.")
    if missing := int(np.isnan(samples).all(axis=1).sum() + np.sum(~keep)):
        said = clock.warnings if missing > 0.01 * len(keep) else clock.notes
        said.append(f"Samples that are missing, or have no time of their own, are gaps: {missing:,} of {len(keep):,}.")
    channels = tuple(colours[column] if camera else column.name for column in columns)
    if len(channels) > 1:
        clock.notes.append(f"Of {quoted(channels)}, the clearest is used.")
    channel, unit = channels[0] if len(channels) == 1 else None, clock.unit if clock.unit in UNITS else None
    source = source.amended(clock.notes, clock.warnings, channel=channel, rate_hz=rate_hz, unit=unit)

    if one.look.kind == "ecg":  # in millivolts, if the file gives each lead a unit in which it is the size of an ECG
        scales = np.array([names.millivolts(lead.unit) or names.millivolts(lead.name) or 0 for lead in columns])
        sizes_mv = scales * [np.ptp(np.percentile(content.excerpt(lead.values), [1, 99])) for lead in columns]
        known = bool(scales.all() and ECG_RANGE_MV[0] < sizes_mv.max() < ECG_RANGE_MV[1])
        return Reading(Ecg(times_s, np.multiply(samples, scales if known else 1, out=samples), channels, known), source)
    if camera and max(np.nanmax(column.values) for column in colours) <= 1:
        samples *= 255
    measures = {names.words(column.name).replace(" ", "_"): column for column in table.columns if camera}
    frames = {name: measures[name].values[clock.order][rows] for name in names.FRAME_MEASURES if name in measures}
    return Reading(Pulse(times_s, samples, channels, camera, frames), source)


def _camera_colours(table: Table) -> dict[Column, str]:
    """The red, green and blue of a camera. A sensor's LEDs have no blue, or count past 255."""
    colours = {column: colour for column in table.having(ColumnRole.PULSE) if (colour := names.colour(column.name))}
    in_range = all(np.nanmin(column.values) >= 0 and np.nanmax(column.values) <= 256 for column in colours)
    return colours if in_range and sorted(colours.values()) == sorted(COLOURS) else {}
