"""How afweb speaks to Redis, S3 and PostgreSQL, against servers that these tests make."""

import socket
import subprocess
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import kombu
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection

from afweb.settings import services
from tests.support.browser import require
from tests.support.servers import free_port, wait_for


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    """The port of a Redis with a self-signed certificate for 127.0.0.1, and that certificate."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    certify = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -out certificate"
    subject = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([require("openssl"), *certify.split(), *subject.split()], cwd=folder, check=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-cert-file certificate --tls-key-file key"
    command = [require("redis-server"), *options.split(), "--tls-auth-clients", "no", "--logfile", "log"]
    with subprocess.Popen(command, cwd=folder) as server:
        try:
            wait_for(lambda: (folder / "log").exists() and "Ready" in (folder / "log").read_text(), "Redis", 30)
            yield port, folder / "certificate"
        finally:
            server.kill()


def connect(url):
    with kombu.Connection(services.broker_url(url)) as broker:
        broker.ensure_connection(max_retries=0)


def test_rediss_checks_the_certificate_and_its_name(tls_redis):
    port, certificate = tls_redis
    connect(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}")
    with pytest.raises(kombu.exceptions.OperationalError, match="certificate verify failed"):
        connect(f"rediss://127.0.0.1:{port}/0")
    with pytest.raises(kombu.exceptions.OperationalError, match="Hostname mismatch"):
        connect(f"rediss://localhost:{port}/0?ssl_ca_certs={certificate}")


@pytest.fixture
def bucket_at(settings, monkeypatch):
    def use(port):
        environment = {
            **dict.fromkeys(("AFWEB_S3_BUCKET", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"), "test"),
            "AWS_EC2_METADATA_DISABLED": "true",
            "AFWEB_S3_ENDPOINT_URL": f"http://127.0.0.1:{port}",
            "NO_PROXY": "127.0.0.1",
        }
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = settings.STORAGES | services.file_storages(settings.DATA_DIR)

    return use


def test_the_health_check_tries_a_silent_store_once_and_briefly(client, db, bucket_at, monkeypatch):
    monkeypatch.setattr(services, "CONNECT_TIMEOUT_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        bucket_at(silent.getsockname()[1])
        answer = client.get("/healthz")
        assert (answer.status_code, answer.json()["checks"]["files"]) == (
            503,
            "It cannot be reached (ReadTimeoutError).",
        )
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


def test_an_upload_to_s3_has_none_of_amazons_own_checksums(bucket_at):
    headers = []

    class Store(BaseHTTPRequestHandler):
        def do_PUT(self):
            headers.extend(name.lower() for name in self.headers)
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response_only(200)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Store) as store, ExitStack() as stack:
        threading.Thread(target=store.serve_forever).start()
        stack.callback(store.shutdown)
        bucket_at(store.server_port)
        default_storage.save("file", ContentFile(b"content"))
    assert "authorization" in headers
    assert [name for name in headers if "checksum" in name] == []


def test_the_worklists_export_uses_no_server_side_cursor(api, staff, mixed):
    if connection.vendor != "postgresql":
        pytest.skip("only PostgreSQL has them")
    named = []

    def note(execute, sql, parameters, many, context):
        named.append(hasattr(context["cursor"].cursor, "name"))
        return execute(sql, parameters, many, context)

    with connection.execute_wrapper(note):
        assert b"Patient 1" in api(staff).get("/api/v1/worklist.csv").getvalue()
    assert set(named) == {False}
