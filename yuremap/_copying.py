"""Copying every row from one database into another of the same release, of either kind."""

from typing import Any

from django.apps import apps
from django.core.management.color import no_style
from django.db import connections, models, transaction


def copy_rows(source: str, target: str) -> None:
    """The target's own rows go, in the same transaction."""
    every_model, database = apps.get_models(include_auto_created=True), connections[target]
    with transaction.atomic(target), database.cursor() as cursor, database.wrap_database_errors:
        for statement in database.ops.sql_flush(no_style(), [model._meta.db_table for model in every_model]):
            cursor.execute(statement)
        for model in every_model:
            _copy_table(model, source, database, cursor)
        for statement in database.ops.sequence_reset_sql(no_style(), every_model):
            cursor.execute(statement)


def _copy_table(model: type[models.Model], source: str, database: Any, cursor: Any) -> None:
    fields = model._meta.concrete_fields
    holds_files = any(isinstance(field, models.BinaryField) for field in fields)
    stored = model._base_manager.using(source).order_by("pk").values_list(*(f.attname for f in fields))
    rows = (
        [field.get_db_prep_save(value, database) for field, value in zip(fields, row, strict=True)]
        for row in stored.iterator(5 if holds_files else 2000)
    )
    table = f"{model._meta.db_table} ({','.join(database.ops.quote_name(f.column) for f in fields)})"
    if database.vendor == "postgresql":
        with cursor.copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    else:
        cursor.executemany(f"INSERT INTO {table} VALUES ({','.join(['%s'] * len(fields))})", rows)
