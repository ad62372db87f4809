"""Running the site under Granian."""

import os
import socket
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from django.conf import settings
from django.db import connections

from config.environment import SettingError

# Each thread keeps one database connection.
THREADS = 4
_held_open: list[sqlite3.Connection] = []


def default_workers() -> int:
    return 1 if os.name == "nt" else min(max(os.cpu_count() or 2, 2), 4)


def claim_port(host: str, port: int) -> tuple[str, int]:
    """Return the address and port to listen on. Port 0 is any free one.

    Granian's workers share their port, so it would also share one with another Runcard, unasked.
    """
    if not 0 <= port <= 65535:
        raise SettingError(f"--port must be from 0 to 65535, not {port}.")
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        with socket.create_server(address, family=family) as probe:
            return probe.getsockname()[:2]
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise SettingError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port."
        ) from None


def run(host: str, port: int, *, workers: int, threads: int, ready: Callable[[], None]) -> None:
    """Serve until interrupted. `ready` is called once the port takes connections."""
    from granian.constants import HTTPModes, Interfaces
    from granian.log import LogLevels
    from granian.server import Server

    # A key that cannot be had should stop the start, not each request.
    str(settings.SECRET_KEY)
    # Once for all the workers, which then start at once and share its memory.
    import_module("config.wsgi")
    # Workers are forked, and must not inherit a connection.
    connections.close_all()

    class Announcing(Server):  # type: ignore[valid-type, misc]
        def startup(self, *args: Any) -> None:
            super().startup(*args)
            while not (self.interrupt_signal or self.interrupt_children):
                if _is_listening(host, port):
                    return ready()
                time.sleep(0.05)

    server = Announcing(
        "config.wsgi:application",
        address=host,
        port=port,
        interface=Interfaces.WSGI,
        http=HTTPModes.http1,
        websockets=False,
        workers=workers,
        blocking_threads=threads,
        blocking_threads_idle_timeout=600,
        respawn_failed_workers=True,
        workers_kill_timeout=10,
        log_level=LogLevels.error,
        log_dictconfig={**settings.LOGGING, "loggers": {"_granian": {}}},
    )
    server.serve(target_loader=_start_worker)


def _start_worker(target: str) -> Any:
    """Return the application, and hold a SQLite database open for as long as the worker lives.

    SQLite removes its two working files with its last connection. Once the disk is full or
    read-only it cannot make them again, and then cannot even read.
    """
    application = import_module(target.partition(":")[0]).application
    database = connections["default"]
    if database.vendor == "sqlite":
        with suppress(sqlite3.Error):
            held = sqlite3.connect(database.settings_dict["NAME"], check_same_thread=False)
            held.execute("SELECT count(*) FROM sqlite_master").fetchall()
            _held_open.append(held)
    return application


def _is_listening(host: str, port: int) -> bool:
    with suppress(OSError):
        own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        socket.create_connection((own, port), timeout=1).close()
        return True
    return False
