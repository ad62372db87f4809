"""The tables of a schema, found from its migrations, so that no model has to be listed."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import AutoField, Max, Model, QuerySet

Migration = tuple[str, str]

# Nobody stays signed in across a restore.
LEFT_OUT = {"sessions.session"}
# `migrate` fills these, with keys that differ between installations. A backup brings its own.
GENERATED = ("auth.permission", "contenttypes.contenttype")


def applied_migrations(loader: MigrationLoader) -> list[Migration]:
    return sorted(loader.applied_migrations.keys() & loader.graph.nodes.keys())


def models_after(
    loader: MigrationLoader, migrations: Collection[Migration]
) -> dict[str, type[Model]]:
    """Return the models by label, as those migrations leave them and not as today's code does."""
    apps = loader.project_state(list(migrations)).apps
    return {
        model._meta.label_lower: model
        for model in sorted(apps.get_models(include_auto_created=True), key=lambda m: m._meta.label)
        if model._meta.managed and not model._meta.proxy and model._meta.label_lower not in LEFT_OUT
    }


def last_key(model: type[Model]) -> int | None:
    """Return the highest key ever given out, so that an old link never finds a new row."""
    key = model._meta.pk
    if not isinstance(key, AutoField):
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [connection.ops.quote_name(table), key.column],
            )
        return cursor.fetchone()[0]


def continue_keys(model: type[Model], last: int | None) -> None:
    """Make new rows' keys follow both `last` and the rows that are there."""
    key = model._meta.pk
    if not isinstance(key, AutoField):
        return
    last = max(last or 0, QuerySet(model).aggregate(last=Max("pk"))["last"] or 0)
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s, %s)",
                [connection.ops.quote_name(table), key.column, max(last, 1), last > 0],
            )
