"""The database as plain rows, alike from and to SQLite and PostgreSQL.

Rows go through the models as they stood at the migrations that were applied, not as they stand in the code. So a
database can be saved before it is upgraded, and rows that an earlier version saved can be loaded and then upgraded.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from itertools import islice
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

Migrations = list[tuple[str, str]]
Table = type[models.Model]

BATCH = 1000


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the database as it is at one moment, while others go on writing to it."""
    connection.ensure_connection()
    if connection.vendor == "sqlite":
        connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    with transaction.atomic():
        if connection.vendor == "postgresql":
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
    connection.close()  # the next one has the usual mode


def applied() -> Migrations:
    return sorted(MigrationRecorder(connection).applied_migrations())


def unknown(migrations: Migrations) -> Migrations:
    """Those that this version of the code does not have."""
    return sorted(set(migrations) - set(MigrationLoader(None).graph.nodes))


def at(migrations: Migrations) -> dict[str, Table]:
    """Each table's model after these migrations."""
    state = MigrationLoader(None).project_state(migrations) if migrations else None
    return {model._meta.db_table: model for model in state.apps.get_models(include_auto_created=True)} if state else {}


def _fields(table: Table) -> list[Any]:
    return [field for field in table._meta.concrete_fields if not field.generated]


def _plain(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    return f"P0DT{value.total_seconds():.6f}S" if isinstance(value, timedelta) else str(value)


def dump(table: Table) -> Iterator[bytes]:
    """One JSON object for each row, on a line. Only a batch is in memory at once."""
    rows = table._base_manager.order_by("pk").values(*(field.attname for field in _fields(table)))
    batch = list(rows[:BATCH])
    while batch:
        for row in batch:
            yield json.dumps(row, default=_plain).encode() + b"\n"
        batch = list(rows.filter(pk__gt=batch[-1][table._meta.pk.attname])[:BATCH])


def rebuild(migrations: Migrations) -> None:
    """Drop our tables, and make them again as they were after these migrations."""
    with connection.schema_editor() as editor:
        ours = {*at(applied()), MigrationRecorder.Migration._meta.db_table}
        for name in ours & set(connection.introspection.table_names()):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate(None, [step for step in everything if (step[0].app_label, step[0].name) in migrations])


def load(table: Table, lines: Iterable[bytes]) -> None:
    """Fill a table from `dump`'s lines. Call it in a transaction, at whose end references are checked."""
    fields = {field.attname: field for field in _fields(table)}
    for field in fields.values():
        field.auto_now = field.auto_now_add = False  # on this model, which is a copy

    def typed(field: Any, value: Any) -> Any:
        if value is None:
            return None
        return bytes.fromhex(value) if isinstance(field, models.BinaryField) else field.to_python(value)

    rows = (table(**{name: typed(fields[name], value) for name, value in json.loads(line).items()}) for line in lines)
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {connection.ops.quote_name(table._meta.db_table)}")  # what a migration put there
        while batch := list(islice(rows, BATCH)):
            table._base_manager.bulk_create(batch)
        for statement in connection.ops.sequence_reset_sql(no_style(), [table]):
            cursor.execute(statement)
