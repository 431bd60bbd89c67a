"""Everything that a recording's report says: as it stands, or as it was signed the Nth time."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import takewhile
from zoneinfo import ZoneInfo

from django.http import Http404

from afweb import wording
from afweb.errors import Conflict
from afweb.patients.models import Patient
from afweb.recordings.models import Analysis, Recording, Status
from afweb.recordings.results import pack_beats, unpack_beats
from afweb.review import frozen
from afweb.review.models import Finding, Review, SignedReport, Step
from afweb.review.result import Result
from afweb.review.reviewed import Reviewed
from afweb.review.state import State, state_of
from afweb.review.summary import Summary
from analysis.report import Beats, Episode


@dataclass(frozen=True)
class PatientDetails:
    id: str
    name: str
    mrn: str
    date_of_birth: date | None
    sex: str
    simulated: bool
    cha2ds2_va: int | None
    risk_factors: tuple[str, ...]  # the names of those that score

    @classmethod
    def of(cls, patient: Patient) -> "PatientDetails":
        factors = tuple(factor.name for factor in patient.scoring_factors)
        identity = str(patient.pk), patient.name, patient.mrn, patient.date_of_birth, str(patient.sex)
        return cls(*identity, patient.simulated, patient.cha2ds2_va, factors)

    def age_on(self, day: date) -> int | None:
        return Patient(date_of_birth=self.date_of_birth).age_on(day)


@dataclass(frozen=True)
class Subject:
    """Whom and what a report is about. `symptoms` are those without a time."""

    patient: PatientDetails
    clinic_id: str
    clinic_name: str
    time_zone: str
    recording_id: str
    recorded_at: datetime | None
    taken_at: datetime
    symptoms: str

    def local(self, time: datetime) -> datetime:
        return time.astimezone(ZoneInfo(self.time_zone))


@dataclass(frozen=True)
class ReportedEpisode:
    """An episode that needed review, as reviewed. `found_as` is the detector's title for it, if it found it."""

    id: str
    kind: str
    origin: str | None
    title: str
    start_s: float
    end_s: float
    rate_bpm: float | None
    found_as: str
    confidence: float | None
    review: str
    together: bool
    reviewer: str
    note: str

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def stands(self) -> bool:
        return self.review != Review.REJECTED and self.kind != "artifact"


@dataclass(frozen=True)
class Addendum:
    """A follow-up that came after the signature. `ecg` is the id of the ECG's recording, if one settled it."""

    author_id: str | None
    author: str
    at: datetime
    status: str
    text: str
    note: str
    ecg: str | None


@dataclass(frozen=True)
class ReviewedReport:
    """`analysis` never changes, and gives the waves and how the file was read."""

    subject: Subject
    result: Result
    summary: Summary
    episodes: tuple[ReportedEpisode, ...]
    artifacts: tuple[Episode, ...]
    beats: Beats
    analysis: Analysis
    addenda: tuple[Addendum, ...] = ()
    follow_up: str = ""  # the latest that this version knows of

    @property
    def timebase(self) -> wording.Timebase:
        start = self.subject.recorded_at
        return wording.Timebase(start and self.subject.local(start), self.result.duration_s)

    @cached_property
    def reviewed(self) -> Reviewed:
        """The beats with the episodes that stand and the artifact, for charts."""
        standing = (each for each in self.episodes if each.stands)
        spans = (Episode(each.kind, each.start_s, each.end_s, each.confidence or 1, each.origin) for each in standing)
        return Reviewed(self.beats, tuple(sorted((*spans, *self.artifacts), key=lambda each: each.start_s)))


def report_of(recording: Recording, version: int | None = None) -> ReviewedReport:
    """The version asked for; or else the one that stands signed, or a draft while none does."""
    if recording.analysis is None:
        if recording.status == Status.FAILED:
            raise Conflict(f"This recording has no result, because it could not be analysed. {recording.error}")
        raise Conflict("This recording has no result yet. Try again when its analysis is done.")
    state = state_of(recording)
    if version is None and state.sign_off is None:
        return _as_it_stands(state)
    signed = recording.signed_reports.filter(version=state.versions if version is None else version).first()
    if signed is None:
        raise Http404(f"This recording has no version {version} of its report.")
    if signed.result is None:
        _fill(signed, _state_at(signed))
    result = frozen.thaw(signed.result, Result)
    analysis, addenda = signed.action.analysis, _addenda(state, signed)
    assert analysis is not None
    assert result.signature is not None
    return ReviewedReport(
        subject=frozen.thaw(signed.subject, Subject),
        result=result,
        summary=frozen.thaw(signed.summary, Summary),
        episodes=frozen.thaw(signed.episodes, tuple[ReportedEpisode, ...]),
        artifacts=frozen.thaw(signed.artifacts, tuple[Episode, ...]),
        beats=analysis.beats if signed.beats is None else unpack_beats(bytes(signed.beats)),
        analysis=analysis,
        addenda=addenda,
        follow_up=addenda[-1].status if addenda else result.signature.follow_up,
    )


