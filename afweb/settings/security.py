"""Who gets in, and what browsers are told. docs/administrator/security.md describes each environment variable."""

from datetime import timedelta
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from afweb.settings import env


def _public_url() -> str:
    url = env.text("AFWEB_PUBLIC_URL", f"http://127.0.0.1:{env.integer('AFWEB_PORT', 8000)}").rstrip("/")
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.path or parts.query or parts.fragment:
        raise ImproperlyConfigured(
            f"AFWEB_PUBLIC_URL is {url!r}. Set it to the address that people type, without a path, "
            "such as https://af.example.org."
        )
    return url.lower()


# The address, and the proxy in front of it

PUBLIC_URL = _public_url()
_public = urlsplit(PUBLIC_URL)
_https = _public.scheme == "https"

# afweb does not speak TLS itself, so an https address implies a proxy.
TRUSTED_PROXIES = env.integer("AFWEB_PROXIES", int(_https), minimum=int(_https))
_host = f"[{_public.hostname}]" if ":" in str(_public.hostname) else _public.hostname
ALLOWED_HOSTS = [_host, "127.0.0.1", "localhost", "[::1]", *env.items("AFWEB_ALLOWED_HOSTS")]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if TRUSTED_PROXIES else None

# Monitors call these directly and often, so they are neither redirected to https nor throttled.
PROBE_PATHS = ("/healthz", "/readyz", "/metrics")
SECURE_SSL_REDIRECT = _https
SECURE_SSL_HOST = _public.netloc
SECURE_REDIRECT_EXEMPT = [f"^{path.lstrip('/')}$" for path in PROBE_PATHS]
SECURE_HSTS_SECONDS = int(timedelta(days=365).total_seconds()) if _https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _https

# Every request

ACCESS_APPS = ["afweb.clinics", "axes", "django_otp", "django_otp.plugins.otp_totp"]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "afweb.operations.middleware.log_requests",
    "afweb.clinics.middleware.private_responses",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "afweb.clinics.middleware.idle_time_out",
    "afweb.clinics.middleware.clinic_time_zone",
    "afweb.clinics.middleware.PageThrottle",
    # Before the CSRF check, which reads the body: a visitor's upload is turned away without being stored.
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "afweb.clinics.middleware.RequiredTwoStep",
    "afweb.clinics.middleware.SmallOpenForms",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "afweb.operations.middleware.RefusalMiddleware",
    "afweb.operations.viewing.record_views",
    "axes.middleware.AxesMiddleware",
]

# Plotly adds an empty <style> element and fills it through the CSSOM. This is the hash of the empty string.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'", _EMPTY_STYLE],
        "img-src": ["'self'", "data:", "blob:"],
        "media-src": ["'self'", "blob:"],
        "connect-src": ["'self'"],
        "font-src": ["'self'"],
        "worker-src": ["'self'"],
        "manifest-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}

FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"  # a message may name a patient

# Signing in

AUTH_USER_MODEL = "clinics.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "afweb.clinics.backends.ClinicBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["username", "name", "email"]},
    },
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "clinics:sign-in"
LOGIN_REDIRECT_URL = "/"
PASSWORD_RESET_TIMEOUT = int(timedelta(days=1).total_seconds())
OTP_TOTP_ISSUER = "afweb"
OTP_TOTP_THROTTLE_FACTOR = 0  # wrong codes count towards the lockout, which, unlike this delay, tells the user

IDLE_TIME_OUT_S = 60 * env.integer("AFWEB_IDLE_MINUTES", 30, minimum=1)
SESSION_COOKIE_AGE = 2 * IDLE_TIME_OUT_S  # only tidies up: the middleware ends a session, and records that it did
SESSION_ENGINE = "afweb.clinics.sessions"
SESSION_EXPIRE_AT_BROWSER_CLOSE = True

# The account is locked, not the address: a whole clinic shares one address, and a guesser can have many.
# Guessing across accounts from one address meets the `anonymous` throttle instead.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
AXES_FAILURE_LIMIT = env.integer("AFWEB_LOCKOUT_ATTEMPTS", 5, minimum=1)
AXES_COOLOFF_TIME = timedelta(minutes=env.integer("AFWEB_LOCKOUT_MINUTES", 15, minimum=1))
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_USERNAME_FORM_FIELD = "username"
AXES_CLIENT_IP_CALLABLE = "afweb.clinics.throttling.client_address"
AXES_LOCKOUT_TEMPLATE = "clinics/locked.html"
AXES_ENABLE_RETRY_AFTER_HEADER = True
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "csrfmiddlewaretoken"]
AXES_DISABLE_ACCESS_LOG = True  # the audit trail has it
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

# The API and the throttles

THROTTLES_PER_MINUTE = {
    "requests": env.integer("AFWEB_REQUESTS_PER_MINUTE", 1200, minimum=1),
    "uploads": env.integer("AFWEB_UPLOADS_PER_MINUTE", 120, minimum=1),
    "anonymous": env.integer("AFWEB_ANONYMOUS_PER_MINUTE", 300, minimum=1),
    "link_requests": 120,
    "link_uploads": 6,
    "password_checks": 5,
    "reset_emails": 1,
}

REST_FRAMEWORK_ACCESS = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "afweb.api.auth.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["afweb.api.auth.IsMember"],
    "DEFAULT_THROTTLE_CLASSES": ["afweb.api.auth.RequestThrottle"],
    "DEFAULT_METADATA_CLASS": None,  # the schema describes the routes, so OPTIONS need not
}
