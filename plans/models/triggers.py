"""Database triggers that refuse to change or delete a plan or an audit event.

They are installed after every `migrate` and not by a migration, because SQLite drops a table's
triggers whenever a migration remakes the table.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

PLANS, EVENTS = "plans_plan", "plans_auditevent"
REFUSALS = {
    PLANS: "A published plan is never changed or deleted, and is withdrawn only once",
    EVENTS: "An audit event is never changed or deleted",
}
# With the system, each table's other unique key.
NUMBERED_BY = {PLANS: "number", EVENTS: "sequence"}
# Written once, together, when a plan is withdrawn.
WITHDRAWAL = ("withdrawn_at", "withdrawn_reason", "replaced_by_id")

_REFUSE = "runcard_refuse"
_REFUSE_BODY = "BEGIN RAISE EXCEPTION '%', TG_ARGV[0] USING ERRCODE = 'restrict_violation'; END"
_WITHDRAW = "runcard_allow_withdrawal"
_REST = " - ".join(f"'{column}'" for column in WITHDRAWAL)
# It names no other column, so it also guards those that a later migration adds.
_WITHDRAW_BODY = (
    "BEGIN IF OLD.withdrawn_at IS NULL AND NEW.withdrawn_at IS NOT NULL "
    f"AND to_jsonb(OLD) - {_REST} = to_jsonb(NEW) - {_REST} THEN RETURN NEW; END IF; "
    "RAISE EXCEPTION '%', TG_ARGV[0] USING ERRCODE = 'restrict_violation'; END"
)
_FUNCTIONS = {_REFUSE: _REFUSE_BODY, _WITHDRAW: _WITHDRAW_BODY}


def install(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    if not missing(using):
        return
    with transaction.atomic(using), connection.cursor() as cursor:
        remove(using)
        if connection.vendor == "postgresql":
            for name, body in _FUNCTIONS.items():
                cursor.execute(
                    f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $${body}$$"
                )
        for statement in _statements(connection).values():
            cursor.execute(statement)


def remove(using: str = DEFAULT_DB_ALIAS) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"DROP FUNCTION IF EXISTS {', '.join(_FUNCTIONS)} CASCADE")
        else:
            for name in _statements(connection):
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")


@contextmanager
def lifted(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """Take the triggers off for the length of one transaction."""
    with transaction.atomic(using):
        remove(using)
        yield
        install(using)


def missing(using: str = DEFAULT_DB_ALIAS) -> list[str]:
    """Return the triggers that are absent, disabled, or no longer do what they should."""
    connection = connections[using]
    wanted = _statements(connection)
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            sound = {name for name, sql in cursor.fetchall() if wanted.get(name) == sql}
        else:
            cursor.execute(
                "SELECT tgname, proname, prosrc FROM pg_trigger JOIN pg_proc p ON p.oid = tgfoid "
                "WHERE tgenabled IN ('O', 'A') AND tgqual IS NULL AND pg_table_is_visible(tgrelid)"
            )
            found = cursor.fetchall()
            sound = {name for name, function, body in found if _FUNCTIONS.get(function) == body}
    return sorted(wanted.keys() - sound)


def _statements(connection: BaseDatabaseWrapper) -> dict[str, str]:
    write = _for_sqlite if connection.vendor == "sqlite" else _for_postgresql
    tables = [table for table in REFUSALS if table in connection.introspection.table_names()]
    return {
        f"{table}_no_{name}": f"CREATE TRIGGER {table}_no_{name} {rest}"
        for table in tables
        for name, rest in write(connection, table).items()
    }


def _for_postgresql(connection: BaseDatabaseWrapper, table: str) -> dict[str, str]:
    def trigger(event: str, each: str, function: str = _REFUSE) -> str:
        call = f"{function}('{REFUSALS[table]}')"
        return f"BEFORE {event} ON {table} FOR EACH {each} EXECUTE FUNCTION {call}"

    return {
        "update": trigger("UPDATE", "ROW", _WITHDRAW if table == PLANS else _REFUSE),
        "delete": trigger("DELETE", "ROW"),
        "truncate": trigger("TRUNCATE", "STATEMENT"),
    }


def _for_sqlite(connection: BaseDatabaseWrapper, table: str) -> dict[str, str]:
    def trigger(event: str, when: str = "1") -> str:
        refuse = f"SELECT RAISE(ABORT, '{REFUSALS[table]}')"
        return f"BEFORE {event} ON {table} WHEN {when} BEGIN {refuse}; END"

    changed = "1"
    if table == PLANS:
        with connection.cursor() as cursor:
            cursor.execute("SELECT name FROM pragma_table_info(%s) ORDER BY name", [table])
            fixed = [name for (name,) in cursor.fetchall() if name not in WITHDRAWAL]
        changed = " OR ".join(
            ["OLD.withdrawn_at IS NOT NULL", "NEW.withdrawn_at IS NULL"]
            + [f'OLD."{name}" IS NOT NEW."{name}"' for name in fixed]
        )
    number = NUMBERED_BY[table]
    taken = f"id = NEW.id OR (system_id = NEW.system_id AND {number} = NEW.{number})"
    return {
        "update": trigger("UPDATE", changed),
        "delete": trigger("DELETE"),
        # INSERT OR REPLACE deletes a row without firing the trigger above.
        "replace": trigger("INSERT", f"EXISTS (SELECT 1 FROM {table} WHERE {taken})"),
    }
