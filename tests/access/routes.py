"""Who may do what: every method of every URL, as a request that works for those who are allowed.

The walk fails for a URL, a method or an id field that is not here. A name in braces is an id from `world`.
"""

from dataclasses import dataclass, field

ANYONE = frozenset({"visitor", "staff", "clinician", "admin", "admin and clinician"})
MEMBERS = ANYONE - {"visitor"}
CLINICIANS = frozenset({"clinician", "admin and clinician"})
ADMINS = frozenset({"admin", "admin and clinician"})
FILE = object()  # stands for a small upload


@dataclass
class Call:
    line: str
    who: frozenset = MEMBERS
    body: dict = field(default_factory=dict)
    status: int | None = None  # for those allowed, where that is not a success
    reads: bool = False  # a POST that changes nothing

    def __post_init__(self):
        self.method, self.address = self.line.split()
        self.path, _, self.query = self.address.partition("?")
        self.reads = self.reads or self.method == "GET"
        self.is_api = self.path.startswith("/api/")


def api(line, *arguments, **options):
    return Call(line.replace(" ", " /api/v1/"), *arguments, **options)


def form(path, who=MEMBERS, body=None, **options):
    """A page, and the form on it."""
    return [Call(f"GET {path}", who, **options), Call(f"POST {path}", who, body or {}, **options)]


PATIENT = {"name": "New Patient", "mrn": "NEW-1", "date_of_birth": "1950-01-01"}
UPLOAD = {"file": FILE, "symptoms": "None", "recorded_at": "2020-01-01T00:00"}
READING = {"rate_hz": 100, "channel": "ppg"}
MOVE = {"patient": "{other_patient}", "reason": "Filed wrongly"}
SPAN = {"start_s": 1, "end_s": 35}
SCHEDULE = {"days": 7, "per_day": 2, "duration_s": 120}

OPEN = [
    *form("/sign-in/", ANYONE, {"username": "", "password": "wrong", "next": "/"}),
    *form("/sign-in/code/", ANYONE),
    *form("/password/", ANYONE, {"email": "nobody@example.org"}),
    *form("/password/nobody/wrong/", ANYONE),
    *form("/setup/wrong/", ANYONE, status=404),
    Call("GET /session/", ANYONE),
    Call("GET /record/", ANYONE),
    Call("GET /record/check/", ANYONE),
    Call("GET {plotly}", ANYONE),
    Call("GET /guide/", ANYONE),
    Call("GET /healthz", ANYONE),
    Call("GET /readyz", ANYONE, status=503),  # no worker runs here
    api("GET schema/", ANYONE),
    api("GET docs/", ANYONE),
    # These take a secret of their own, for which no session or token stands in.
    Call("GET /metrics", ANYONE, status=401),
    Call("GET /record/plan/", ANYONE, status=404),
    Call("POST /record/recordings/", ANYONE, {"file": FILE}, status=404),
    Call("GET /record/recordings/{recording}/", ANYONE, status=404),
]

