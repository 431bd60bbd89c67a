"""Keeping `Finding`, `StoredHour` and `Case` equal to what the log says. Call these with the recording locked."""

from collections.abc import Iterable
from itertools import groupby
from uuid import UUID

import msgspec

from afweb.recordings.models import Analysis
from afweb.review import ecgs, frozen, hours, replay, reports, reviewed, symptoms, triage
from afweb.review.concerns import GRAVEST_FIRST
from afweb.review.hours import Hour
from afweb.review.models import Action, Case, Finding, Queue, Step, StoredHour, Urgency
from afweb.review.state import FORMAT, State, StoredState, latest_of, state_of
from analysis.spans import Span, merged

REVIEWED = (
    *("review", "reviewed_kind", "reviewed_origin", "reviewed_start_s", "reviewed_end_s"),
    *("reviewed_by_id", "reviewed_at", "note", "together"),
)
BATCH = 500


def write_all(state: State) -> State:
    """Replay the whole log into the tables of episodes and hours. Returns the state that reads from them."""
    recording, analysis = state.recording, state.analysis
    if analysis is None:
        return state
    reports.store_kept(recording)
    replayed = State(recording, analysis, state.history)
    recording.findings.filter(current=True).exclude(analysis=analysis).update(current=False)
    _save_findings(replayed.findings)
    _save_hours(analysis, dict(enumerate(replayed.hours)))
    return StoredState(recording, analysis, state.history)


def write_edit(state: State, edit: Action) -> tuple[list[Finding], list[UUID]]:
    """Bring up to date what one edit touches, now that it has been made or undone.

    Returns the episodes that are new or changed, and the ids of those that are gone.
    """
    analysis, named = state.analysed, set(replay.episodes_named(edit))
    before = Finding.objects.in_bulk(named)
    detected = {pk: each.as_found for pk, each in before.items() if not each.added}
    after = {each.pk: each for each in replay.findings(analysis, detected, state.edits, only=named)}
    spans = [(time_s, time_s) for time_s in replay.beats_named(edit)]
    for pk in before.keys() | after.keys():
        old, new = before.get(pk), after.get(pk)
        if old and new:
            new.rate_bpm = old.rate_bpm
        if _effect(old) != _effect(new):  # confirming has none
            spans += [span for each in (old, new) if each for span in _spans(each)]
    changed = [each for pk, each in after.items() if pk not in before or _values(each) != _values(before[pk])]
    removed = list(before.keys() - after.keys())
    _save_findings(changed)
    if removed:
        Finding.objects.filter(pk__in=removed).delete()
    rates_bpm = _measure_again(state, spans)
    for each in changed:
        each.rate_bpm = rates_bpm.get(each.pk, each.rate_bpm)
    return replay.in_order(changed), removed


def _values(finding: Finding) -> list[object]:
    return [getattr(finding, name) for name in REVIEWED]


def _effect(finding: Finding | None) -> object:
    """All that the beats and the hours take from an episode."""
    if finding is None:
        return None
    return finding.stands, finding.as_reviewed, finding.is_changed and finding.review == "relabelled"


def _spans(finding: Finding) -> list[Span]:
    return [(finding.start_s, finding.end_s), (finding.reviewed_start_s, finding.reviewed_end_s)]


def _measure_again(state: State, spans: list[Span]) -> dict[UUID, float | None]:
    """Measure the hours that the spans reach, and the episodes there. Returns the rates that have changed."""
    analysis = state.analysed
    rates_bpm: dict[UUID, float | None] = {}
    reached = merged(reviewed.with_margin(analysis.beats.time_s, *span) for span in merged(spans))
    numbers = _hours_of(reached, analysis.duration_s)
    for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):  # of hours in a row
        rates_bpm |= _measure_hours(state, [number for _, number in run], reached)
    return rates_bpm


def _hours_of(spans: Iterable[Span], duration_s: float) -> list[int]:
    ends = ((hours.number_at(start_s, duration_s), hours.number_at(end_s, duration_s)) for start_s, end_s in spans)
    return sorted({number for first, last in ends for number in range(first, last + 1)})


def _measure_hours(state: State, numbers: list[int], reached: list[Span]) -> dict[UUID, float | None]:
    analysis, duration_s = state.analysed, state.analysed.duration_s
    start_s, end_s = hours.span_of(numbers[0], duration_s)[0], hours.span_of(numbers[-1], duration_s)[1]
    window = state.window(start_s, end_s)
    affected = [each for each in window.findings if _reaches(each, reached)]
    # An episode's rate is that of its whole length, and it counts in the hour where it starts.
    wider = _hours_of(((each.reviewed_start_s, each.reviewed_end_s) for each in affected), duration_s)
    if wider and (wider[0] < numbers[0] or wider[-1] > numbers[-1]):
        numbers = list(range(min(wider[0], numbers[0]), max(wider[-1], numbers[-1]) + 1))
        window = state.window(hours.span_of(numbers[0], duration_s)[0], hours.span_of(numbers[-1], duration_s)[1])
    to_rate, rated = {each.pk for each in affected}, []
    for each in (each for each in window.findings if each.pk in to_rate):
        rate_bpm = window.rate_bpm(each.reviewed_start_s, each.reviewed_end_s)
        if rate_bpm != each.rate_bpm:
            each.rate_bpm = rate_bpm
            rated.append(each)
    _save_findings(rated)
    _save_hours(analysis, {number: hours.measure(number, window, analysis) for number in numbers})
    return {each.pk: each.rate_bpm for each in rated}


