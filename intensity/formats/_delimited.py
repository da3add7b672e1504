"""Text tables: CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from intensity.errors import InputError, Message, Problem
from intensity.formats._columns import IrregularQuotes, Split, split_columns
from intensity.formats._sheet import HEAD_ROWS, Body

SEPARATORS = (",", "\t", ";", "|")

_CODE_FENCE = re.compile(rb"\s*```\w*\n")
_MOST_COLUMNS = 2000
# Excel can drop the empty ends of rows in blocks of this many.
_EXCEL_BLOCK_ROWS = 16


class DelimitedSheet:
    """UTF-8 text read with one separator."""

    name = ""
    hidden = False

    def __init__(self, data: bytes, separator: str) -> None:
        self._data = data.rstrip().removesuffix(b"```") if _CODE_FENCE.match(data) else data
        self._separator = separator
        self.head: list[list[str]] = []
        self._row_ends: list[int] = []
        stream = io.BytesIO(self._data)
        try:
            for row in islice(self._rows(stream), HEAD_ROWS):
                self.head.append(row)
                self._row_ends.append(stream.tell())
        except csv.Error:
            # The wrong separator, or a fault that `body` reports with its row.
            pass

    def body(self, header_index: int) -> Body:
        data, start = self._data, self._row_ends[header_index]
        width = len(self.head[header_index])
        if width > _MOST_COLUMNS:
            raise InputError(Message("The table has more than %(most)s columns.", most=_MOST_COLUMNS))
        ends_in_newline = data.endswith(b"\n")
        if not ends_in_newline or start == len(data):
            data += b"\n"
        try:
            split = split_columns(data, self._separator, width, start=start)
        except IrregularQuotes:
            split = split_columns(self._requoted(data[start:], header_index + 2), self._separator, width)
        body = _judge_widths(split, ends_in_newline=ends_in_newline)
        if b'"' in data:
            self._find_swallowed_rows(body)
        return body

    def _rows(self, stream: io.BytesIO) -> Iterator[list[str]]:
        lines = (line.decode() for line in iter(stream.readline, b""))
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True)

    def _requoted(self, data: bytes, first_row: int) -> bytes:
        """The same rows with their quotation marks made regular."""
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self._separator, lineterminator="\n")
        number = first_row
        with suppress(csv.Error):
            # The added empty line comes back as a row of its own unless a quotation is still open.
            for row in self._rows(io.BytesIO(data + b"\n")):
                writer.writerow(row)
                number += 1
            if not row:
                return text.getvalue().encode()
            number -= 1
        raise InputError(Problem(Message("A quotation mark opens here and is never closed."), row=number))

    def _find_swallowed_rows(self, body: Body) -> None:
        """Two stray quotation marks make the rows between them one cell, which would lose them unseen."""
        in_a_row = max(len(body.columns) - 1, 2)
        for column in body.columns:
            swallowed = column.where(
                lambda text: 0 < text.count("\n") * in_a_row <= text.count(self._separator)
            )
            for position in np.flatnonzero(swallowed).tolist():
                body.broken[position] = Message("A stray quotation mark joins this row to the rows below it.")


def _judge_widths(split: Split, *, ends_in_newline: bool) -> Body:
    """Tell rows whose cells have slipped from rows whose writer drops or adds empty cells at the end."""
    columns, widths, spilled = split.columns, split.widths, split.spilled
    width = len(columns)
    if (widths == width).all():
        return Body(columns)
    filled = spilled.copy()
    for column in columns:
        filled |= column.where(str.strip)
    rows = np.flatnonzero(filled)
    counts = widths[rows]
    writes_empty_ends = ((counts == width) & ~columns[width - 1].where(str.strip)[rows]).any()
    run = np.cumsum(np.diff(counts, prepend=0) != 0)
    short = (counts < width) & (np.bincount(run)[run] < _EXCEL_BLOCK_ROWS) & writes_empty_ends
    # A separator after every row is harmless, but R's unnamed row numbers shift every cell.
    row_numbers = all(columns[0].cell(row).strip() == str(n) for n, row in enumerate(rows.tolist(), 1))
    long = (counts > width) & (row_numbers or len(set(counts.tolist())) > 1)
    slipped = spilled[rows] | short | long
    if len(rows) and not ends_in_newline and counts[-1] != width and (counts != width).sum() == 1:
        slipped[-1] = True
    broken = {
        int(row): Message(
            "The row has %(found)s cells and the header has %(expected)s.", found=widths[row], expected=width
        )
        for row in rows[slipped]
    }
    notes = []
    if early := int(((counts < width) & ~slipped).sum()):
        notes.append(Message("Rows that end early, with the rest read as blank: %(count)s.", count=early))
    return Body(columns, broken, notes)
