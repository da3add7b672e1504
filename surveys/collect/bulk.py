"""Inserting many rows quickly."""

from collections.abc import Sequence
from typing import Any

from django.db import connection, models

_WORTH_COPYING = 1000


def insert(model: type[models.Model], columns: str, rows: list[Sequence[Any]]) -> None:
    """Plain SQL: building model instances takes several times as long, with the write lock held."""
    table, names = model._meta.db_table, columns.split()
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql" and len(rows) >= _WORTH_COPYING:
            with cursor.copy(f"COPY {table} ({','.join(names)}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            # Plans made while the table was small would scan all of it for each foreign key.
            cursor.execute(f"ANALYZE {table}")
        else:
            marks = ",".join(["%s"] * len(names))
            cursor.executemany(f"INSERT INTO {table} ({','.join(names)}) VALUES ({marks})", rows)