PAGES = [
    Call("POST /sign-out/"),
    *form("/account/"),
    *form("/account/two-step/"),
    *form("/tokens/", body={"name": "New", "user": "{me}", "read_only": "yes"}),
    Call("POST /tokens/{token}/revoke/", ADMINS | {"staff"}),
    Call("GET /admin/", ADMINS),
    *form("/admin/users/new/", ADMINS, {"username": "new", "role": "staff"}),
    *form("/admin/users/{user}/", ADMINS, {"role": "clinician"}),
    Call("POST /admin/users/{user}/reset-password/", ADMINS),
    Call("POST /admin/users/{user}/reset-two-step/", ADMINS),
    Call("POST /admin/users/{user}/unlock/", ADMINS),
    *form("/admin/clinic/", ADMINS),
    Call("GET /admin/audit/?page=1&action=exported&since=2020-01-01T00:00", ADMINS),
    Call("GET /admin/audit/?user={user}&patient={patient}&target={recording}", ADMINS),
    *form("/", body={"query": "text"}, reads=True),
    Call("GET /?assignee={clinician}"),
    Call("GET /?queue=problems"),
    Call("GET /?queue=closed&page=1"),
    Call("GET /next/?after={recording}"),
    *form("/worklist.csv", reads=True),
    *form("/patients/", body={"query": "text"}, reads=True),
    *form("/patients/add/", body=PATIENT),
    Call("GET /patients/{patient}/?page=1"),
    *form("/patients/{patient}/edit/", body=PATIENT),
    *form("/patients/{patient}/risk/"),
    Call("GET /patients/{patient}/compare/?recording={recording}&recording={signed}"),
    Call("GET /patients/{patient}/export.zip"),
    *form("/patients/{patient}/erase/", ADMINS, {"mrn": "{mrn}"}),
    *form("/patients/{patient}/links/", body={"valid_days": 7, "duration_s": 120}),
    Call("POST /links/{link}/revoke/"),
    Call("GET /patients/{patient}/record/"),
    Call("GET /patients/{patient}/record/plan/"),
    Call("POST /patients/{patient}/record/recordings/", body=UPLOAD),
    Call("GET /patients/{patient}/record/recordings/{recording}/"),
    Call("GET /upload/"),
    Call("GET /upload/?patient={patient}"),
    Call("GET /recordings/{recording}/?analysis={analysis}"),
    Call("GET /recordings/{signed}/"),
    Call("GET /recordings/{failed}/"),
    Call("GET /recordings/{queued}/"),
    Call("GET /recordings/{recording}/panel/?analysis={analysis}"),
    Call("GET /recordings/{recording}/overview/?analysis={analysis}"),
    Call("GET /recordings/{recording}/window/?analysis={analysis}&start_s=0&end_s=10"),
    Call("GET /recordings/{recording}/poincare/?analysis={analysis}"),
    Call("GET /recordings/{recording}/cloud/?analysis={analysis}&x0=0&x1=2000&y0=0&y1=2000"),
    Call("POST /recordings/{failed}/retry/", body=READING),
    Call("POST /recordings/{symptomless}/dismiss/"),
    Call("POST /recordings/{failed}/dismiss/", CLINICIANS),  # it came with symptoms
    *form("/recordings/{recording}/move/", body=MOVE),
    Call("GET /recordings/{recording}/report.pdf"),
    Call("GET /recordings/{recording}/beats.csv"),
    Call("GET /recordings/{recording}/fhir.json"),
    Call("GET /recordings/{signed}/report.pdf?version=1"),
    Call("GET /monitoring/"),
    *form("/patients/{patient}/monitoring/", body=SCHEDULE),
    Call("GET /monitoring/{running_period}/"),
    Call("GET /monitoring/{ended_period}/"),
    Call("GET /monitoring/{signed_period}/"),
    Call("POST /monitoring/{running_period}/link/"),
    Call("POST /monitoring/{running_period}/end/"),
    Call("POST /monitoring/{ended_period}/sign-off/", CLINICIANS, {"conclusion": "inconclusive"}),
    Call("POST /monitoring/{signed_period}/reopen/", CLINICIANS, {"reason": "A second look"}),
    Call("GET /monitoring/{signed_period}/report.pdf?version=1"),
    Call("GET /monitoring/{signed_period}/fhir.json"),
]

