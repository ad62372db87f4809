"""What every command shares: results on standard output, and exit 2 with a message on bad input."""

import json
from datetime import datetime
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError, connection

from agencies.models import System
from agencies.storage import first_line
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.times import parse_instant
from plans.management.installation import WRONG_FOLDER, location


class RuncardCommand(BaseCommand):
    # Django's checks import every view, which these commands never use.
    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except RuncardError as error:
            raise CommandError(str(error), returncode=2) from None
        except DatabaseError as error:
            message = f"The database cannot be used: {first_line(error)} ({location()})"
            raise CommandError(message, returncode=2) from None

    def write_json(self, data: Any) -> None:
        self.stdout.write(json.dumps(data, ensure_ascii=False, indent=2))

    def warn(self, message: str) -> None:
        self.stderr.write(message, style_func=self.style.WARNING)


def get_system(slug: str) -> System:
    if System._meta.db_table not in connection.introspection.table_names():
        raise RuncardError(
            f"This installation is empty. Run `runcard demo` or `runcard setup`. {WRONG_FOLDER}"
        )
    systems = {system.slug: system for system in System.objects.all()}
    if slug.lower() not in systems:
        known = ", ".join(sorted(systems)) or "none yet"
        raise RuncardError(f"Unknown system “{shorten(slug)}”. This installation has: {known}.")
    return systems[slug.lower()]


def get_instant(system: System, text: str | None) -> datetime | None:
    return None if text is None else parse_instant(text, system.tz)
