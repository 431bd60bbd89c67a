"""A patient's periods, as files of the export of all their data."""

import json
from collections.abc import Iterator

from afweb.monitoring import downloads
from afweb.monitoring.models import Reopening
from afweb.monitoring.reports import report_of
from afweb.patients.models import Patient
from afweb.review import frozen


def members(patient: Patient) -> Iterator[tuple[str, list[bytes]]]:
    """A folder for each period, with every signed version of its report, and a draft unless one stands signed."""
    for period in patient.periods.all():
        folder = f"monitoring/{period.starts_at.astimezone(period.zone):%Y-%m-%d}-{period.pk}"
        versions = {f"version-{number}": number for number in period.versions.values_list("version", flat=True)}
        drafts = {} if period.signed_version else {"draft": None}
        reports = {name: report_of(period, version) for name, version in (versions | drafts).items()}
        reopenings = [
            {"version": each.signed.version, "at": each.at, "user": str(each.user), "reason": each.reason}
            for each in Reopening.objects.filter(signed__period=period).order_by("at")
        ]
        about = {"id": period.pk, "started_by": str(period.created_by), "reopenings": reopenings, "reports": reports}
        yield f"{folder}/period.json", [json.dumps(frozen.freeze(about), ensure_ascii=False, indent=1).encode()]
        for name, report in reports.items():
            for form in downloads.FORMATS:
                yield f"{folder}/{name}-{form.file_name}", [form.render(report)]
