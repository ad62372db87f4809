"""Settings, all from the environment and runcard.env. docs/operating.md lists the variables."""

from functools import cache
from pathlib import Path

from django.utils.functional import lazy

from config import environment as env
from config import settings_file

PACKAGE_DIR = Path(__file__).resolve().parent
IN_CHECKOUT = (PACKAGE_DIR.parent / "manage.py").exists()
# A wheel carries templates/ and static/ inside this package.
ASSET_DIR = PACKAGE_DIR.parent if IN_CHECKOUT else PACKAGE_DIR
_default_data = str(PACKAGE_DIR.parent / ".data") if IN_CHECKOUT else "~/.runcard"
DATA_DIR = Path(env.text("RUNCARD_DATA_DIR", _default_data)).expanduser().absolute()
settings_file.load(DATA_DIR)
# Read on first use, so that commands that sign nothing need no writable folder.
SECRET_KEY = lazy(cache(env.secret_key), str)(DATA_DIR)

DEBUG = env.flag("RUNCARD_DEBUG")
# Set by `runcard demo`: the sign-in page offers the examples' accounts.
RUNCARD_DEMO = env.flag("RUNCARD_DEMO")

# The address that people use, and the proxy in front of it

_site = env.site_address()
_host = str(_site.hostname)
RUNCARD_URL = f"{_site.scheme}://{_site.netloc.lower()}"
ALLOWED_HOSTS = [f"[{_host}]" if ":" in _host else _host, "127.0.0.1", "localhost", "[::1]"]
ALLOWED_HOSTS += env.words("RUNCARD_OTHER_HOSTS")
CSRF_TRUSTED_ORIGINS = [RUNCARD_URL]
_tls = _site.scheme == "https"
ALLAUTH_TRUSTED_PROXY_COUNT = env.number("RUNCARD_PROXIES", int(_tls), least=0)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _tls else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _tls
SECURE_SSL_HOST = _site.netloc
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _tls else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _tls

INSTALLED_APPS = [
    "plans",
    "agencies",
    # Not autodiscovered: the site holds what plans/admin.py names, and no library's pages.
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_htmx",
    "simple_history",
]
MIDDLEWARE = [
    "config.middleware.FrontDoor",
    "config.middleware.RequireTLS",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "config.middleware.CompressLargePages",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "csp.middleware.CSPMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "agencies.signin.sessions.SessionRules",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "plans.views.access.page_context",
            ],
            "builtins": ["plans.templatetags.runcard"],
        },
    }
]

# Storage. Workers share the database and nothing else.

DATABASES = {"default": env.database(DATA_DIR) | {"CONN_MAX_AGE": 3600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# Rate limits, used one-time codes, and when each job last ran.
# A full cache forgets them, so it is large.
CACHES = {
    "default": {
        "BACKEND": "agencies.storage.Cache",
        "LOCATION": "runcard_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True

# Signing in

AUTH_USER_MODEL = "agencies.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {
        "NAME": f"{_validators}.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ["email", "name"]},
    },
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 3600
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "start"
RUNCARD_IDLE_MINUTES = env.number("RUNCARD_IDLE_MINUTES", 30)
SESSION_ENGINE = "agencies.signin.session_store"
SESSION_EXPIRE_AT_BROWSER_CLOSE = True

ACCOUNT_ADAPTER = "agencies.signin.adapters.AccountAdapter"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_USER_DISPLAY = str
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
# An account comes from an invitation to its address, or from the operator.
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_EMAIL_SUBJECT_PREFIX = "[Runcard] "
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_REAUTHENTICATION_TIMEOUT = 5 * 60
ACCOUNT_RATE_LIMITS = {
    "login": "60/m/ip",
    "login_failed": "20/m/ip,5/5m/key",
    "reset_password": "20/m/ip,3/15m/key",
}
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_TOTP_ISSUER = "Runcard"
MFA_TOTP_TOLERANCE = 1
MFA_ALLOW_UNVERIFIED_EMAIL = True

RUNCARD_OIDC = env.single_sign_on()
RUNCARD_OIDC_VERIFIED_DOMAINS = env.words("RUNCARD_OIDC_VERIFIED_DOMAINS")
SOCIALACCOUNT_ADAPTER = "agencies.signin.sso.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [RUNCARD_OIDC] if RUNCARD_OIDC else []}}

_form_targets = ["'self'"]
if RUNCARD_OIDC:
    # Browsers apply this to redirects too, and a provider may pass people on to another.
    _form_targets += ["https:", "/".join(RUNCARD_OIDC["settings"]["server_url"].split("/")[:3])]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": _form_targets,
        "frame-ancestors": ["'none'"],
    }
}

# Mail

_mail = env.mail_server()
RUNCARD_SENDS_MAIL = bool(_mail)
EMAIL_BACKEND = "config.mail.Patient" if _mail else "config.mail.Unsent"
EMAIL_HOST, EMAIL_PORT = _mail.get("host", ""), _mail.get("port", 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.get("user", ""), _mail.get("password", "")
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.get("scheme") == "smtp+tls", _mail.get("scheme") == "smtps"
# RFC 5321, section 4.5.3.2: five minutes for the greeting and for each command.
EMAIL_TIMEOUT = 5 * 60
_sender = "localhost" if ":" in _host or _host[-1].isdigit() else _host
DEFAULT_FROM_EMAIL = env.text("RUNCARD_MAIL_FROM", f"Runcard <runcard@{_sender}>")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "config.logs.SecretFreeFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "INFO"}, "runcard": {"level": "INFO"}},
}
RUNCARD_ACCESS_LOG = env.flag("RUNCARD_ACCESS_LOG")

LANGUAGE_CODE = "en-us"
TIME_ZONE = "UTC"
USE_TZ = True
FORMAT_MODULE_PATH = "config.formats"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static"]
# Served from where they lie, so that an installation needs no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = DEBUG

# A year of calls is the largest upload. Each reader has a tighter limit of its own.
RUNCARD_MAX_REQUEST_MB = env.number("RUNCARD_MAX_REQUEST_MB", 256)
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 1024 * 1024
# One edit can name every row of a large table.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
