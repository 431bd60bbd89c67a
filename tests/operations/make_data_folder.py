"""Write this version's data folder, which every later version must open: python -m tests.operations.make_data_folder

The archive holds `data/`, with simulated patients only, and `answers.json`: what this version's API said about it.
"""

import json
import sqlite3
import tarfile
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

from analysis import simulate
from analysis.ecg.simulate import write_watch_csv
from tests.support.servers import ROOT, Site

ARCHIVES = Path(__file__).with_name("data_folders")
MARK_SIMULATED = "from afweb.clinics.models import Clinic; Clinic.objects.update(simulated=True)"


def post(site, route, **body):
    response = site.request("POST", route, json=body)
    assert response.ok, response.text
    return response.json()


def fill(site, folder):
    """An amended recording with the ECG that settled it, a corrected one, a video analysed twice, a failed one, a link,
    a signed monitoring period, and a waiting upload.
    """
    af = simulate.write_csv(folder / "af.csv", simulate.heart(("sinus", 15), ("af", 50)), rate_hz=40)
    video = simulate.write_video(folder / "finger.mp4", simulate.heart(("sinus", 35)), size=(16, 16))
    times_s = simulate.heart(("sinus", 30), ("pvc bigeminy", 40)).times_s
    intervals = folder / "intervals.csv"
    intervals.write_text("rr_ms\n" + "".join(f"{1000 * each:.0f}\n" for each in times_s[1:] - times_s[:-1]))
    (folder / "empty.csv").touch()

    site.start("web")
    worker, patient = site.start("worker"), site.add_patient("Simulated Ωμέγα")
    signed, corrected, twice, _ = (
        site.wait_until(site.upload(path, patient))["id"] for path in (af, intervals, video, folder / "empty.csv")
    )
    post(site, f"recordings/{signed}/reviews/", decision="confirmed", note="Irregular throughout")
    post(site, f"recordings/{signed}/sign-off/", conclusion="af")
    post(site, f"recordings/{signed}/reopen/", reason="A symptom was missing")
    post(site, f"recordings/{signed}/symptoms/", text="Palpitations", time_s=30)
    post(site, f"recordings/{signed}/sign-off/", conclusion="af", plan="ecg_ordered", text="Possible AF, with symptoms")
    watch = write_watch_csv(folder / "ecg.csv", simulate.heart(("af", 25)))
    ecg = site.wait_until(site.upload(watch, patient))["id"]
    post(site, f"recordings/{ecg}/reviews/", decision="confirmed")
    post(site, f"recordings/{ecg}/sign-off/", conclusion="af")
    post(site, f"recordings/{corrected}/episodes/", kind="artifact", start_s=2, end_s=6)
    beat_s = site.get(f"recordings/{corrected}/result/")["beats"]["time_s"][15]
    post(site, f"recordings/{corrected}/beat-corrections/", change="relabel", time_s=beat_s, label="pac")
    post(site, f"recordings/{twice}/analyse/")
    site.wait_until(twice)
    post(site, f"patients/{patient}/links/")
    monitored = site.add_patient("Simulated monitored")
    period = post(site, f"patients/{monitored}/monitoring/", days=7, per_day=2)["id"]
    site.wait_until(site.upload(video, monitored))
    post(site, f"monitoring/{period}/end/")
    post(site, f"monitoring/{period}/sign-off/", conclusion="regular")
    site.kill(worker)
    waiting = site.upload(af, site.add_patient("Simulated waiting"))

    routes = ["patients/", f"recordings/?patient={patient}", f"episodes/?patient={patient}"]
    routes += [f"monitoring/{period}/", f"monitoring/{period}/fhir/"]
    routes += [f"recordings/{signed}/fhir/?version={version}" for version in (1, 2)]
    for pk in (signed, ecg, corrected, twice):
        parts = ("result", "analyses", "review", "review/beats", "summary", "history")
        routes += [f"recordings/{pk}/{part}/" for part in parts]
    return {"waiting": waiting, "video": twice, "routes": {route: site.get(route) for route in routes}}


def lasting(entry):
    entry.uname = entry.gname = ""
    return None if entry.name in ("data/tmp", "data/broker") else entry


def main():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        site = Site(folder, REDIS_URL="")
        try:
            site.add_user()
            site.manage("shell", "-c", MARK_SIMULATED)
            answers = fill(site, folder) | {"authorization": site.http.headers["Authorization"]}
        finally:
            site.kill()
        (folder / "answers.json").write_text(json.dumps(answers))
        with closing(sqlite3.connect(site.data / "afweb.sqlite3")) as database:
            database.executescript("DELETE FROM operations_heartbeat; VACUUM")  # it names this machine

        ARCHIVES.mkdir(exist_ok=True)
        with tarfile.open(ARCHIVES / f"{version}.tar.xz", "w:xz") as archive:
            for part in ("data", "answers.json"):
                archive.add(folder / part, part, filter=lasting)
    print(f"Wrote {ARCHIVES / version}.tar.xz")


if __name__ == "__main__":
    main()
