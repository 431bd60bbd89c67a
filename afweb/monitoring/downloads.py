"""A period's report as an audited download, for pages and the API alike."""

import json

from django.http import HttpResponse, QueryDict

from afweb.clinics import audit
from afweb.clinics.models import User
from afweb.exports.downloads import Format, version_in, whole
from afweb.exports.fhir.elements import MEDIA_TYPE
from afweb.monitoring import fhir, pdf
from afweb.monitoring.models import Period
from afweb.monitoring.reports import PeriodReport, report_of

PDF = Format("report.pdf", "application/pdf", pdf.render, shown_in_browser=True)
FHIR = Format[PeriodReport]("fhir.json", MEDIA_TYPE, lambda report: json.dumps(fhir.bundle(report)).encode())
FORMATS = (PDF, FHIR)


def of_period(period: Period, user: User, form: Format[PeriodReport], address: QueryDict) -> HttpResponse:
    report = report_of(period, version_in(address))
    signature, content = report.signature, form.render(report)
    audit.record(user, "exported", period, form.file_name + (f", version {signature.version}" if signature else ""))
    version = f"v{signature.version}-" if signature else ""
    name = f"{report.local(period.starts_at):%Y-%m-%d}-monitoring-{period.pk.hex[:8]}-{version}{form.file_name}"
    return whole(content, form.media_type, name, report.patient.simulated, attachment=not form.shown_in_browser)
