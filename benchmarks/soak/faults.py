"""Each kind of fault. All of them touch only the soak's own processes, database and broker."""

import sqlite3
import time
from collections.abc import Callable
from contextlib import closing

import psutil
import psycopg
from celery import Celery

from afweb.recordings.queueing import SHORT, TASK
from afweb.settings import services
from tests.support.faults import catch_analysis, own_broker, send_cut_short, writes_failing
from tests.support.servers import Site, wait_for

WORKER_TIMEOUT_S = 6
BRIEFLY_S = 1
LOOK_S = 4


class Missed(Exception):
    """There was nothing to hit just then, so it does not count as a fault."""


class Faults:
    def __init__(self, site: Site) -> None:
        self.site, self.broker = site, own_broker(site)
        self.latest_recording = ""
        self.server = site.start("serve")
        self.patient = site.add_patient()

    def by_share(self) -> dict[Callable[[], None], int]:
        """Those that cost a start-up are drawn less often."""
        return {
            self.everything_killed: 2,
            self.web_server_killed: 3,
            self.web_process_killed: 12,
            self.worker_killed_mid_analysis: 5,
            self.worker_stopped: 2,
            self.worker_frozen_past_its_time_out: 4,
            self.analysis_killed: 12,
            self.scheduler_killed: 4,
            self.broker_down: 6,
            self.broker_emptied: 10,
            self.job_delivered_twice: 10,
            self.database_lost_or_locked: 12,
            self.disk_full: 8,
            self.upload_cut_short: 10,
        }

    def _process(self, command: str) -> psutil.Process:
        for child in psutil.Process(self.server.pid).children():
            if command in child.cmdline():
                return child
        raise Missed

    def _caught(self) -> tuple[psutil.Process, psutil.Process]:
        """An analysis, frozen in the act, and its worker."""
        try:
            analysis = catch_analysis(self.server, LOOK_S)
        except AssertionError:
            raise Missed from None
        return analysis, analysis.parents()[1]

    def _wait_for_web(self) -> None:
        wait_for(self.site.answers, "the web server")

    def everything_killed(self) -> None:
        self.site.kill()
        self.server = self.site.start("serve")

    def web_server_killed(self) -> None:
        web = self._process("web")
        for process in [web, *web.children()]:
            process.kill()
        self._wait_for_web()

    def web_process_killed(self) -> None:
        for process in self._process("web").children():
            process.kill()
        self._wait_for_web()

    def worker_killed_mid_analysis(self) -> None:
        analysis, worker = self._caught()
        worker.kill()
        analysis.resume()

    def worker_stopped(self) -> None:
        analysis, worker = self._caught()
        worker.terminate()
        analysis.resume()

    def worker_frozen_past_its_time_out(self) -> None:
        """It wakes with a finished analysis of a job that has been given to another."""
        analysis, worker = self._caught()
        worker.suspend()
        try:
            analysis.resume()
            time.sleep(1.5 * WORKER_TIMEOUT_S)
        finally:
            worker.resume()

    def analysis_killed(self) -> None:
        self._caught()[0].kill()

    def scheduler_killed(self) -> None:
        self._process("scheduler").kill()

    def broker_down(self) -> None:
        self.broker.stop()
        time.sleep(BRIEFLY_S)
        self.broker.start()

    def broker_emptied(self) -> None:
        self.broker.empty()

    def job_delivered_twice(self) -> None:
        if not self.latest_recording:
            raise Missed
        url = self.site.environment["REDIS_URL"]
        options = services.broker_options(url, self.site.data)
        options["global_keyprefix"] = self.site.environment["AFWEB_REDIS_PREFIX"]
        with Celery(broker=services.broker_url(url), set_as_current=False) as sender:
            sender.conf.broker_transport = None if url else "afweb.broker:Transport"
            sender.conf.broker_transport_options = options
            sender.send_task(TASK, [self.latest_recording], queue=SHORT, ignore_result=True)

    def database_lost_or_locked(self) -> None:
        if url := self.site.environment["DATABASE_URL"]:
            ours = "datname = current_database() AND pid <> pg_backend_pid()"
            with psycopg.connect(url, autocommit=True) as database:
                database.execute(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE {ours}")
            return
        with closing(sqlite3.connect(self.site.data / "afweb.sqlite3", timeout=60)) as database:
            database.execute("BEGIN EXCLUSIVE")
            time.sleep(BRIEFLY_S)

    def disk_full(self) -> None:
        with writes_failing(self.server, past_bytes=1000):
            time.sleep(BRIEFLY_S)

    def upload_cut_short(self) -> None:
        fields = {"patient": (None, self.patient), "file": ("cut.csv", b"0.8\n" * 5000)}
        try:
            send_cut_short(self.site, fields, missing_bytes=1000)
        except ConnectionError:
            raise Missed from None
