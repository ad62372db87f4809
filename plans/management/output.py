"""Writing a command's result to a file."""

import os
from pathlib import Path

from plans.domain.errors import RuncardError


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that a CAD that watches it never sees half."""
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
            return
        target = path.resolve()
        partial = target.with_name(f".{os.getpid()}.partial")
        try:
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise RuncardError(f"{path} cannot be written: {error.strerror}.") from None
