"""Reading the environment. A bad value is an error that names its variable."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

SHORTEST_KEY = 50
# psycopg.IsolationLevel.READ_COMMITTED, without the time that importing it takes.
_READ_COMMITTED = 2


class SettingError(ImproperlyConfigured):
    """The operator has to mend a setting. Commands print this and exit 2."""


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def words(name: str) -> list[str]:
    return text(name).lower().replace(",", " ").split()


def flag(name: str) -> bool:
    value = text(name, "0").lower()
    if value not in ("0", "1", "false", "true"):
        raise SettingError(f"{name} must be 1 or 0, not “{value}”.")
    return value in ("1", "true")


def number(name: str, default: int, least: int = 1) -> int:
    value = text(name, str(default))
    if not (value.isdecimal() and len(value) < 10 and int(value) >= least):
        raise SettingError(f"{name} must be a whole number from {least} up, not “{value}”.")
    return int(value)


def address(name: str, schemes: tuple[str, ...], example: str) -> SplitResult | None:
    if not text(name):
        return None
    with suppress(ValueError):
        parts = urlsplit(text(name))
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return parts
    # Without the value, which may hold a password.
    raise SettingError(f"{name} must look like {example}.")


def site_address() -> SplitResult:
    parts = address("RUNCARD_URL", ("http", "https"), "https://runcard.example.org")
    if parts and (parts.path.strip("/") or parts.query or parts.username):
        raise SettingError("RUNCARD_URL must be a scheme and a host, with no path after them.")
    return parts or urlsplit("http://127.0.0.1:8000")


def database(data_dir: Path) -> dict[str, Any]:
    config: dict[str, Any] = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(data_dir / "runcard.sqlite3"),
    }
    if url := text("DATABASE_URL"):
        try:
            config = dict(dj_database_url.parse(url))
        except ValueError:
            config = {"ENGINE": ""}
    else:
        # Commands that need no database must work where this cannot be made.
        with suppress(OSError):
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    options: dict[str, Any]
    if config["ENGINE"].endswith("sqlite3"):
        options = {
            # Without IMMEDIATE, writers that began by reading fail at once instead of waiting.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;",
        }
    elif config["ENGINE"].endswith("postgresql"):
        # A database that has gone silent must become a 503, not a request that never ends.
        options = {
            "connect_timeout": 5,
            "keepalives_idle": 10,
            "keepalives_interval": 5,
            "keepalives_count": 3,
            "tcp_user_timeout": 25_000,
            # Whatever the server's default. A writer that has waited for a system's lock must
            # see what the last one wrote.
            "isolation_level": _READ_COMMITTED,
        }
        # Outside a transaction, a pooler may send the fetch to another connection.
        config["DISABLE_SERVER_SIDE_CURSORS"] = True
    else:
        raise SettingError(
            "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:5432/NAME, "
            "with any / @ : # ? in the password percent-encoded."
        )
    return config | {"OPTIONS": options | config.get("OPTIONS", {})}


def mail_server() -> dict[str, Any]:
    schemes = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
    parts = address("RUNCARD_MAIL_URL", (*schemes,), "smtp+tls://USER:PASSWORD@HOST:587")
    if parts is None:
        return {}
    return {
        "host": parts.hostname,
        "port": parts.port or schemes[parts.scheme],
        "user": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "scheme": parts.scheme,
    }


def single_sign_on() -> dict[str, Any] | None:
    """Return the OpenID Connect provider, as allauth describes one."""
    names = ("RUNCARD_OIDC_ISSUER", "RUNCARD_OIDC_CLIENT_ID", "RUNCARD_OIDC_CLIENT_SECRET")
    missing = [name for name in names if not text(name)]
    issuer = address(names[0], ("http", "https"), "https://login.example.org")
    if len(missing) == len(names):
        return None
    if missing or issuer is None:
        raise SettingError(f"Single sign-on also needs {' and '.join(missing)}.")
    if issuer.scheme == "http" and issuer.hostname not in ("127.0.0.1", "localhost", "::1"):
        raise SettingError(f"{names[0]} must start with https://.")
    return {
        "provider_id": "sso",
        "name": text("RUNCARD_OIDC_NAME", "single sign-on"),
        "client_id": text(names[1]),
        "secret": text(names[2]),
        "settings": {"server_url": text(names[0]).rstrip("/"), "oauth_pkce_enabled": True},
    }


def secret_key(data_dir: Path) -> str:
    """Return the key from the environment, or from a file that the first to need it makes."""
    source, key = "RUNCARD_SECRET_KEY", text("RUNCARD_SECRET_KEY")
    if not key:
        path = data_dir / "secret-key"
        try:
            if not path.exists():
                _create_key(path)
            source, key = str(path), path.read_text(encoding="utf-8").strip()
        except OSError as error:
            raise SettingError(
                f"The secret key cannot be kept in {data_dir}: {error.strerror}. "
                "Set RUNCARD_DATA_DIR to a folder that you can write, or set RUNCARD_SECRET_KEY."
            ) from None
    if len(key) < SHORTEST_KEY:
        raise SettingError(f"{source} must hold at least {SHORTEST_KEY} random characters.")
    return key


def _create_key(path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Mode 600, and whole before it has its name. Of several processes, the first link wins.
    handle, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with open(handle, "w", encoding="utf-8") as file:
            file.write(secrets.token_urlsafe(SHORTEST_KEY))
            file.flush()
            os.fsync(handle)
        with suppress(FileExistsError):
            # Windows never renames over a file, and has file systems without links.
            (os.rename if os.name == "nt" else os.link)(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
