"""Whether the settings are safe, and the same for a job as for the server."""

import difflib
import os
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

from config import environment, settings_file
from config.environment import SettingError
from plans.management.checkup.findings import Finding, ok, problem, warning


def check_settings() -> Iterator[Finding]:
    path = settings.DATA_DIR / settings_file.NAME
    yield from _file(path)
    yield from _misspellings()
    yield from _secret_key()
    if settings.DEBUG or settings.RUNCARD_DEMO:
        yield problem("RUNCARD_DEBUG or RUNCARD_DEMO is on.", "Unset both: `serve` refuses them.")
    if settings.SECURE_SSL_REDIRECT:
        yield ok(f"People use {settings.RUNCARD_URL}/.")
    else:
        yield warning(
            f"Links in mail point to {settings.RUNCARD_URL}/, and passwords travel unencrypted.",
            f"Put a TLS proxy in front, and set RUNCARD_URL in {path} to its https:// address.",
        )


def _file(path: Path) -> Iterator[Finding]:
    kept = settings_file.read(path.parent)
    apart = [name for name in settings_file.KEPT if environment.text(name) != kept.get(name, "")]
    if apart:
        yield warning(
            f"This environment sets {', '.join(apart)}, and {path} does not say the same.",
            "Put the values in that file, or a scheduled job will run with other settings.",
        )
    elif path.exists():
        yield ok(f"Every command reads {path}.")
    else:
        yield warning(
            f"There is no {path}, so this ran with the default settings.",
            "If the server has settings of its own, move them to that file.",
        )
    for secret in (path, path.with_name("secret-key")):
        if os.name != "nt" and secret.exists() and secret.stat().st_mode & 0o007:
            yield problem(
                f"Anyone on this machine may open {secret}.", f"Run `chmod 600 {secret}`."
            )


def _misspellings() -> Iterator[Finding]:
    for name in sorted(os.environ):
        if name.startswith("RUNCARD_") and name not in settings_file.KNOWN:
            [closest] = difflib.get_close_matches(name, settings_file.KNOWN, n=1, cutoff=0)
            yield warning(f"{name} is set, and is no setting.", f"Did you mean {closest}?")


def _secret_key() -> Iterator[Finding]:
    # Reading a key that is not there would make one.
    if environment.text("RUNCARD_SECRET_KEY") or (settings.DATA_DIR / "secret-key").exists():
        try:
            str(settings.SECRET_KEY)
        except SettingError as error:
            yield problem(str(error), "Mend it. A new key signs everyone out.")
