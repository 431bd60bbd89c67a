"""Ways to make a running installation fail, for the fault drills and the soak."""

import resource
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress

import psutil
import requests

from tests.support.browser import require
from tests.support.servers import PATIENCE_S, REDIS_URL, free_port, wait_for


class FolderBroker:
    def __init__(self, site):
        self.folder = site.data / "broker"

    def empty(self):
        shutil.rmtree(self.folder, ignore_errors=True)

    def stop(self):
        while not self.folder.is_file():  # a polling worker may make the folder again in between
            self.empty()
            with suppress(FileExistsError):
                self.folder.touch(exist_ok=False)  # a file, in which no queue can be made

    def start(self):
        self.folder.unlink(missing_ok=True)


class RedisBroker:
    """A server of these tests' own, since they stop it."""

    def __init__(self, site):
        self.port, self.folder = free_port(), site.folder
        site.environment["REDIS_URL"] = f"redis://127.0.0.1:{self.port}/0"

    def ask(self, command):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)) as server:
            server.sendall(command + b"\r\n")
            return server.recv(100).startswith(b"+")

    def empty(self):
        assert self.ask(b"FLUSHALL")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self.folder]
        self.process = subprocess.Popen([require("redis-server"), *options], stdout=subprocess.DEVNULL)
        wait_for(lambda: self.ask(b"PING"), "Redis")


def own_broker(site):
    """Give the site a broker that can be stopped and emptied, and start it."""
    broker = (RedisBroker if REDIS_URL else FolderBroker)(site)
    broker.start()
    return broker


def catch_analysis(process, within_s=PATIENCE_S):
    """Freeze the process in which a worker is analysing, and return it. It is the child of the worker's fork server."""

    def analysing():
        with suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                if "forkserver" in " ".join(child.parent().cmdline()):
                    child.suspend()
                    return child

    return wait_for(analysing, "an analysis to start", within_s, every_s=0.01)


@contextmanager
def writes_failing(process, past_bytes=3 * 2**20):
    """The kernel refuses what this process and its children write past this size in a file, as on a full disk."""
    parent = psutil.Process(process.pid)

    def limit(size_bytes):
        for each in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                each.rlimit(resource.RLIMIT_FSIZE, (size_bytes, resource.RLIM_INFINITY))

    limit(past_bytes)
    yield
    limit(resource.RLIM_INFINITY)


def send_cut_short(site, fields, missing_bytes):
    """Upload without the last bytes, as a client that loses its connection. Returns the start of the answer."""
    request = site.http.prepare_request(requests.Request("POST", f"{site.url}/api/v1/recordings/", files=fields))
    headers = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    with socket.create_connection(("127.0.0.1", site.port)) as server:
        server.sendall(f"POST {request.path_url} HTTP/1.1\r\nHost: localhost\r\n{headers}\r\n".encode())
        server.sendall(request.body[:-missing_bytes])
        server.shutdown(socket.SHUT_WR)
        return server.recv(100)
