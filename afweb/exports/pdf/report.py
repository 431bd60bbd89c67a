"""What the report says, in the order in which a cardiologist looks for it."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from django.utils import timezone
from reportlab.platypus import Flowable, KeepTogether, Spacer

from afweb import wording
from afweb.exports import rates, strips
from afweb.exports.pdf import charts, typeset
from afweb.exports.pdf.axes import colour_of
from afweb.exports.pdf.typeset import (
    CELL,
    HEADING,
    LARGE,
    SMALL,
    STRONG,
    TITLE,
    bullets,
    figures,
    heading,
    table,
    words,
)
from afweb.exports.result import CAVEAT, SIMULATED, Result, length_s, milliseconds
from afweb.patients import risk
from afweb.review.models import Finding
from analysis.published import TITLES
from analysis.spans import length_s as total_s
from analysis.spans import merged

MOST_STRIPS = 10
MOST_LISTED = 24
HOUR_S = 3600
EDGE_S = 2  # about a beat
NAME = "Pulse rhythm report"
SOURCES = {"video": "Fingertip video", "waveform": "Pulse waveform", "beats": "Beat times, no waveform"}


def render(result: Result) -> bytes:
    patient, state = result.patient, result.state
    rhythm = charts.PrintedSeries(
        state.beats, result.intervals_s, state.episodes, result.analysis.duration_s, result.analysis.wave
    )
    story = [
        *_identity(result),
        *_finding(result),
        *heading("The whole recording", 220),
        charts.overview(rhythm),
        *_strips(result, rhythm),
        *_episodes(result),
        *_measures(result),
        *_quality(result),
        *_automatic(result),
    ]
    status = "Signed off" if state.sign_off else "Not reviewed"
    name = patient.name if len(patient.name) <= 80 else f"{patient.name[:80]}…"  # in full on the first page
    top = (f"{name} · MRN {patient.mrn}", " · ".join([NAME, status, *["SIMULATED"] * patient.simulated]))
    bottom = (
        f"{CAVEAT} {wording.NOTICE} Not a certified medical device.",
        f"afweb · recording {result.recording.pk} · printed {result.moment(timezone.now())}",
    )
    return typeset.document(story, NAME, top, bottom)


def _identity(result: Result) -> Iterator[Flowable]:
    patient, recording = result.patient, result.recording
    if patient.simulated:
        yield typeset.panel([words(SIMULATED, STRONG)], typeset.MUTED)
    born, age = patient.date_of_birth, patient.age_on(result.local(recording.taken_at).date())
    birth = f"{born.day} {born:%b %Y}" + ("" if age is None else f" (age {age})") if born else "Not recorded"
    sex = patient.get_sex_display() or "Not recorded"
    shares = (3, 1.9, 2.1, 1.3)
    yield figures([("Patient", patient.name), ("MRN", patient.mrn), ("Born", birth), ("Sex", sex)], STRONG, shares)
    when = "Recorded" if recording.recorded_at else "Uploaded (time of recording not given)"
    taken = [
        (when, result.moment(recording.taken_at)),
        ("Clinic", recording.clinic.name),
        ("Source", SOURCES.get(result.analysis.source.get("kind"), wording.MISSING)),
        ("Length", wording.duration(result.analysis.duration_s)),
    ]
    yield figures(taken, shares=shares)


def _finding(result: Result) -> Iterator[Flowable]:
    state, patient = result.state, result.patient
    # A pause must not be printed in the reassuring colour of the rhythm round it.
    colour = colour_of(result.beside[0] if result.beside and result.verdict != "af" else result.verdict)
    lines = [words(result.headline, TITLE, colour=colour), *map(words, result.summary)]
    if result.verdict != result.analysis.verdict:
        lines.append(words(f"Before review, the automatic result was: {wording.word(result.analysis.verdict)}."))
    elif result.verdict == "inconclusive":
        lines.append(words("This recording neither shows AF nor rules it out."))
    lines.append(words(result.review_status, STRONG))
    if state.sign_off and state.sign_off.note:
        lines.append(words(f"Clinician's note: {state.sign_off.note}"))
    if state.follow_up:
        lines.append(words(f"Follow-up: {wording.word(state.follow_up)}.", STRONG))
    yield typeset.panel([*lines, words(CAVEAT, SMALL)], colour)

    measured = result.figures
    burden = measured.premature["burden"]
    premature = f"{measured.premature['total']:,.0f} ({wording.percent(burden)})"
    headline = [
        ("Mean heart rate", wording.bpm(measured.heart_rate_bpm)),
        ("Possible AF burden", wording.percent(measured.af_burden)),
        (
            "Premature beats, outside AF" if "af" in result.by_kind else "Premature beats",
            wording.MISSING if burden is None else premature,
        ),
        ("Usable signal", wording.percent(measured.usable_fraction)),
    ]
    yield figures(headline, LARGE)
    yield Spacer(0, 3)
    yield words(f"Symptoms: {result.recording.symptoms or 'none given.'}")
    if patient.cha2ds2_va is not None:
        factors = "; ".join(factor.name for factor in patient.scoring_factors) or "no risk factors"
        yield words(f"CHA₂DS₂-VA on the day of printing: {patient.cha2ds2_va} of {risk.HIGHEST_SCORE} ({factors}).")


def _strips(result: Result, rhythm: charts.PrintedSeries) -> Iterator[Flowable]:
    chosen = strips.choose(result, charts.STRIP_S, MOST_STRIPS)
    what = "The pulse (PPG, not an ECG), each strip scaled to its own height"
    if not result.analysis.wave_layout:
        what = "The file holds no waveform, so each line is a beat"
    key = f"{what}. {charts.STRIP_MM_PER_S} mm/s, intervals in ms."
    key += " Times count from the start of the recording."
    if rhythm.beats.pulseless.any():
        key += " A ring marks a beat inferred from its pause."
    if (shown := sum(bool(strip.finding) for strip in chosen)) < len(result.standing):
        key += f" These are {shown} of {len(result.standing):,} episodes: the longest of each kind."
    opening = [words("Strips", HEADING), words(key, SMALL)]
    for strip in chosen:
        caption = strip.title
        if finding := strip.finding:
            caption += f" · from {_onset(result, finding)} · {_length(result, finding)}"
            caption += f" · {wording.word(finding.review).lower()}"
        title = words(caption, CELL, bold=True, space_before=5)
        yield KeepTogether([*opening, title, charts.strip(rhythm, strip.start_s)])
        opening = []


def _onset(result: Result, finding: Finding) -> str:
    """The time into the recording, and in a long one the time of day as well."""
    began, elapsed = result.recording.recorded_at, wording.elapsed(finding.reviewed_start_s)
    if finding.reviewed_start_s < EDGE_S:
        return "the start"
    if began is None or result.analysis.duration_s < HOUR_S:
        return elapsed
    time = result.local(began + timedelta(seconds=finding.reviewed_start_s))
    return f"{elapsed} ({time:%a %H:%M})"


def _length(result: Result, finding: Finding) -> str:
    """An episode that reaches either end of the recording may have lasted any time longer."""
    cut = min(finding.reviewed_start_s, result.analysis.duration_s - finding.reviewed_end_s) < EDGE_S
    length = wording.duration(length_s(finding))
    return f"≥ {length}" if cut else length


def _episodes(result: Result) -> Iterator[Flowable]:
    if not result.flagged:
        return
    ranked = list(dict.fromkeys([*strips.foremost(result), *result.flagged]))
    grave = [each for each in ranked if {each.kind, each.reviewed_kind} & {"af", "pause"}]
    listed = {*ranked[:MOST_LISTED], *grave[:MOST_LISTED], *[each for each in ranked if each.note][:MOST_LISTED]}
    times_s = result.state.beats.time_s
    rows = [
        [
            _onset(result, each),
            each.title,
            _length(result, each),
            wording.bpm(rates.mean_bpm(times_s, result.intervals_s, each.reviewed_start_s, each.reviewed_end_s)),
            _as_found(each),
            wording.word(each.review) + (f" by {each.reviewed_by}" if each.reviewed_by else ""),
            each.note,
        ]
        for each in result.flagged
        if each in listed
    ]
    header = ["From", "Episode", "Length", "Rate", "Confidence", "Decision", "Note"]
    shares = [3.6 if result.analysis.duration_s >= HOUR_S else 2.1, 5.3, 2.9, 2.1, 2.4, 4.6, 4.5]
    if not any(each.note for each in listed):
        header, shares, rows = header[:-1], shares[:-1], [row[:-1] for row in rows]
    yield from heading("Episodes")
    yield table(header, rows, shares)
    if len(rows) < len(ranked):
        left = f"{len(rows)} of {len(ranked):,} are listed: the longest of each kind, and those with a note."
        yield words(f"{left} The recording's page has them all.", SMALL)


def _as_found(finding: Finding) -> str:
    if finding.added:
        return "Added by a clinician"
    confidence = wording.percent(finding.confidence)
    found = wording.episode_title(finding.kind, finding.origin)
    return confidence if found == finding.title else f"{confidence}, as {found}"


def _quality(result: Result) -> Iterator[Flowable]:
    state, source = result.state, result.analysis.source
    usable_s = state.figures.usable_fraction * result.analysis.duration_s
    lines = [f"Usable: {wording.duration(usable_s)} ({wording.percent(state.figures.usable_fraction)})."]
    artifacts = [episode for episode in state.episodes if episode.kind == "artifact"]
    for cause in dict.fromkeys(episode.cause for episode in artifacts):
        lost_s = total_s(merged((each.start_s, each.end_s) for each in artifacts if each.cause == cause))
        lines[0] += f" {wording.word(cause or 'artifact')}: {wording.duration(lost_s)}."
    channel, rate_hz = source.get("channel"), source.get("rate_hz")
    read = [source.get("format"), channel and f"channel {channel}", rate_hz and f"{rate_hz:.4g} Hz"]
    lines += [f"Read as: {', '.join(filter(None, read))}.", *source.get("warnings", ())]
    yield from heading("Signal quality")
    yield from bullets(lines)


def _measures(result: Result) -> Iterator[Flowable]:
    if result.verdict == "inconclusive" or result.figures.heart_rate_bpm is None:
        return
    premature, variability = result.figures.premature, result.figures.variability
    slowest, fastest = rates.extremes_bpm(result.state.beats.time_s, result.intervals_s) or (None, None)
    longest = int(np.nanargmax(result.intervals_s))
    ends = wording.elapsed(result.state.beats.time_s[longest])
    rate = [
        ("Slowest minute", wording.bpm(slowest)),
        ("Fastest minute", wording.bpm(fastest)),
        ("Longest interval", f"{result.intervals_s[longest]:.2f} s, at {ends}"),
        ("SDNN, normal beats", milliseconds(variability["sdnn_ms"])),
        ("RMSSD, normal beats", milliseconds(variability["rmssd_ms"])),
    ]
    counts = {"pac": "Probable PACs", "pvc": "Probable PVCs", "unsure": "Origin unsure", "pulseless": "With no pulse"}
    yield from heading("Rate, variability and premature beats")
    yield figures(rate)
    if premature["total"]:
        yield figures(
            [(label, f"{premature[key]:,}") for key, label in ({"total": "Premature beats"} | counts).items()]
        )


def _automatic(result: Result) -> Iterator[Flowable]:
    analysis = result.analysis
    yield from heading(f"The automatic result: {wording.word(analysis.verdict)}")
    yield from bullets(analysis.reasons)
    methods = analysis.details["methods"]
    verdicts = [f"{title}, {wording.word(methods[key]['verdict'])}" for key, title in TITLES.items() if key in methods]
    closing = f"Detector {analysis.algorithm}, run on {result.moment(analysis.created_at)}."
    if result.state.corrected:
        closing += " The figures and charts above follow the clinician's corrections; these reasons do not."
    if verdicts:
        closing += f" Published methods, which do not decide the result: {'; '.join(verdicts)}."
    yield words(closing, SMALL, space_before=4)
