"""File to grid of cells. Any bytes give a `Grid` or a `FileError`, and nothing else."""

import io
import os
from pathlib import Path, PureWindowsPath

from plans.importing.files import limits
from plans.importing.files.decoding import ENCODINGS
from plans.importing.files.delimited import Rows, open_rows, read_rows
from plans.importing.files.formats import detect_format
from plans.importing.grid import FileError, Grid

__all__ = [
    "ENCODINGS",
    "Rows",
    "detect_format",
    "open_rows",
    "read_grid",
    "read_pasted",
    "read_path",
]


def read_grid(data: bytes, filename: str = "", *, encoding: str = "") -> Grid:
    """Return the tables in a file. `filename` only names a text file's one sheet."""
    limits.check_size(len(data))
    format = detect_format(data[:1024])
    if format == "text":
        rows = open_rows(io.BytesIO(data), encoding)
        return read_rows(rows, "csv", PureWindowsPath(filename).stem or "Table")
    from plans.importing.files import documents

    return documents.read_here(data) if format == "zip" else documents.read_apart(data)


def read_pasted(text: str) -> Grid:
    """Cells copied from a spreadsheet, which puts tabs between them, or lines of CSV."""
    limits.check_size(len(text))
    if not text.strip():
        raise FileError("Nothing was pasted.")
    lines = text[:100_000].strip("\r\n").splitlines()
    tabbed = sum("\t" in line for line in lines) * 2 >= len(lines)
    return read_rows(Rows([text], separator="\t" if tabbed else ""), "pasted", "Pasted cells")


def read_path(path: str | os.PathLike[str], *, encoding: str = "") -> Grid:
    path = Path(path)
    try:
        if path.is_dir():
            raise FileError(f"{path} is a folder, not a file.")
        with path.open("rb") as stream:
            data = stream.read(limits.MAX_BYTES + 1)
    except FileNotFoundError:
        raise FileError(f"There is no file {path}.") from None
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}.") from None
    return read_grid(data, path.name, encoding=encoding)
