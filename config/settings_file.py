"""runcard.env: settings kept in the data folder, so that a scheduled job needs only that folder."""

import codecs
import os
import re
import tempfile
from pathlib import Path

from config.environment import SettingError, text

NAME = "runcard.env"
# What `setup` and `restore` keep.
KEPT = (
    "RUNCARD_URL",
    "DATABASE_URL",
    "RUNCARD_SECRET_KEY",
    "RUNCARD_PROXIES",
    "RUNCARD_OTHER_HOSTS",
    "RUNCARD_MAIL_URL",
    "RUNCARD_MAIL_FROM",
    "RUNCARD_OIDC_ISSUER",
    "RUNCARD_OIDC_CLIENT_ID",
    "RUNCARD_OIDC_CLIENT_SECRET",
    "RUNCARD_OIDC_NAME",
    "RUNCARD_OIDC_VERIFIED_DOMAINS",
    "RUNCARD_IDLE_MINUTES",
    "RUNCARD_MAX_REQUEST_MB",
    "RUNCARD_ACCESS_LOG",
)
KNOWN = (*KEPT, "RUNCARD_DATA_DIR", "RUNCARD_DEBUG", "RUNCARD_DEMO")

_HEADING = [
    "# Runcard's settings, one NAME=value on each line. Every command reads them.",
    "# A variable in the real environment comes first. Restart the server after a change.",
]
_SETTING = re.compile(r"(?:export\s+)?([A-Za-z_]\w*)\s*=([^\0]*)", re.ASCII)
_QUOTED = re.compile(r"""\s*(["'])(.*?)\1(?:\s+#.*)?""")
_COMMENT = re.compile(r"\s#.*")


def load(data_dir: Path) -> None:
    """Put the file's settings beneath the real environment."""
    values = read(data_dir)
    named = values.pop("RUNCARD_DATA_DIR", "")
    if named and Path(named).expanduser().resolve() != data_dir.resolve():
        raise SettingError(
            f"{data_dir / NAME} names another RUNCARD_DATA_DIR, {named}. Remove that line: "
            "only the real environment says where the folder is."
        )
    for name, value in values.items():
        if not text(name):
            os.environ[name] = value


def read(data_dir: Path) -> dict[str, str]:
    """Return the file's settings, or none where there is no file."""
    path = data_dir / NAME
    values: dict[str, str] = {}
    for number, line in enumerate(_lines(path), 1):
        if not line or line.startswith("#"):
            continue
        setting = _SETTING.fullmatch(line)
        if setting is None:
            # Without the line, which may hold a password.
            raise SettingError(f"{path}, line {number}: write NAME=value, or start it with #.")
        name, value = setting[1], _unquoted(setting[2])
        if values.setdefault(name, value) != value:
            raise SettingError(f"{path}, line {number}: {name} has two values. Keep one.")
    return values


def save(data_dir: Path) -> Path:
    """Write the settings in use to the file, keep its other lines, and return its path."""
    path, held = data_dir / NAME, read(data_dir)
    changed = {name: text(name) for name in KEPT if text(name) not in ("", held.get(name))}
    if path.exists() and not changed:
        return path
    lines = [line for line in _lines(path) or _HEADING if _name_in(line) not in changed]
    lines += [f"{name}={_quoted(name, value)}" for name, value in changed.items()]
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Mode 600, and whole before it has its name.
    handle, draft = tempfile.mkstemp(dir=data_dir)
    try:
        with open(handle, "w", encoding="utf-8") as file:
            file.write("\n".join(lines) + "\n")
            file.flush()
            os.fsync(handle)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return path


def _lines(path: Path) -> list[str]:
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise SettingError(
            f"Cannot read {path}: {error.strerror}. Run this as the user who owns that folder."
        ) from None
    # Windows PowerShell writes UTF-16.
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        content = data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise SettingError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    return [line.strip() for line in re.split(r"\r\n?|\n", content.rstrip())]


def _name_in(line: str) -> str | None:
    setting = _SETTING.fullmatch(line)
    return setting[1] if setting else None


def _unquoted(value: str) -> str:
    quoted = _QUOTED.fullmatch(value)
    if quoted:
        return quoted[2]
    return _COMMENT.sub("", value).strip()


def _quoted(name: str, value: str) -> str:
    """Return the plainest spelling that is read back as this value."""
    for written in (value, f"'{value}'", f'"{value}"'):
        if _unquoted(written) == value and value.isprintable():
            return written
    raise SettingError(f"{name} cannot be kept in {NAME}. Put it on one line, without quotes.")
