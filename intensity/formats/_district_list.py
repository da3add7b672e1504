"""Districts as a plain list: a table with a header, or one name a line."""

import re

from intensity.errors import InputError, Message, Problem, located
from intensity.formats._district_fields import Piece, piece_from_fields, recognise_field
from intensity.formats._encoding import to_utf8
from intensity.formats._table import Layout, read_tables
from intensity.formats._workbook import is_workbook
from intensity.formats.source import Source

_LAYOUT = Layout(
    recognise_field,
    lambda cells: "name" in cells or "code" in cells,
    Message('No list of districts was found. Give a header with "code" and "name", or one name a line.'),
)


def read_district_list(source: Source, notes: list[Message]) -> list[Piece]:
    if (names := _bare_names(source)) is not None:
        rows = [("", number, {"name": name}) for number, name in enumerate(names, 1) if name]
    else:
        tables, table_notes = read_tables(source, _LAYOUT)
        notes += table_notes
        if broken := [t.problem(position, cause) for t in tables for position, cause in t.broken.items()]:
            raise InputError(*broken)
        rows = [
            (table.sheet, row, {key: column.cell(position) for key, column in table.columns.items()})
            for table in tables
            for position, row in enumerate(table.rows.tolist())
        ]
    pieces = []
    problems: list[Problem] = []
    for sheet, row, fields in rows:
        try:
            with located(file=source.name, sheet=sheet, row=row):
                pieces.append(piece_from_fields(fields, None))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return pieces


def _bare_names(source: Source) -> list[str] | None:
    if is_workbook(source):
        return None
    with located(file=source.name):
        lines = [line.strip().strip('"') for line in to_utf8(source.data)[0].decode().split("\n")]
    if any(re.search(r"[,\t;|]", line) or recognise_field(line) for line in lines):
        return None
    return lines
