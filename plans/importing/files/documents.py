"""Picks the reader for a workbook or document, and contains whatever goes wrong in it."""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
from pathlib import Path

from plans.importing.files import limits
from plans.importing.files.archive import Archive
from plans.importing.files.formats import PASSWORD, USE_INSTEAD, detect_format
from plans.importing.grid import FileError, Grid

logger = logging.getLogger(__name__)

_KINDS = {"zip": "a workbook or document", "ole": "an Excel workbook", "pdf": "a PDF"}
_TOO_HEAVY = f"The file needs more memory than the limit allows. {USE_INSTEAD}"
_CHILD = f"from {__name__} import serve; serve()"


def read_here(data: bytes) -> Grid:
    format = detect_format(data[:1024])
    try:
        if format == "pdf":
            from plans.importing.files.pdf.tables import read_pdf

            return read_pdf(data)
        if format == "ole":
            from plans.importing.files.xls import read_xls

            return read_xls(data)
        return _read_zipped(Archive(data))
    except (FileError, ImportError):
        raise
    except MemoryError:
        raise FileError(_TOO_HEAVY) from None
    except Exception as error:
        # Parsers fail on damaged files with every kind of exception.
        logger.debug("Unreadable %s file", format, exc_info=True)
        # pdfplumber wraps whatever is raised beneath it.
        if isinstance(error.__context__, FileError):
            raise error.__context__ from None
        if isinstance(error.__context__, MemoryError):
            raise FileError(_TOO_HEAVY) from None
        raise FileError(
            f"The file starts like {_KINDS[format]} but is damaged or cut short. "
            "Open it in its own program and save it again."
        ) from error


def _read_zipped(archive: Archive) -> Grid:
    media_type = archive.head("mimetype")
    if b"opendocument.spreadsheet" in media_type:
        from plans.importing.files.ods import read_ods

        return read_ods(archive)
    main = dict(archive.related("").values()).get("officeDocument", "")
    start = archive.head(main)
    if b"spreadsheetml" in start and main.endswith(".xml"):
        from plans.importing.files.xlsx import read_xlsx

        return read_xlsx(archive, main)
    if b"wordprocessingml" in start:
        from plans.importing.files.docx import read_docx

        return read_docx(archive, main)
    if "encrypted-package" in archive:
        raise FileError(PASSWORD)
    if main.endswith(".bin"):
        kind = "an Excel binary workbook (XLSB)"
    elif "presentation" in main or b"presentation" in media_type:
        kind = "a slide presentation"
    elif b"opendocument.text" in media_type:
        kind = "an OpenDocument text (ODT)"
    elif "Index/Document.iwa" in archive:
        kind = "an Apple Numbers or Pages document"
    else:
        raise FileError("The file is a ZIP archive. Unpack it and choose the table inside.")
    raise FileError(f"The file is {kind}, which cannot be read. {USE_INSTEAD}")


def read_apart(data: bytes) -> Grid:
    """Read in a child process: a PDF or XLS file can make its parser loop or fill the memory."""
    root = str(Path(__file__).resolve().parents[3])
    path = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD],
            input=data,
            capture_output=True,
            timeout=limits.MAX_READER_SECONDS,
            env={**os.environ, "PYTHONPATH": path},
        )
    except subprocess.TimeoutExpired:
        raise FileError(
            f"The file could not be read within {limits.MAX_READER_SECONDS} seconds. {USE_INSTEAD}"
        ) from None
    if child.returncode:
        logger.error("The file reader failed: %s", child.stderr.decode(errors="replace")[-2000:])
        raise FileError(f"The reader stopped before the end of the file. {USE_INSTEAD}")
    result: Grid | str = pickle.loads(child.stdout)
    if isinstance(result, str):
        raise FileError(result)
    return result


def serve() -> None:
    """Do the child's side of `read_apart`."""
    # Windows has no such limit, and a lower one may already hold.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (limits.MAX_READER_MEMORY,) * 2)
    logging.disable()
    result: Grid | str
    with contextlib.redirect_stdout(sys.stderr):
        try:
            result = read_here(sys.stdin.buffer.read())
        except FileError as error:
            result = str(error)
    pickle.dump(result, sys.stdout.buffer)
