"""What state an installation's database is in."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from agencies.models import System, User
from agencies.storage import first_line
from config import environment, settings_file
from plans.domain.errors import RuncardError

ELSEWHERE = "Set RUNCARD_DATA_DIR to another folder, or DATABASE_URL to another database."
WRONG_FOLDER = (
    "If Runcard is set up elsewhere, set RUNCARD_DATA_DIR to the folder that the server uses."
)


def location() -> str:
    """Name the database in use, without its password."""
    database = connection.settings_dict
    if connection.vendor == "sqlite":
        return str(database["NAME"])
    server = f"{database['HOST'] or 'localhost'}:{database['PORT'] or 5432}"
    return f"the PostgreSQL database “{database['NAME']}” on {server}"


def has_tables() -> bool:
    try:
        return System._meta.db_table in connection.introspection.table_names()
    except DatabaseError as error:
        message = f"Cannot use {location()}: {first_line(error)}."
        if connection.vendor == "sqlite":
            message += f" Is {settings.DATA_DIR} writable, and has its disk room?"
        raise RuncardError(message) from None


def is_demo() -> bool:
    return has_tables() and System.objects.filter(is_demo=True).exists()


def is_empty() -> bool:
    return not has_tables() or not (System.objects.exists() or User.objects.exists())


def refuse_later_release() -> None:
    if not has_tables():
        return
    loader = MigrationLoader(connection)
    unknown = loader.applied_migrations.keys() - loader.disk_migrations.keys()
    if unknown := {(app, name) for app, name in unknown if app in loader.migrated_apps}:
        raise RuncardError(
            f"Another release of Runcard made {location()}: this one has no migration "
            f"{'.'.join(min(unknown))}. Install that release or a later one."
        )


def require_current() -> None:
    if is_empty():
        raise RuncardError(
            f"This installation is empty: {location()} holds nothing. "
            f"Run `runcard setup` or `runcard demo`. {WRONG_FOLDER}"
        )
    refuse_later_release()
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise RuncardError(
            "The database is from an earlier release. Run `runcard backup FILE`, "
            "then `runcard migrate`."
        )


def require_system() -> None:
    """Refuse a database that a job would work on for ever to no purpose."""
    if not (has_tables() and System.objects.exists()):
        raise RuncardError(
            f"There is no system in {location()}. Run `runcard setup`. {WRONG_FOLDER}"
        )
    require_current()


def require_utf8() -> None:
    """Refuse a PostgreSQL database that cannot hold every character of a code list."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        [encoding] = cursor.fetchone()
    if encoding != "UTF8":
        raise RuncardError(
            f"The encoding of {location()} is {encoding}, and Runcard needs UTF8, for text such "
            "as Ω. Make another with `CREATE DATABASE runcard ENCODING 'UTF8' LOCALE 'C' "
            "TEMPLATE template0`, and name it in DATABASE_URL."
        )


def keep_settings() -> str:
    """Write the settings in use to runcard.env, and return what to tell the operator."""
    if _folder_has_another_database():
        return (
            f"{settings.DATA_DIR} is set up for another database, and is left as it is. To use "
            f"this one, put its DATABASE_URL in {settings.DATA_DIR / settings_file.NAME}."
        )
    try:
        path = settings_file.save(settings.DATA_DIR)
    except OSError as error:
        return (
            f"The settings could not be kept in {settings.DATA_DIR / settings_file.NAME}: "
            f"{error.strerror}. Give every job the same environment as the server."
        )
    return f"The settings are in {path}. A job needs only RUNCARD_DATA_DIR={settings.DATA_DIR}."


def _folder_has_another_database() -> bool:
    """Return whether keeping DATABASE_URL would turn the folder's server and jobs elsewhere."""
    in_use = environment.text("DATABASE_URL")
    if kept := settings_file.read(settings.DATA_DIR).get("DATABASE_URL"):
        return kept != in_use
    own = settings.DATA_DIR / "runcard.sqlite3"
    if not in_use or not own.exists() or own == Path(connection.settings_dict["NAME"]):
        return False
    with suppress(sqlite3.Error), closing(sqlite3.connect(own)) as database:
        return bool(database.execute(f"SELECT 1 FROM {System._meta.db_table}").fetchone())
    return False


def migrate() -> None:
    refuse_later_release()
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
