"""Why a report says what it says, in a clinician's words and from the recording's own figures."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from analysis.ecg.conditioning import sampling_rate_hz, too_coarse
from analysis.limits import LOWEST_PULSE_RATE_HZ
from analysis.report import PATTERNS, Episode, Report
from analysis.rhythm.figures import spans_of, usable_intervals_s
from analysis.signals import Ecg, Floats, Pulse, Signal
from analysis.spans import inside, length_s
from analysis.verdict import shortest_s, too_short

_WORTH_A_WORD_S = 12  # of an AF-like run that is no episode
_MOSTLY_USABLE = 0.9
_ORDINALS = {2: "second", 3: "third", 4: "fourth"}
_RATE_CAVEATS = {
    "tachycardia": "Atrial flutter or another regular tachycardia can look like this; an ECG tells them apart.",
    "bradycardia": "Bigeminy whose premature beats raise no pulse can look like this, as can heart block.",
}
_RATE_CAVEATS_IN_ECG = {
    "tachycardia": "Read the strip for atrial flutter or another regular tachycardia.",
    "bradycardia": "Read the strip for heart block.",
}
# What went wrong, then what to do about it with a camera and with any other sensor.
_CAUSES = {
    "no_finger": (
        "the picture did not show a lit fingertip",
        "Cover the rear lens and the light with one fingertip.",
        "",
    ),
    "partly_covered": ("the lens was only partly covered", "Cover the whole lens with the pad of the finger.", ""),
    "clipped": (
        "the signal was at the end of the sensor's range",
        "Press more lightly, and move the finger a little away from the light.",
        "Lower the sensor's gain or brightness.",
    ),
    "motion": (
        "movement disturbed the signal",
        "Sit down, rest the hand and the phone on a table, and keep still.",
        "Sit down, rest the arm, and keep still.",
    ),
    "gap": (
        "part of the signal is missing",
        "Keep the camera page or app in front until it has finished.",
        "Check that the sensor stays in place and connected.",
    ),
    "lost_beats": ("the device lost beats", "", "Fit the sensor snugly, and moisten a chest strap's electrodes."),
    "lead_off": ("the electrodes had no contact", "", "Keep the skin on both electrodes until the recording ends."),
    "noise": ("noise hid the ECG", "", "Sit down, rest both arms, relax the grip, and keep still."),
    "no_pulse": (
        "no clear pulse showed in the signal",
        "Warm the hand, turn on the light, rest the fingertip lightly on the lens, and keep still.",
        "Warm the skin, fit the sensor snugly, keep still, and check that the channel and sampling rate are right.",
    ),
}


def explain(report: Report, signal: Signal, brief_af_s: float) -> tuple[str, ...]:
    intervals_s = usable_intervals_s(report.beats, report.episodes)
    opening = {"af": _af, "ectopy": _ectopy, "regular": _regular, "inconclusive": _inconclusive}[report.verdict]
    reasons = [*opening(report, intervals_s), *_patterns(report), *_rates(report, intervals_s)]
    reasons += [*_fast_runs(report, intervals_s), *_pauses(report)]
    if brief_af_s >= _WORTH_A_WORD_S and report.verdict in ("ectopy", "regular"):
        reasons.append(
            f"An irregular run of {_time(brief_af_s)} looked like AF, but was too short or too unclear for an episode. "
            + ("Read it on the strip." if report.signal == "ecg" else "A longer recording or an ECG would settle it.")
        )
    return (*reasons, *_quality(report, signal))


def _af(report: Report, intervals_s: Floats) -> Iterator[str]:
    spans = spans_of(report.episodes, "af")
    within_s = np.where(inside(report.beats.time_s, spans), intervals_s, np.nan)
    longest = f", the longest {_time(max(end - start for start, end in spans))}" if len(spans) > 1 else ""
    yield (
        f"Possible AF in {_share(report.figures.af_burden)} of the usable time: "
        f"{_count(len(spans), 'episode')} lasting {_time(length_s(spans))}{longest}."
    )
    yield f"The beats there are irregularly irregular, at {60 / np.nanmean(within_s):.0f} bpm{_changes(within_s)}."
    if report.signal == "ecg":
        yield "This is an automatic reading. It is only possible AF until a clinician has read the strip."
    else:
        yield "Beat timing cannot diagnose AF. Confirm it with an ECG."


def _ectopy(report: Report, intervals_s: Floats) -> Iterator[str]:
    yield f"No AF episode. The rhythm, at {report.figures.heart_rate_bpm:.0f} bpm, has {_premature(report)}."
    yield from _inferred(report)


def _regular(report: Report, intervals_s: Floats) -> Iterator[str]:
    usable_s = report.figures.usable_fraction * report.duration_s
    rate_bpm = report.figures.heart_rate_bpm
    yield f"A regular rhythm at {rate_bpm:.0f} bpm, with no AF episode in {_time(usable_s)} of usable signal."
    if report.figures.premature["total"]:
        yield f"It has {_premature(report)}."
        yield from _inferred(report)
    yield "AF that comes and goes can be absent from any one recording."


def _inconclusive(report: Report, intervals_s: Floats) -> Iterator[str]:
    usable_s = report.figures.usable_fraction * report.duration_s
    if usable_s < 1:
        yield f"No usable {'ECG' if report.signal == 'ecg' else 'pulse'} was found."
    elif report.af_probability is None:
        yield "Too few beats were found to judge the rhythm."
    elif report.figures.heart_rate_bpm is None:
        yield "Only scraps of the signal are usable, too short to give a heart rate or to judge the rhythm."
    elif too_short(usable_s, report.signal):
        needed_s = shortest_s(report.signal)
        yield f"Only {int(usable_s)} s of the signal is usable, and judging the rhythm needs {needed_s} s."
        if report.af_probability >= 0.5:
            yield "What there is looks irregular, so it is worth recording again soon."
    else:
        yield (
            f"The rhythm is irregular in places{_changes(intervals_s)}, but not clearly enough, or for long enough, "
            "to tell AF from premature beats, breathing or noise."
        )
    if report.signal == "ecg":
        yield "Read the strip, or record again."
    else:
        yield "Record again for two minutes, or take an ECG."


def _premature(report: Report) -> str:
    """The total, and then the origins. While any is unsure, the counts of the named ones are only the least."""
    counts = report.figures.premature
    least = "at least " if counts["unsure"] else ""
    names = {"pac": "atrial", "pvc": "ventricular"}
    origins = [f"{least}{counts[key]:,} possibly {name}" for key, name in names.items() if counts[key]]
    if counts["unsure"]:
        origins.insert(0, f"{counts['unsure']:,} of uncertain origin" if origins else "origin uncertain")
    total = _count(int(counts["total"] or 0), "premature beat")
    return f"{total} ({_share(counts['burden'])} of beats: {', '.join(origins)})"


def _inferred(report: Report) -> Iterator[str]:
    figures = report.figures
    if pulseless := figures.premature["pulseless"]:
        verb = "was" if pulseless == 1 else "were"
        sentence = f"{pulseless:,} of them raised no pulse and {verb} inferred from the pause."
        if f"{figures.pulse_rate_bpm:.0f}" != f"{figures.heart_rate_bpm:.0f}":
            sentence += f" The pulse that was seen ran at {figures.pulse_rate_bpm:.0f} bpm."
        yield sentence


def _patterns(report: Report) -> Iterator[str]:
    for kind, period in PATTERNS.items():
        if found := _of(report, kind):
            yield (
                f"{kind.capitalize()}: every {_ORDINALS[period]} beat is premature in {_count(len(found), 'run')}, "
                f"lasting {_time(length_s(spans_of(found, kind)))}."
            )


def _rates(report: Report, intervals_s: Floats) -> Iterator[str]:
    caveats = _RATE_CAVEATS_IN_ECG if report.signal == "ecg" else _RATE_CAVEATS
    for kind, caveat in caveats.items():
        if spans := spans_of(report.episodes, kind):
            rate_bpm = 60 / np.nanmean(intervals_s[inside(report.beats.time_s, spans)])
            yield f"{kind.capitalize()} at {rate_bpm:.0f} bpm for {_time(length_s(spans))}. {caveat}"


def _fast_runs(report: Report, intervals_s: Floats) -> Iterator[str]:
    if found := _of(report, "fast_run"):
        longest = max(found, key=lambda run: run.end_s - run.start_s)
        rate_bpm = 60 / np.nanmean(intervals_s[inside(report.beats.time_s, [(longest.start_s + 0.01, longest.end_s)])])
        size = f"{_time(longest.end_s - longest.start_s)} at {rate_bpm:.0f} bpm"
        yield f"{_count(len(found), 'fast run')} of abrupt onset, {'the longest ' if found[1:] else 'lasting '}{size}."


def _pauses(report: Report) -> Iterator[str]:
    if pauses := _of(report, "pause"):
        longest_s = max(pause.end_s - pause.start_s for pause in pauses)
        length = f"of {longest_s:.1f} s" if len(pauses) == 1 else f"of up to {longest_s:.1f} s"
        caveat = (
            "Check it on the strip." if report.signal == "ecg" else "Beats that the sensor missed can look like this."
        )
        yield f"{_count(len(pauses), 'pause')} {length}. {caveat}"


def _quality(report: Report, signal: Signal) -> Iterator[str]:
    if isinstance(signal, Pulse) and 0 < signal.rate_hz < LOWEST_PULSE_RATE_HZ:
        yield f"At {signal.rate_hz:.2g} samples a second the signal cannot show single beats. Record at 25 or more."
        return
    if isinstance(signal, Ecg) and too_coarse(signal):
        rate_hz = sampling_rate_hz(signal)
        yield f"At {rate_hz:.0f} samples a second the signal cannot show the shape of a beat. Record at 100 or more."
        return
    lost: Counter[str] = Counter()
    for artifact in _of(report, "artifact"):
        lost[artifact.cause or "no_pulse"] += round(1000 * (artifact.end_s - artifact.start_s))
    if lost and report.figures.usable_fraction < _MOSTLY_USABLE:
        what, with_camera, with_sensor = _CAUSES[lost.most_common(1)[0][0]]
        sentence = f"{_share(1 - report.figures.usable_fraction)} of the recording was left out, mostly because {what}."
        remedy = with_camera if isinstance(signal, Pulse) and signal.camera else with_sensor or with_camera
        yield f"{sentence} {remedy}" if report.verdict == "inconclusive" else sentence
    elif losses := [artifact for artifact in _of(report, "artifact") if artifact.cause == "lost_beats"]:
        yield (
            f"The device seems to have lost or added beats in {_count(len(losses), 'place')}, "
            f"so {_time(length_s(spans_of(losses, 'artifact')))} was left out. A true pause there would go unreported."
        )
    if lost["noise"]:
        yield "Look at the noisy parts on the strip: ventricular flutter or fibrillation can pass for noise."


def _of(report: Report, kind: str) -> list[Episode]:
    return [episode for episode in report.episodes if episode.kind == kind]


def _changes(intervals_s: Floats) -> str:
    changes_s = np.abs(np.diff(intervals_s))
    if np.isnan(changes_s).all():
        return ""
    return f" (one interval differs from the next by {1000 * np.nanmean(changes_s):.0f} ms on average)"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _share(fraction: float | None) -> str:
    return "under 1%" if (fraction or 0) < 0.01 else f"{fraction:.0%}"


def _time(seconds: float) -> str:
    minutes, rest_s = divmod(round(seconds), 60)
    parts = zip(divmod(minutes, 60), ("h", "min"), strict=True) if minutes >= 60 else ((minutes, "min"), (rest_s, "s"))
    return " ".join(f"{amount} {unit}" for amount, unit in parts if amount) or "under 1 s"
