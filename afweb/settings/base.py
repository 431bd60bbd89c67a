"""Every setting but those about who gets in, which are in `security`."""

import os
from pathlib import Path
from typing import Any

from afweb.settings import data_folder, env, security, services

PACKAGE_DIR = Path(__file__).parents[1]
# A checkout has templates/ and static/ beside the package. The wheel carries them inside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates" / "base.html").exists() else PACKAGE_DIR.parent
DATA_DIR = data_folder.prepare()
SECRET_KEY = env.text("AFWEB_SECRET_KEY") or data_folder.secret_key(DATA_DIR)
DEBUG = env.flag("AFWEB_DEBUG")

HOST = env.text("AFWEB_HOST", "127.0.0.1")
PORT = env.integer("AFWEB_PORT", 8000, minimum=1, maximum=65535)
WEB_PROCESSES = env.integer("AFWEB_WEB_PROCESSES", 2, minimum=1)
WEB_THREADS = env.integer("AFWEB_WEB_THREADS", 12, minimum=1)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    *security.ACCESS_APPS,
    "afweb.patients",
    "afweb.recordings",
    "afweb.review",
    "afweb.exports",
    "afweb.capture",
    "afweb.monitoring",
    "afweb.recording_page",
    "afweb.patient_page",
    "afweb.erasure",
    "afweb.operations",
]

ROOT_URLCONF = "afweb.urls"
WSGI_APPLICATION = "afweb.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
TIME_ZONE = "UTC"

TEMPLATES: list[dict[str, Any]] = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["afweb.wording.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

# Static files are served from where they are installed, so there is nothing to collect or build.
STATIC_URL = "/static/"
STATICFILES_DIRS: list[Any] = [ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0  # their names carry no hash: a browser asks whether they changed, so that an upgrade shows

DATABASES = {"default": services.database(DATA_DIR)}
STORAGES = {
    **services.file_storages(DATA_DIR),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Uploads
MAX_UPLOAD_BYTES = int(env.number("AFWEB_MAX_UPLOAD_MB", 2048) * 2**20)
MIN_FREE_BYTES = int(env.number("AFWEB_MIN_FREE_MB", 100) * 2**20)  # kept free for the database and for results
FILE_UPLOAD_TEMP_DIR = DATA_DIR / "tmp"  # on the files' own volume, so that storing one is a rename
KEEP_VIDEOS_DAYS = env.number("AFWEB_KEEP_VIDEOS_DAYS", 0)  # 0 keeps them for ever
READER_LIMITS = {  # those that are set; the others are the defaults of `analysis.readers.Limits`
    limit: int(env.number(variable, 0, minimum=1) * scale)
    for limit, variable, scale in [
        ("video_bytes", "AFWEB_MAX_VIDEO_MB", 2**20),
        ("video_s", "AFWEB_MAX_VIDEO_MINUTES", 60),
        ("frame_pixels", "AFWEB_MAX_FRAME_PIXELS", 1),
        ("sensor_bytes", "AFWEB_MAX_SENSOR_MB", 2**20),
        ("sensor_s", "AFWEB_MAX_SENSOR_HOURS", 3600),
        ("sensor_values", "AFWEB_MAX_SENSOR_VALUES", 1),
        ("expanded_bytes", "AFWEB_MAX_EXPANDED_MB", 2**20),
        ("archive_members", "AFWEB_MAX_ARCHIVE_MEMBERS", 1),
    ]
    if env.text(variable)
}

# Analysis jobs
WORKERS = env.integer("AFWEB_WORKERS", 2)
ANALYSIS_TIME_LIMIT_S = env.number("AFWEB_ANALYSIS_TIME_LIMIT_S", 1800, minimum=1)
ANALYSIS_MEMORY_LIMIT_BYTES = env.integer("AFWEB_ANALYSIS_MEMORY_LIMIT_MB", 8192, minimum=1) * 2**20
WORKER_TIMEOUT_S = env.number("AFWEB_WORKER_TIMEOUT_S", 30, minimum=1)  # this long silent, a worker counts as dead
MAX_WAIT_S = env.number("AFWEB_MAX_WAIT_S", 900, minimum=1)  # an upload that waits longer fails the readiness check
METRICS_TOKEN = env.text("AFWEB_METRICS_TOKEN")

REDIS_URL = env.text("REDIS_URL")
CELERY_BROKER_URL = services.broker_url(REDIS_URL)
CELERY_BROKER_TRANSPORT = None if REDIS_URL else "afweb.broker:Transport"
CELERY_BROKER_TRANSPORT_OPTIONS = services.broker_options(REDIS_URL, DATA_DIR)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = "short"
CELERY_TASK_QUEUES = {queue: {"routing_key": queue} for queue in ("short", "long")}
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1, "interval_start": 0}  # once, for a connection gone stale
CELERY_WORKER_POOL = "solo"  # each analysis gets a process of its own anyway
CELERY_WORKER_CONCURRENCY = 1
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False

EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD, _encryption = services.mail_server()
EMAIL_USE_TLS, EMAIL_USE_SSL = _encryption == "tls", _encryption == "ssl"
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if EMAIL_HOST else 'dummy'}.EmailBackend"
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = env.text("AFWEB_EMAIL_FROM", "afweb@localhost")

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "afweb.api.pagination.KeysetPagination",
    "DEFAULT_SCHEMA_CLASS": "afweb.api.schema.Schema",
    "EXCEPTION_HANDLER": "afweb.api.errors.handle_exception",
    "UNICODE_JSON": False,  # an error may quote a lone surrogate, which UTF-8 cannot hold
    "URL_FORMAT_OVERRIDE": None,
    **security.REST_FRAMEWORK_ACCESS,
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "afweb",
    "VERSION": "1",
    "DESCRIPTION": "Upload pulse recordings, review what was found, and fetch the results. "
    "A finding of AF is possible AF until an ECG confirms it.",
    "TAGS": [{"name": name} for name in ("patients", "recordings", "episodes", "review")],  # these come first
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "ENUM_NAME_OVERRIDES": {
        "VerdictEnum": "analysis.report.VERDICTS",
        "KindEnum": "analysis.report.KINDS",
        "StepEnum": "afweb.review.models.Step",
        "OriginEnum": "afweb.review.checks.ORIGINS",
        "CliniciansFindingEnum": "afweb.review.concerns.CLINICIANS_FINDINGS",
        "LabelEnum": "analysis.report.LABELS",
        "StatusEnum": "afweb.recordings.models.Status",
    },
}

# At a terminal, a line for each request would scroll away the instructions for signing in.
LOG_LEVEL = env.choice("AFWEB_LOG_LEVEL", "warning" if os.isatty(2) else "info", ("debug", "info", "warning", "error"))
LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "afweb.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "afweb": {"level": LOG_LEVEL.upper()},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},  # the request log already has each 4xx
        "gunicorn.error": {"level": "WARNING"},
        "gunicorn.access": {"level": "CRITICAL", "propagate": False},  # its paths may hold a secret
    },
}
