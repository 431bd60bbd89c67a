"""A report's Observations, without the elements that they all share."""

import uuid
from collections.abc import Iterator

from afweb.exports import phrases
from afweb.exports.fhir import elements
from afweb.exports.fhir.elements import HL7, LOINC, Json, coded, concept, instant, local, measure
from afweb.review.reports import ReportedEpisode, ReviewedReport

RHYTHM = "8884-9"
VITAL_SIGN = {"category": [concept(f"{HL7}/observation-category", "vital-signs", "Vital Signs")]}


def rhythm(report: ReviewedReport, kind: str) -> Json:
    result = report.result
    is_diagnosed = result.signal == "ecg" and result.signature is not None and result.verdict == "af"
    return elements.rhythm(kind, is_diagnosed)


def when(report: ReviewedReport, start_s: float = 0, end_s: float | None = None) -> Json:
    """A period only where the recording's own time is known."""
    start = report.timebase.time(start_s)
    end = report.timebase.time(report.result.duration_s if end_s is None else end_s)
    if start is None or end is None:
        return _moment(report)
    return {"effectivePeriod": {"start": instant(start, "seconds"), "end": instant(end, "seconds")}}


def _moment(report: ReviewedReport, time_s: float = 0) -> Json:
    return {"effectiveDateTime": instant(report.timebase.time(time_s) or report.subject.taken_at, "seconds")}


def _id(recording_id: str, name: str) -> uuid.UUID:
    return uuid.uuid5(uuid.UUID(recording_id), name)


def _observation(report: ReviewedReport, content: Json, name: str = "") -> Json:
    """Its id follows from its code, or from `name` where there can be several with that code."""
    pk = _id(report.subject.recording_id, name or content["code"]["coding"][0]["code"])
    return elements.resource("Observation", pk) | content


def measured(report: ReviewedReport) -> Iterator[Json]:
    """What the recording shows."""
    result = report.result
    note = {"note": [{"text": phrases.notice(result.caveat, report.subject.patient.simulated)}]}
    verdict = {
        "code": concept(LOINC, RHYTHM, "Heart rate rhythm"),
        "valueCodeableConcept": rhythm(report, result.verdict),
    }
    yield _observation(report, verdict | note | when(report))
    # FHIR's profile of a heart rate is met by a moment, and systems that chart vital signs read no period.
    heart_rate = measure(concept(LOINC, "8867-4", "Heart rate"), result.figures.heart_rate_bpm, "/min")
    yield _observation(report, heart_rate | VITAL_SIGN | _moment(report))
    for content in _findings(report):
        yield _observation(report, content | note | when(report))
    for content in _figures(report):
        yield _observation(report, content | when(report))
    for episode in report.episodes:
        if episode.stands:
            yield _episode(report, episode) | note


def _findings(report: ReviewedReport) -> Iterator[Json]:
    result = report.result
    burden = local("possible-af-burden", "Share of usable time in possible AF")
    if result.verdict == "af" and result.rhythm == "AF":
        burden["text"] = "Share of usable time in AF"
    yield measure(burden, result.figures.af_burden, "%")
    headline = rhythm(report, result.gravest.kind) | {"text": result.headline}
    yield {"code": local("gravest-finding", "The gravest finding"), "valueCodeableConcept": headline}
    if result.disagreement:
        code = local("reviewed-rhythm", "The rhythm that the reviewed episodes give")
        yield {"code": code, "valueCodeableConcept": rhythm(report, result.suggested)}


def _figures(report: ReviewedReport) -> Iterator[Json]:
    figures, summary = report.result.figures, report.summary
    yield measure(local("premature-burden", "Share of beats that are premature"), figures.premature["burden"], "%")
    yield measure(local("usable-signal", "Share of the recording that is usable"), figures.usable_fraction, "%")
    if seen_bpm := report.result.seen_pulse_bpm:
        yield measure(local("seen-pulse-rate", "Rate of the pulses that were seen"), seen_bpm, "/min")
    if summary.rate_in_af_bpm:
        yield measure(local("rate-in-af", "Mean heart rate in AF"), summary.rate_in_af_bpm, "/min")
        yield measure(local("rate-outside-af", "Mean heart rate outside AF"), summary.rate_outside_af_bpm, "/min")
    if figures.premature["total"]:
        yield _premature_beats(figures.premature)


