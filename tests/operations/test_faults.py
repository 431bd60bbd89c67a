"""Every acknowledged upload ends as done, or failed with a reason, with exactly one analysis. With real processes."""

import signal
import subprocess
import sys

import pytest

from analysis import simulate
from tests.support.faults import catch_analysis, own_broker, send_cut_short, writes_failing
from tests.support.servers import installation, wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the faults are made with Linux's process controls")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A web server and a scheduler. Each test brings its own workers."""
    with installation(tmp_path_factory.mktemp("site"), AFWEB_WORKER_TIMEOUT_S=6) as site:
        site.broker = own_broker(site)
        try:
            site.add_user()
            site.start("scheduler")
            site.start("web")
            yield site
        finally:
            site.kill()
            site.broker.stop()


@pytest.fixture
def start_worker(site):
    before = list(site.processes)
    yield lambda *arguments, **environment: site.start("worker", *arguments, **environment)
    for worker in [process for process in site.processes if process not in before]:
        site.kill(worker)


@pytest.fixture(scope="module")
def slow_file(tmp_path_factory):
    """Long enough to be caught in the act."""
    return simulate.write_csv(tmp_path_factory.mktemp("slow") / "slow.csv", simulate.heart(("sinus", 5400)))


def assert_done_once(site, *ids):
    for pk in ids:
        assert site.wait_until(pk)["verdict"] == "regular"
        assert len(site.get(f"recordings/{pk}/analyses/")["results"]) == 1


def failing_checks(site):
    checks = site.http.get(f"{site.url}/readyz").json()["checks"]
    return {name for name, found in checks.items() if found != "ok"}


def test_a_worker_killed_mid_analysis(site, start_worker, slow_file):
    worker, pk = start_worker(), site.upload(slow_file)
    catch_analysis(worker)
    assert site.get(f"recordings/{pk}/")["status"] == "running"
    site.kill(worker)
    wait_for(lambda: "short_worker" in failing_checks(site), "the dead worker to be noticed")
    start_worker()
    assert_done_once(site, pk)
    wait_for(lambda: not failing_checks(site), "readiness")


def test_a_worker_that_is_asked_to_stop_hands_its_job_back(site, start_worker, slow_file):
    worker, pk = start_worker(), site.upload(slow_file)
    catch_analysis(worker)
    worker.terminate()
    assert worker.wait(120) == 0
    assert site.get(f"recordings/{pk}/")["status"] == "queued"
    start_worker()
    assert_done_once(site, pk)


def test_everything_killed_and_started_again(new_site, slow_file, pulse_file):
    site = new_site()  # with the default time-outs
    site.add_user()
    server, running = site.start("serve"), site.upload(slow_file)
    catch_analysis(server)
    waiting = [site.upload(pulse_file()) for _ in range(2)]
    site.kill()
    site.start("serve")

    def resumed():
        found = {each["id"]: each for each in site.get("recordings/")["results"]}
        return found[running]["status"] == "done" and all(found[pk]["status"] == "done" for pk in waiting)

    wait_for(resumed, "the work to resume", within_s=60, every_s=1)
    assert_done_once(site, running, *waiting)


def test_the_broker_down_during_an_upload(site, start_worker, pulse_file):
    start_worker()
    assert_done_once(site, site.upload(pulse_file()))
    site.broker.stop()
    try:
        pk = site.upload(pulse_file())
        assert site.answers("/healthz")
        assert "broker" in failing_checks(site)
        assert site.get(f"recordings/{pk}/")["status"] == "queued"
    finally:
        site.broker.start()
    assert_done_once(site, pk)


def test_the_broker_down_as_an_analysis_ends(site, start_worker, slow_file, pulse_file):
    worker, pk = start_worker(), site.upload(slow_file)
    analysis = catch_analysis(worker)
    site.broker.stop()
    try:
        analysis.resume()
        assert_done_once(site, pk)  # and the worker could not acknowledge its message
    finally:
        site.broker.start()
    assert_done_once(site, site.upload(pulse_file()))


def test_the_broker_emptied(site, start_worker, pulse_file):
    ids = [site.upload(pulse_file()) for _ in range(3)]
    site.broker.empty()
    start_worker()
    assert_done_once(site, *ids)


def test_a_task_delivered_twice(site, start_worker, slow_file, pulse_file):
    pk = site.upload(slow_file)
    site.manage("shell", "-c", f"from afweb.recordings.queueing import send; assert send({pk!r}, 'short')")
    start_worker()
    start_worker()
    assert_done_once(site, site.upload(pulse_file()), pk)  # the first was queued behind the second delivery


