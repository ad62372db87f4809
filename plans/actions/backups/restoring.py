"""Make the schema that the backup had, load it, and migrate on from there: one transaction."""

import json
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Field, JSONField, Model, QuerySet

from agencies.storage import first_line
from plans.actions.backups.archive import BackupError, read_header, read_lines
from plans.actions.backups.tables import (
    GENERATED,
    Migration,
    applied_migrations,
    continue_keys,
    models_after,
)
from plans.models import triggers

BATCH_BYTES = 2 * 1024 * 1024
MALFORMED = (DataError, IntegrityError, ValidationError, KeyError, TypeError, ValueError)


def restore(path: Path, finish: Callable[[], object] | None = None) -> int:
    """Fill an empty installation, and return the number of rows.

    `finish` runs last, on today's schema, and stands or falls with the rest.
    """
    header = read_header(path)
    deque(read_lines(path), maxlen=0)
    loader = MigrationLoader(connection)
    _require_empty(loader)
    migrations = _known_migrations(path, header, loader)
    # SQLite changes a schema only with foreign keys off, which it cannot do inside a transaction.
    with connection.constraint_checks_disabled(), triggers.lifted():
        # Again, now that other writers wait.
        _require_empty(MigrationLoader(connection))
        _migrate_to(migrations)
        try:
            rows = _load(models_after(loader, migrations), read_lines(path))
            connection.check_constraints()
        except MALFORMED as error:
            raise BackupError(
                f"{path} does not fit the database, so nothing was restored: {first_line(error)}"
            ) from None
        _migrate_to(loader.graph.nodes)
        # Nothing is left to apply: this is for what runs after every migration.
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        if finish:
            finish()
    return rows


def _require_empty(loader: MigrationLoader) -> None:
    for label, model in models_after(loader, applied_migrations(loader)).items():
        if label not in GENERATED and QuerySet(model).exists():
            raise BackupError(
                "This installation is not empty, and a backup is restored only into one that is. "
                "Set RUNCARD_DATA_DIR to a new folder, or DATABASE_URL to a new database."
            )


def _known_migrations(
    path: Path, header: dict[str, Any], loader: MigrationLoader
) -> set[Migration]:
    try:
        migrations = {(str(app), str(name)) for app, name in header["migrations"]}
    except MALFORMED:
        migrations = set()
    if not migrations:
        raise BackupError(f"{path} does not say which schema it has.")
    if unknown := migrations - loader.graph.nodes.keys():
        raise BackupError(
            f"{path} is from a later release: this one has no migration {'.'.join(min(unknown))}. "
            "Install that release or a later one."
        )
    return migrations


def _migrate_to(wanted: Collection[Migration]) -> None:
    def settle(action: str, *_: Any) -> None:
        # PostgreSQL alters no table that has deferred checks waiting.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    for backwards in (True, False):
        executor = MigrationExecutor(connection, settle)
        applied = executor.loader.applied_migrations
        every = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
        plan = [
            (migration, backwards)
            for migration, _ in (reversed(every) if backwards else every)
            for key in [(migration.app_label, migration.name)]
            if _is_due(key in applied, key in wanted, backwards=backwards)
        ]
        if plan:
            executor.migrate([], plan)


def _is_due(is_applied: bool, is_wanted: bool, *, backwards: bool) -> bool:
    if backwards:
        return is_applied and not is_wanted
    return is_wanted and not is_applied


def _load(models: dict[str, type[Model]], lines: Iterable[bytes]) -> int:
    with connection.cursor() as cursor:
        for label in GENERATED:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(models[label]._meta.db_table)}")
    rows, last_keys = 0, {}
    for table, batch in _batches(lines):
        last_keys[table["table"]] = table["last_key"]
        _insert(models[table["table"]], table["columns"], batch)
        rows += len(batch)
    if absent := models.keys() - last_keys.keys():
        raise ValueError(f"it has no table {min(absent)}")
    for label, last in last_keys.items():
        continue_keys(models[label], last)
    return rows


def _batches(lines: Iterable[bytes]) -> Iterator[tuple[dict[str, Any], list[Any]]]:
    """Yield each table's heading with some of its rows, and at least once."""
    table: dict[str, Any] = {}
    batch: list[Any] = []
    size = 0
    for line in lines:
        record = json.loads(line)
        is_heading = isinstance(record, dict)
        if table and (is_heading or size > BATCH_BYTES):
            yield table, batch
            batch, size = [], 0
        if is_heading:
            table = record
        else:
            batch.append(record)
            size += len(line)
    yield table, batch


def _insert(model: type[Model], columns: list[str], rows: list[Any]) -> None:
    """Insert rows in SQL, because saving would write history and reset time stamps."""
    known = {field.attname: field for field in model._meta.local_concrete_fields}
    if sorted(columns) != sorted(known):
        raise ValueError(f"its table {model._meta.label_lower} has other columns")
    fields, quote = [known[name] for name in columns], connection.ops.quote_name
    statement = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(quote(f.column) for f in fields)}) "
        f"VALUES ({', '.join(['%s'] * len(fields))})"
    )
    with connection.cursor() as cursor:
        wrapper = cursor.db
        values = [
            [_stored(f, v, wrapper) for f, v in zip(fields, row, strict=True)] for row in rows
        ]
        cursor.executemany(statement, values)


def _stored(field: "Field[Any, Any]", value: Any, database: Any) -> Any:
    if isinstance(field, JSONField) and not field.null:
        # Here None is JSON's null, and not SQL's.
        return field.get_db_prep_value(value, database)
    return field.get_db_prep_save(field.to_python(value), database)
