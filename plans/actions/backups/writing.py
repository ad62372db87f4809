from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import BinaryField, Model, QuerySet
from django.utils import timezone

from plans.actions.backups.archive import write_archive
from plans.actions.backups.tables import applied_migrations, last_key, models_after
from plans.queries.consistent_read import one_instant


def back_up(path: Path) -> int:
    """Write the installation as it is at one instant, and return the number of rows."""
    rows = 0

    def records(models: dict[str, type[Model]]) -> Iterator[Any]:
        nonlocal rows
        for label, model in models.items():
            fields = model._meta.local_concrete_fields
            columns = [field.attname for field in fields]
            yield {"table": label, "columns": columns, "last_key": last_key(model) or None}
            # Few at a time where one row can be megabytes.
            large = label == "plans.plan" or any(isinstance(f, BinaryField) for f in fields)
            values: QuerySet[Model, Any] = QuerySet(model).order_by("pk").values_list(*columns)
            for row in values.iterator(chunk_size=4 if large else 1000):
                rows += 1
                yield row

    with one_instant():
        loader = MigrationLoader(connection)
        migrations = applied_migrations(loader)
        header = {"created_at": timezone.now(), "migrations": migrations}
        write_archive(path, header, records(models_after(loader, migrations)))
    return rows
