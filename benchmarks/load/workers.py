"""How fast one worker, and then two, clear the same backlog of sensor files."""

from collections.abc import Iterator
from datetime import datetime

from analysis import simulate
from benchmarks.load.common import Measurement, finished, new_site

FILES, WARM_UP_FILES = 60, 4
HEART = (("sinus", 240), ("af", 240), ("pvc bigeminy", 120))
LEAST_GAIN = 1.7


def measure(scale: float) -> Iterator[Measurement]:
    one, two = (_files_a_minute(workers, max(4, round(FILES * scale))) for workers in (1, 2))
    yield Measurement(
        "Two workers against one, 10-minute files",
        f"{two / one:.2f} times: {two:.0f} against {one:.0f} a minute",
        f"at least {LEAST_GAIN}",
        two / one >= LEAST_GAIN,
    )


def _files_a_minute(workers: int, files: int) -> float:
    """Timed by the server's own stamps, from the moment when the workers have warmed up."""
    with new_site() as site:
        path = simulate.write_csv(site.folder / "pulse.csv", simulate.heart(*HEART), rate_hz=125)
        site.start("web")
        for _ in range(WARM_UP_FILES + files):
            site.upload(path)
        for _ in range(workers):
            site.start("worker")
        recordings = finished(site)
        if errors := {found["error"] for found in recordings if found["status"] != "done"}:
            raise RuntimeError(f"An analysis failed: {errors}")
    ends = sorted(datetime.fromisoformat(found["updated_at"]) for found in recordings)
    return 60 * files / (ends[-1] - ends[WARM_UP_FILES - 1]).total_seconds()