API = [
    api("GET me/"),
    api("GET clinic/"),
    api("PATCH clinic/", ADMINS, {"time_zone": "Asia/Tokyo", "pause_s": 4, "keep_videos_days": 9}),
    api("GET users/", ADMINS),
    api("POST users/", ADMINS, {"username": "new", "name": "New", "email": "new@example.org"}),
    api("GET users/{user}/", ADMINS),
    api("PATCH users/{user}/", ADMINS, {"role": "clinician"}),
    api("POST users/{user}/reset-password/", ADMINS),
    api("POST users/{user}/reset-two-step/", ADMINS),
    api("POST users/{user}/unlock/", ADMINS),
    api("GET tokens/"),
    api("POST tokens/", body={"user": "{me}"}),
    api("POST tokens/{token}/revoke/", ADMINS | {"staff"}),
    api("GET audit/?action=exported&since=2020-01-01&until=2999-01-01", ADMINS),
    api("GET audit/?user={user}&patient={patient}&target={recording}", ADMINS),
    api("GET clinicians/"),
    api("GET worklist/"),
    api("GET worklist/?assignee={clinician}"),
    api("POST worklist/search/", body={"query": "text"}, reads=True),
    api("GET worklist.csv"),
    api("POST worklist.csv", body={"query": "text"}, reads=True),
    api("GET patients/"),
    api("POST patients/", body=PATIENT),
    api("POST patients/search/", body={"query": "text"}, reads=True),
    api("GET patients/{patient}/"),
    api("PATCH patients/{patient}/", body=PATIENT),
    api("GET patients/{patient}/amendments/"),
    api("POST patients/{patient}/erase/", ADMINS, {"mrn": "{mrn}"}),
    api("GET patients/{patient}/timeline/"),
    api("GET patients/{patient}/comparison/?recording={recording}&recording={signed}"),
    api("GET patients/{patient}/moves/"),
    api("GET patients/{patient}/export.zip"),
    api("GET patients/{patient}/links/"),
    api("POST patients/{patient}/links/", body={"valid_days": 7, "duration_s": 120}),
    api("POST links/{link}/revoke/"),
    api("GET recordings/"),
    api("GET recordings/?updated_since=2020-01-01&cursor=&page_size=2"),
    api("GET recordings/?patient={patient}"),
    api("POST recordings/", body={"patient": "{patient}", **UPLOAD, **READING}),
    api("GET erased-recordings/?updated_since=2020-01-01"),
    api("GET recordings/{recording}/"),
    api("GET recordings/{recording}/result/?analysis={analysis}"),
    api("GET recordings/{recording}/analyses/"),
    api("POST recordings/{failed}/analyse/", body=READING),
    api("POST recordings/{recording}/move/", body=MOVE),
    api("GET recordings/{recording}/report.pdf"),
    api("GET recordings/{recording}/beats.csv"),
    api("GET recordings/{recording}/fhir/"),
    api("GET recordings/{recording}/review/?analysis={analysis}"),
    api("GET recordings/{recording}/review/beats/?analysis={analysis}"),
    api("GET recordings/{recording}/summary/?analysis={analysis}"),
    api("GET recordings/{recording}/history/"),
    api("POST recordings/{recording}/assign/", body={"assignee": "{clinician}"}),
    api("POST recordings/{recording}/follow-up/", body={"status": "ecg_ordered"}),
    api("POST recordings/{symptomless}/dismiss/"),
    api("POST recordings/{failed}/dismiss/", CLINICIANS),
    api("POST recordings/{recording}/reviews/", CLINICIANS, {"decision": "confirmed", "episodes": ["{episode}"]}),
    api("POST recordings/{recording}/reviews/", CLINICIANS, {"decision": "confirmed", "group": "{group}"}),
    api("POST recordings/{recording}/episodes/", CLINICIANS, {"kind": "artifact", **SPAN}),
    api("POST recordings/{recording}/beat-corrections/", CLINICIANS, {"change": "add", "time_s": 0}),
    api("POST recordings/{recording}/beat-labels/", CLINICIANS, {"times_s": [0], "label": "pvc"}, status=409),
    api("POST recordings/{recording}/symptoms/", body={"text": "Dizzy", "time_s": 5}),
    api("POST recordings/{recording}/symptoms/", body={"text": "", "symptom": "{symptom}"}),
    api("POST recordings/{recording}/details/", body={"symptoms": "Tired"}),
    api("POST recordings/{recording}/undo/", CLINICIANS, status=409),  # they have done nothing yet
    api("POST recordings/{regular}/sign-off/", CLINICIANS, {"conclusion": "regular", "note": "Fine"}),
    api("POST recordings/{regular}/sign-off/", CLINICIANS, {"conclusion": "regular", "patient": "{patient}"}),
    api("POST recordings/{signed}/reopen/", CLINICIANS, {"reason": "A second look"}),
    api("GET episodes/"),
    api("GET episodes/?recording={recording}&patient={patient}&analysis={analysis}"),
    api("GET episodes/{episode}/"),
    api("POST episodes/{episode}/reviews/", CLINICIANS, {"decision": "confirmed", "note": "Seen"}),
    api("POST episodes/{episode}/edges/", CLINICIANS, SPAN),
    api("GET patients/{patient}/monitoring/"),
    api("POST patients/{patient}/monitoring/", body=SCHEDULE),
    api("GET monitoring/"),
    api("GET monitoring/{running_period}/"),
    api("GET monitoring/{signed_period}/?version=1"),
    api("POST monitoring/{running_period}/link/"),
    api("POST monitoring/{running_period}/end/"),
    api("POST monitoring/{ended_period}/sign-off/", CLINICIANS, {"conclusion": "inconclusive"}),
    api("POST monitoring/{signed_period}/reopen/", CLINICIANS, {"reason": "A second look"}),
    api("GET monitoring/{signed_period}/report.pdf"),
    api("GET monitoring/{signed_period}/fhir/"),
]

GUARDED = PAGES + API
CALLS = OPEN + GUARDED
