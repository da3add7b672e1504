"""Inserting many rows quickly."""

import json
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.db import connection, models


def insert(model: type[models.Model], columns: str, rows: Sequence[Sequence[Any]], ending: str = "") -> None:
    """Plain SQL: building model instances takes several times as long, with the write lock held."""
    names = columns.split()
    start = f"INSERT INTO {model._meta.db_table} ({','.join(names)})"
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            cursor.executemany(f"{start} VALUES ({','.join(['%s'] * len(names))}) {ending}", rows)
            return
        # One JSON parameter is far cheaper to bind than one for each value. And a plan made while the
        # table was small would scan all of it for each foreign key, just as it grows.
        cursor.execute(
            "SET LOCAL enable_seqscan = off; SET LOCAL jit = off;"
            f"{start} SELECT {_typed(model, columns)} FROM jsonb_array_elements(%s) r {ending}",
            [json.dumps(rows, default=str, allow_nan=False)],
        )


@cache
def _typed(model: type[models.Model], columns: str) -> str:
    types = {field.column: field.cast_db_type(connection) for field in model._meta.concrete_fields}
    # A cast to varchar(n) would cut a value that is too long, where it should be refused.
    return ",".join(
        f"(r->>{at})::{re.sub('varchar.*', 'text', str(types[name]))}"
        for at, name in enumerate(columns.split())
    )


def in_parts(items: Sequence[Any], size: int = 500) -> list[Sequence[Any]]:
    """By default, few enough for the parameters of one query."""
    return [items[start : start + size] for start in range(0, len(items), size)]