def _reaches(finding: Finding, spans: list[Span]) -> bool:
    return any(finding.reviewed_start_s <= end_s and finding.reviewed_end_s >= start_s for start_s, end_s in spans)


def _save_findings(findings: list[Finding]) -> None:
    fields = (*REVIEWED, "rate_bpm")
    Finding.objects.bulk_create(findings, BATCH, update_conflicts=True, update_fields=fields, unique_fields=["id"])


def _save_hours(analysis: Analysis, measured: dict[int, Hour]) -> None:
    rows = [
        StoredHour(
            analysis=analysis, number=number, format=FORMAT, content=msgspec.json.encode(frozen.freeze(hour)).decode()
        )
        for number, hour in measured.items()
    ]
    StoredHour.objects.bulk_create(
        rows, BATCH, update_conflicts=True, update_fields=["format", "content"], unique_fields=["analysis", "number"]
    )


def write_case(state: State, announce: bool = False) -> Case:
    """Store where the recording stands. With `announce`, an alert that it did not have becomes due for an email."""
    recording, signed = state.recording, state.sign_off
    case = Case(
        recording=recording,
        clinic_id=recording.clinic_id,
        status=recording.status,
        revision=state.revision,
        format=FORMAT if isinstance(state, StoredState) or state.analysis is None else 0,
        queue=triage.queue(state),
        waiting_since=recording.created_at,
        assignee_id=state.assignee_id,
        symptoms=symptoms.in_words(state),
        conclusion=state.conclusion or "",
        signed_by=signed.user if signed else None,
        signed_at=signed.at if signed else None,
        follow_up=state.follow_up,
        ecg_id=state.ecg_id,
    )
    case.has_symptoms = bool(case.symptoms)
    if case.queue == Queue.FOLLOW_UP and (ordered := latest_of(state.history, Step.FOLLOWED_UP)):
        case.waiting_since = ordered.at
    if state.analysis is not None:
        _describe(case, state)
    if case.queue == Queue.REVIEW:
        _triage(case, state, announce)
    case.rank = triage.rank(case)
    case.save()
    return case


def _describe(case: Case, state: State) -> None:
    result = state.result
    figures, gravest = result.figures, result.gravest
    case.verdict, case.pending = result.verdict, result.decided.pending
    case.signal, case.duration_s = result.signal, result.duration_s
    case.finding, case.title, case.detail = gravest.kind, gravest.title, gravest.size
    case.origin = (gravest.longest and gravest.longest.origin) or ""
    case.kinds = " ".join(concern.kind for concern in result.concerns if concern.count)
    case.heart_rate_bpm, case.usable_fraction = figures.heart_rate_bpm, figures.usable_fraction
    case.af_burden, case.premature_burden = figures.af_burden, figures.premature["burden"]
    case.tachogram = "".join(hour.thumbnail for hour in state.hours)


def _triage(case: Case, state: State, announce: bool) -> None:
    earlier = triage.earlier_finding(state)
    if earlier and GRAVEST_FIRST.index(earlier) < GRAVEST_FIRST.index(case.finding) and earlier not in case.kind_list:
        case.earlier = earlier
    has_af = "af" in (case.verdict, earlier)
    af_is_new = has_af and not triage.known_af(state.recording.patient_id).exclude(pk=case.pk).exists()
    urgencies = triage.urgencies(state.result.concerns, earlier, af_is_new)
    case.urgency, case.alerts = urgencies[0], triage.alerts(urgencies)
    if case.alerts:
        had, was_due = Case.objects.filter(pk=case.pk).values_list("alerts", "notice_due").first() or ("", False)
        case.notice_due = was_due or (announce and not set(case.alerts.split()) <= set(had.split()))


def write_related(state: State, patient_id: UUID) -> None:
    """Whether AF is new, and whether an ECG is awaited, depend on the patient's other recordings."""
    waiting = Case.objects.filter(recording__patient=patient_id, queue=Queue.REVIEW, verdict="af")
    is_known = triage.known_af(patient_id).exists()
    outdated = [case for case in waiting if is_known == (Urgency.NEW_AF in case.alerts.split())]
    for case in (*outdated, *ecgs.answering(state.recording).filter(conclusion="")):
        write_case(state_of(case.recording), announce=True)
