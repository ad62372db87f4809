from typing import Any

from django.core.management.commands import migrate
from django.db import connection

from plans.management import installation
from plans.management.base import RuncardCommand


class Command(RuncardCommand, migrate.Command):
    help = "Bring the database up to date after an upgrade."
    # As in Django's own command, which therefore takes --skip-checks.
    requires_system_checks: Any = "__all__"

    def handle(self, *args: Any, **options: Any) -> None:
        is_new = not self.has_tables()
        if is_new:
            installation.require_utf8()
        if options["verbosity"]:
            self.stdout.write(f"Using {installation.location()}.")
        super().handle(*args, **options)
        if options["verbosity"] and is_new and self.has_tables():
            self.warn(
                f"This made a new, empty database: {installation.location()}. "
                f"{installation.WRONG_FOLDER}"
            )

    def has_tables(self) -> bool:
        return "django_migrations" in connection.introspection.table_names()
