"""The backup file: JSON lines, closed by a line that holds the digest of all the others."""

import base64
import codecs
import gzip
import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date, datetime, time
from itertools import chain
from pathlib import Path
from typing import IO, Any

from plans.domain.errors import RuncardError

FORMAT, FORMAT_VERSION = "runcard-backup", 1
# Several times the largest row, which is an attachment.
LONGEST_LINE = 256 * 1024 * 1024
LONGEST_HEADER = 1024 * 1024


class BackupError(RuncardError):
    """A backup that cannot be written or trusted."""


def write_archive(path: Path, header: dict[str, Any], records: Iterable[Any]) -> None:
    """Write the whole backup, or leave `path` as it was. It is compressed if it ends in .gz."""
    try:
        _require_replaceable(path)
        # Mode 600: it holds password hashes and authenticator keys.
        handle, draft = tempfile.mkstemp(prefix=f".{path.name}.", suffix=".part", dir=path.parent)
        try:
            with open(handle, "wb") as file:
                with ExitStack() as stack:
                    write = file.write
                    if path.suffix.lower() == ".gz":
                        write = stack.enter_context(gzip.GzipFile("", "wb", 6, file, 0)).write
                    first = {"format": FORMAT, "format_version": FORMAT_VERSION, **header}
                    digest = hashlib.sha256()
                    for record in chain([first], records):
                        line = _line(record)
                        digest.update(line)
                        write(line)
                    write(_line({"sha256": digest.hexdigest()}))
                file.flush()
                os.fsync(handle)
            os.replace(draft, path.resolve())
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise BackupError(f"Cannot write {path}: {error.strerror}.") from None


def _require_replaceable(path: Path) -> None:
    if not path.exists() or (path.is_file() and path.stat().st_size == 0):
        return
    try:
        read_header(path)
    except BackupError:
        raise BackupError(
            f"{path} exists and is not a Runcard backup, so it is left alone. Name another file."
        ) from None


def _line(record: Any) -> bytes:
    return json.dumps(record, separators=(",", ":"), default=_as_text).encode("ascii") + b"\n"


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode("ascii")
    return value.isoformat() if isinstance(value, date | time) else str(value)


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    try:
        if path.exists() and not path.is_file():
            raise BackupError(f"{path} is not a file.")
        with path.open("rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
    except EOFError:
        raise BackupError(f"{path} is cut short. Copy it again, or use another backup.") from None
    except (gzip.BadGzipFile, zlib.error):
        raise BackupError(f"{path} is damaged: it cannot be unpacked.") from None
    except OSError as error:
        raise BackupError(f"Cannot read {path}: {error.strerror}.") from None


def read_header(path: Path) -> dict[str, Any]:
    with _opened(path) as file:
        line = file.readline(LONGEST_HEADER)
    if line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise BackupError(f"{path} is in UTF-16. Use the file as `runcard backup` wrote it.")
    try:
        header = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        header = None
    if header is None and FORMAT.encode() in line[:40]:
        raise BackupError(f"{path} is cut short or damaged in line 1.")
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise BackupError(f"{path} is not a Runcard backup. `runcard backup FILE` writes one.")
    version = header.get("format_version")
    if not isinstance(version, int):
        raise BackupError(f"{path} is damaged or was edited: its format version is not a number.")
    if version > FORMAT_VERSION:
        raise BackupError(
            f"{path} has format version {version}, and this Runcard reads "
            f"version {FORMAT_VERSION}. Install a later release."
        )
    return header


def made_at(path: Path) -> datetime:
    """Return the instant that the backup holds."""
    try:
        instant = datetime.fromisoformat(read_header(path)["created_at"])
    except (KeyError, TypeError, ValueError):
        instant = None
    if instant is None or instant.tzinfo is None:
        raise BackupError(f"{path} is damaged or was edited: it does not say when it was made.")
    return instant


def read_lines(path: Path) -> Iterator[bytes]:
    """Yield the lines between the first and the last. Reaching the end proves the file whole."""
    digest, held, number = hashlib.sha256(), b"", 0
    with _opened(path) as file:
        while raw := file.readline(LONGEST_LINE):
            # A copy that gained Windows line ends or a byte-order mark is still the same backup.
            if line := raw.removeprefix(codecs.BOM_UTF8).strip():
                if number:
                    digest.update(held + b"\n")
                if number > 1:
                    yield held
                held, number = line, number + 1
    if not (held.startswith(b'{"sha256":') and held.endswith(b"}")):
        raise BackupError(f"{path} is cut short. Copy it again, or use another backup.")
    if held + b"\n" != _line({"sha256": digest.hexdigest()}):
        raise BackupError(f"{path} is damaged or was edited: it does not match its checksum.")
