"""Log lines that are safe to hand to someone else."""

import logging
import re
import time

from django.db import InterfaceError, OperationalError

from agencies.storage import first_line, is_write_refusal

_SECRETS = [
    (re.compile(r"(?i)\b(bearer|basic) +\S+"), r"\1 [hidden]"),
    (re.compile(r"://[^/\s@]+@"), "://[hidden]@"),
    (re.compile(r"\?[^\s\"'?]+=[^\s\"']*"), "?[hidden]"),
    # The keys in invitation and reset links, and tokens wherever they were pasted.
    # A long name in lower case is a function in a traceback.
    (re.compile(r"(?<![\w-])(?![a-z_]+(?![\w-]))[\w-]{32,}", re.ASCII), "[hidden]"),
]


class SecretFreeFormatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")

    def formatException(self, exc_info: "logging._SysExcInfoType") -> str:
        error = exc_info[1]
        # An outage would otherwise write one traceback for every request.
        if error and is_write_refusal(error):
            return f"  Nothing can be written: {first_line(error)}"
        if isinstance(error, OperationalError | InterfaceError):
            return f"  The database cannot be used: {first_line(error)}"
        return super().formatException(exc_info)

    def format(self, record: logging.LogRecord) -> str:
        line = super().format(record)
        for pattern, replacement in _SECRETS:
            line = pattern.sub(replacement, line)
        return line