def test_a_file_that_crashes_the_decoder_fails_alone(site, start_worker, slow_file, pulse_file):
    worker, pk = start_worker(), site.upload(slow_file)
    decoder = catch_analysis(worker)
    following = site.upload(pulse_file())
    decoder.send_signal(signal.SIGSEGV)
    decoder.resume()
    assert_done_once(site, following)
    assert "crashed the decoder" in site.wait_until(pk)["error"]


def test_a_file_that_hangs_the_decoder_fails_alone(site, start_worker, slow_file, pulse_file):
    worker, pk = start_worker(AFWEB_ANALYSIS_TIME_LIMIT_S=12), site.upload(slow_file)
    decoder = catch_analysis(worker)  # frozen for twice as long as a worker may be silent
    following = site.upload(pulse_file())
    assert "did not finish within the limit of 12 s" in site.wait_until(pk)["error"]
    assert_done_once(site, following)
    assert not decoder.is_running()


def test_a_file_that_needs_too_much_memory_fails_with_that_reason(site, start_worker, slow_file):
    worker = start_worker(AFWEB_ANALYSIS_MEMORY_LIMIT_MB=20)
    assert "more memory" in site.wait_until(site.upload(slow_file))["error"]
    assert worker.poll() is None


def test_a_long_video_does_not_hold_up_short_files(site, start_worker, pulse_file):
    video = pulse_file(("sinus", 60), video=True)
    with video.open("ab") as file:
        file.write((8 + 5 * 2**20).to_bytes(4) + b"free" + bytes(5 * 2**20))  # padding, to weigh as a long one does
    long = site.upload(video)
    start_worker("--queues", "short")
    assert_done_once(site, site.upload(pulse_file()))
    assert site.get(f"recordings/{long}/")["status"] == "queued"
    start_worker()
    assert_done_once(site, long)


@pytest.mark.parametrize("missing_bytes", [1_000_000, 45], ids=["in the file", "in a later field"])
def test_a_client_that_disconnects(site, start_worker, slow_file, missing_bytes):
    patient = site.add_patient()
    fields = {"patient": (None, patient), "file": ("a.csv", slow_file.read_bytes()), "symptoms": (None, "x" * 100)}
    assert send_cut_short(site, fields, missing_bytes).startswith(b"HTTP/1.1 400")
    assert site.get("recordings/", patient=patient)["results"] == []
    wait_for(lambda: not list((site.data / "tmp").glob("*.upload*")), "the part that came to be deleted")


def test_a_client_that_misses_the_answer_and_sends_again(site, start_worker, pulse_file):
    patient, path = site.add_patient(), pulse_file()
    pk, again = site.upload(path, patient), site.send(path, patient)
    assert (again.status_code, again.json()["id"]) == (200, pk)
    start_worker()
    assert_done_once(site, pk)


def test_a_disk_that_fills_during_an_upload_or_an_analysis(new_site, slow_file, pulse_file):
    site = new_site(AFWEB_WORKER_TIMEOUT_S=6)
    site.add_user()
    site.start("scheduler")
    worker, web, patient = site.start("worker"), site.start("web"), site.add_patient()
    with writes_failing(web):
        refused = site.send(slow_file, patient)
    assert (refused.status_code, "disk is full" in refused.json()["detail"]) == (507, True)
    assert site.get("recordings/")["results"] == []

    with writes_failing(worker):
        pk = site.upload(slow_file, patient)
        wait_for(lambda: "could not be completed" in site.log.read_text(), "the analysis to meet the full disk")
    assert_done_once(site, pk)


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_disk_with_no_byte_left(small_disk, new_site, pulse_file):
    site = new_site(AFWEB_DATA_DIR=small_disk, AFWEB_MIN_FREE_MB=1, AFWEB_WORKER_TIMEOUT_S=6)
    site.add_user()
    site.start("web")
    patient = site.add_patient()
    accepted = site.upload(pulse_file(), patient)
    with pytest.raises(OSError, match="No space"):
        (small_disk / "filler").write_bytes(bytes(32 * 2**20))

    assert site.send(pulse_file(), patient).status_code == 507
    assert not site.answers("/healthz")
    site.start("scheduler")
    site.start("worker")
    wait_for(lambda: "jobs.py" in site.log.read_text(), "the job to meet the full disk")

    (small_disk / "filler").unlink()
    assert_done_once(site, accepted, site.upload(pulse_file(), patient))
    assert len(site.get("recordings/")["results"]) == 2