def _premature_beats(counts: dict[str, float | None]) -> Json:
    """While the origin of any is unsure, the counts of PACs and PVCs are only the least."""
    titles = {"pac": "Probable PACs", "pvc": "Probable PVCs", "unsure": "Premature beats of unsure origin"}
    parts = {key: measure(local(f"{key}-count", title), counts[key] or 0, "{beats}") for key, title in titles.items()}
    if counts["unsure"]:
        for origin in ("pac", "pvc"):
            parts[origin]["valueQuantity"]["comparator"] = ">="
    total = measure(local("premature-count", "Premature beats"), counts["total"], "{beats}")
    return total | {"component": list(parts.values())}


def _episode(report: ReviewedReport, episode: ReportedEpisode) -> Json:
    components = [
        _onset(episode.start_s),
        measure(local("duration", "Duration"), episode.length_s, "s"),
        {"code": local("review", "Clinician's decision"), "valueCodeableConcept": coded(episode.review)},
    ]
    if episode.review != "pending":
        together = local("decided-together", "Decided in one step with other episodes")
        components.append({"code": together, "valueBoolean": episode.together})
    if episode.rate_bpm and episode.kind != "pause":
        components.append(_rate(episode.rate_bpm))
    return elements.resource("Observation", episode.id) | {
        "code": local("rhythm-episode", "Rhythm episode"),
        **when(report, episode.start_s, episode.end_s),
        "valueCodeableConcept": rhythm(report, episode.kind) | {"text": episode.title},
        "component": components,
    }


def _onset(time_s: float) -> Json:
    return measure(local("onset", "Time into the recording"), time_s, "s")


def _rate(rate_bpm: float) -> Json:
    return measure(local("rate", "Mean heart rate"), rate_bpm, "/min")


def symptoms(report: ReviewedReport) -> Iterator[Json]:
    """What the patient felt. One that has a time comes with the rhythm at that time."""
    if report.subject.symptoms:
        untimed = {"code": local("symptoms", "Symptoms reported"), "valueString": report.subject.symptoms}
        yield _observation(report, untimed | when(report))
    for symptom in report.summary.symptoms:
        content: Json = {"code": local("timed-symptom", "Symptom at a time"), "valueString": symptom.text}
        if symptom.time_s is None:
            content["note"] = [{"text": f"{symptom.rhythm}: {symptom.when}."}]
        else:
            shown = rhythm(report, symptom.kind) | {"text": symptom.rhythm}
            at_the_time = {"code": local("rhythm-at-symptom", "Rhythm at the time"), "valueCodeableConcept": shown}
            rate = [_rate(symptom.rate_bpm)] if symptom.rate_bpm else []
            content |= _moment(report, symptom.time_s) | {"component": [_onset(symptom.time_s), at_the_time, *rate]}
        yield _observation(report, content, symptom.id)


def follow_up(report: ReviewedReport) -> Iterator[Json]:
    """The plan, and each addendum. One that an ECG made points to the rhythm in that ECG's own Bundle."""
    signature = report.result.signature
    if plan := (signature.plan or signature.follow_up) if signature else report.follow_up:
        yield _observation(report, {"code": local("plan", "Plan or follow-up"), "valueCodeableConcept": coded(plan)})
    for added in report.addenda:
        _, text = phrases.addendum(report, added)
        content: Json = {
            "code": local("addendum", "Addendum"),
            "status": "final",
            "issued": instant(added.at),
            "effectiveDateTime": instant(added.at, "seconds"),
            "valueCodeableConcept": coded(added.status or "cleared"),
            "note": [{"authorString": added.author, "time": instant(added.at, "seconds"), "text": text}],
        }
        if added.ecg:
            ecgs_rhythm = elements.identifier(_id(added.ecg, RHYTHM))
            content["derivedFrom"] = [{"type": "Observation", "identifier": ecgs_rhythm}]
        yield _observation(report, content, f"addendum {instant(added.at)}")
