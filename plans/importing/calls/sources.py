"""The files to count: each one given, and each one inside a ZIP."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from plans.importing.files import limits
from plans.importing.files.formats import PASSWORD
from plans.importing.grid import FileError

# Members are streamed, so these bound the time taken and not the memory.
_MOST_MEMBERS = 500_000
_MOST_UNPACKED = 20 * 1024 * limits.MB
_OFFICE_PARTS = {"[content_types].xml", "mimetype", "content.xml", "xl/workbook.xml"}
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)


class Source(NamedTuple):
    """A file that can be read twice. Its label is for messages, so it is never a file's name."""

    label: str
    stream: IO[bytes]
    is_in_zip: bool = False


def rewindable(stream: IO[bytes], cleanup: ExitStack) -> IO[bytes]:
    """Return the stream, or a nameless temporary copy of a pipe."""
    if hasattr(stream, "seekable") and stream.seekable() and stream.tell() == 0:
        return stream
    copy = cleanup.enter_context(SpooledTemporaryFile(limits.MAX_BYTES))  # noqa: SIM115
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy


def unpacked(source: Source) -> Iterator[Source]:
    """Yield the files in a ZIP, or else the source itself. A workbook is not unpacked."""
    archive = _archive(source.stream)
    if archive is None:
        source.stream.seek(0)
        yield source
        return
    members = [member for member in archive.infolist() if _is_a_file(member)]
    limits.check_count(len(members), _MOST_MEMBERS, "files in it")
    if sum(member.file_size for member in members) > _MOST_UNPACKED:
        raise FileError("The ZIP unpacks to more than 20 GB. Add it in parts.")
    for number, member in enumerate(members, 1):
        if member.flag_bits & 1:
            raise FileError(PASSWORD)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise FileError("The ZIP is packed in an unusual way. Pack it again as a plain ZIP.")
        with archive.open(member) as stream:
            yield Source(f"File {number:,} in {source.label or 'the ZIP'}", stream, is_in_zip=True)


def _archive(stream: IO[bytes]) -> zipfile.ZipFile | None:
    if stream.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
        return None
    try:
        archive = zipfile.ZipFile(stream)
    except (*ZIP_FAULTS, ValueError, OSError):
        # The reader of workbooks says what is wrong with it.
        return None
    is_workbook = any(name.lower() in _OFFICE_PARTS for name in archive.namelist())
    return None if is_workbook else archive


def _is_a_file(member: zipfile.ZipInfo) -> bool:
    """Leave out folders, and what macOS and Windows put into them."""
    path = PurePosixPath(member.filename.replace("\\", "/"))
    is_litter = path.name.startswith(".") or path.name.lower() in ("thumbs.db", "desktop.ini")
    return not (member.is_dir() or is_litter or "__MACOSX" in path.parts)