def store(state: State) -> None:
    """Store what the sign-off that has just been logged says."""
    recording = state.recording
    signed = SignedReport(action=state.sign_off, recording=recording, patient=recording.patient, version=state.versions)
    _fill(signed, state)
    signed.save(force_insert=True)


def store_kept(recording: Recording) -> None:
    """Store in full the reports that release 0.1.0 signed, of which the upgrade kept the names and headlines."""
    for signed in recording.signed_reports.filter(result__isnull=True):
        _fill(signed, _state_at(signed))
        signed.save()


def addenda_of(state: State) -> tuple[Addendum, ...]:
    """Those of the version that stands signed."""
    signed = SignedReport.objects.filter(action=state.sign_off).only("kept").first() if state.sign_off else None
    return _addenda(state, signed) if signed else ()


def _addenda(state: State, signed: SignedReport) -> tuple[Addendum, ...]:
    names = (signed.kept or {}).get("names", {})
    later = (action for action in state.history if action.number > signed.action.number)
    return tuple(
        Addendum(
            author_id=str(action.user_id) if action.user_id else None,
            author=action.data.get("author") or names.get(str(action.user_id), ""),
            at=action.at,
            status=action.data["status"] or "",
            text=action.summary,
            note=action.note,
            ecg=action.data.get("ecg"),
        )
        for action in takewhile(lambda action: action.kind != Step.REOPENED, later)
        if action.kind == Step.FOLLOWED_UP
    )


def _state_at(signed: SignedReport) -> State:
    history = signed.recording.actions.filter(number__lte=signed.action.number).select_related("user")
    return State(signed.recording, signed.action.analysis, list(history))


def _fill(signed: SignedReport, state: State) -> None:
    report = _as_it_stands(state)
    signed.subject, signed.result = frozen.freeze(report.subject), frozen.freeze(report.result)
    signed.summary = frozen.freeze(report.summary)
    signed.episodes, signed.artifacts = frozen.freeze(report.episodes), frozen.freeze(report.artifacts)
    signed.beats = pack_beats(report.beats) if report.result.corrected else None


def _as_it_stands(state: State) -> ReviewedReport:
    flagged = (each for each in state.findings if (each.kind, each.reviewed_kind) != ("artifact", "artifact"))
    return ReviewedReport(
        subject=_subject(state),
        result=state.result,
        summary=state.summary,
        episodes=tuple(_reported(each, state) for each in flagged),
        artifacts=tuple(each for each in state.episodes if each.kind == "artifact"),
        beats=state.beats,
        analysis=state.analysed,
        follow_up=state.follow_up,
    )


def _subject(state: State) -> Subject:
    recording, clinic = state.recording, state.recording.clinic
    patient = recording.patient
    if kept := state.kept.get("patient"):
        born = kept["date_of_birth"]
        patient = Patient(**kept | {"date_of_birth": born and date.fromisoformat(born)})
    return Subject(
        patient=PatientDetails.of(patient),
        clinic_id=str(clinic.pk),
        clinic_name=clinic.name,
        time_zone=str(clinic.zone),
        recording_id=str(recording.pk),
        recorded_at=recording.recorded_at,
        taken_at=recording.taken_at,
        symptoms=recording.symptoms,
    )


def _reported(finding: Finding, state: State) -> ReportedEpisode:
    is_diagnosed = finding.stands and finding.reviewed_kind == state.result.verdict == "af"
    reviewer = state.kept.get("names", {}).get(str(finding.reviewed_by_id)) or str(finding.reviewed_by or "")
    return ReportedEpisode(
        id=str(finding.pk),
        kind=finding.reviewed_kind,
        origin=finding.reviewed_origin,
        title=state.result.rhythm if is_diagnosed else finding.title,
        start_s=finding.reviewed_start_s,
        end_s=finding.reviewed_end_s,
        rate_bpm=finding.rate_bpm,
        found_as="" if finding.added else wording.episode_title(finding.kind, finding.origin),
        confidence=finding.confidence,
        review=str(finding.review),
        together=finding.together,
        reviewer=reviewer,
        note=finding.note,
    )
