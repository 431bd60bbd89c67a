"""Settings for what can live outside the data folder: the database, the broker, the files and email."""

from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from afweb.settings import env

CONNECT_TIMEOUT_S = 3
SILENCE_TIMEOUT_S = 20  # for a connection that was made, and has stopped answering


def database(data_dir: Path) -> dict[str, Any]:
    url = env.text("DATABASE_URL")
    if url and not url.startswith(("postgres://", "postgresql://", "sqlite://")):
        raise ImproperlyConfigured("DATABASE_URL must look like postgres://USER:PASSWORD@HOST/NAME, or be unset.")
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": data_dir / "afweb.sqlite3"}
    if url:
        try:
            config = dict(dj_database_url.parse(url))
        except ValueError:
            raise ImproperlyConfigured("DATABASE_URL is not a valid URL. Percent-encode its password.") from None
    if "sqlite" in config["ENGINE"]:
        # Writers queue for the lock at BEGIN, where they can wait; readers never wait; a commit survives a power cut.
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
        }
    else:
        options = {"connect_timeout": CONNECT_TIMEOUT_S, "tcp_user_timeout": 1000 * SILENCE_TIMEOUT_S}
        config["DISABLE_SERVER_SIDE_CURSORS"] = True  # they do not survive a pooler such as PgBouncer
    return config | {"OPTIONS": options | config.get("OPTIONS", {}), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def broker_url(redis_url: str) -> str:
    """Unless its address says otherwise, Celery would accept any certificate from a `rediss://` server."""
    if not redis_url.startswith("rediss://"):
        return redis_url or "folder://localhost"
    url = urlsplit(redis_url)
    options = {"ssl_cert_reqs": "required", **dict(parse_qsl(url.query))}
    return url._replace(query=urlencode(options)).geturl()


def broker_options(redis_url: str, data_dir: Path) -> dict[str, Any]:
    if not redis_url:
        return {"folder": str(data_dir / "broker"), "max_retries": 0}
    if not redis_url.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must look like redis://HOST:PORT/0, or be unset.")
    return {
        "global_keyprefix": env.text("AFWEB_REDIS_PREFIX", "afweb:"),
        # The scheduler recovers lost jobs. With Kombu's own record of them, a worker that cannot reach Redis to
        # acknowledge a message never takes another.
        "ack_emulation": False,
        # An upload is safe in the database by the time it is sent, so it never waits long for a broker that is down.
        "socket_connect_timeout": CONNECT_TIMEOUT_S,
        "socket_timeout": CONNECT_TIMEOUT_S,
        "max_retries": 0,
    }


def file_storages(data_dir: Path) -> dict[str, Any]:
    """A folder, or an S3 bucket with a second, impatient client for the health check."""
    if not env.text("AFWEB_S3_BUCKET"):
        options = {"location": data_dir / "files"}
        return {"default": {"BACKEND": "afweb.recordings.storage.DurableStorage", "OPTIONS": options}}
    return {
        "default": _bucket(read_timeout=SILENCE_TIMEOUT_S),
        "health": _bucket(read_timeout=CONNECT_TIMEOUT_S, retries={"total_max_attempts": 1}),
    }


def _bucket(**patience: Any) -> dict[str, Any]:
    """boto3 finds the credentials in the usual `AWS_` variables."""
    from botocore.config import Config  # slow to import, and most installations have no bucket

    # boto3's default checksums are Amazon's own, and other providers reject them.
    client = Config(
        request_checksum_calculation=env.text("AWS_REQUEST_CHECKSUM_CALCULATION", "when_required").lower(),
        response_checksum_validation=env.text("AWS_RESPONSE_CHECKSUM_VALIDATION", "when_required").lower(),
        connect_timeout=CONNECT_TIMEOUT_S,
        **patience,
    )
    options = {
        "bucket_name": env.text("AFWEB_S3_BUCKET"),
        "endpoint_url": env.text("AFWEB_S3_ENDPOINT_URL") or None,
        "location": env.text("AFWEB_S3_PREFIX").strip("/"),
        "max_memory_size": 8 * 2**20,  # a larger download goes to a temporary file
        "client_config": client,
    }
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}


def mail_server() -> tuple[str, int, str, str, str]:
    """Host, port, user, password and encryption (`tls`, `ssl` or none) of `AFWEB_EMAIL_URL`. No host: no mail."""
    ports = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
    try:
        url = urlsplit(env.text("AFWEB_EMAIL_URL", "smtp://"))
        usual_port = ports[url.scheme]
        port = url.port or usual_port
    except (KeyError, ValueError):
        raise ImproperlyConfigured(
            "AFWEB_EMAIL_URL must look like smtp+tls://USER:PASSWORD@HOST:PORT (or smtp://, smtp+ssl://), or be unset."
        ) from None
    user, password = unquote(url.username or ""), unquote(url.password or "")
    return url.hostname or "", port, user, password, url.scheme.partition("+")[2]
