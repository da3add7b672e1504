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
from intensity.formats._limits import check_rows, too_many_cells
from intensity.formats._sheet import HEAD_ROWS, Body

SEPARATORS = (",", "\t", ";", "|")

_CODE_FENCE = re.compile(rb"\s*```\w*\n")
_MOST_COLUMNS = 2000
_WIDEST_SPREADSHEET = 16_384
_LONGEST_LINE_BYTES = 2**20
_CELLS_IN_ANY_FILE = 10_000_000
# Excel can drop the empty ends of rows in blocks of this many.
_EXCEL_BLOCK_ROWS = 16


class DelimitedSheet:
    """UTF-8 text read with one separator."""

    name = ""
    hidden = False

    def __init__(self, data: bytes, separator: str, most_rows: int) -> None:
        self._data = data.rstrip().removesuffix(b"```") if _CODE_FENCE.match(data) else data
        self._separator = separator
        self._most_rows = most_rows
        _check_lines(data)
        self.head: list[list[str]] = []
        self._row_ends: list[int] = []
        stream = io.BytesIO(self._data)
        try:
            for row in islice(self._rows(stream), HEAD_ROWS):
                if len(row) > _WIDEST_SPREADSHEET or sum(map(bool, row)) > _MOST_COLUMNS:
                    raise _too_wide()
                self.head.append(row)
                self._row_ends.append(stream.tell())
        except csv.Error:
            # The wrong separator, or a fault that `body` reports with its row.
            pass

    def body(self, header_index: int) -> Body:
        start = self._row_ends[header_index]
        width = len(self.head[header_index])
        if width > _MOST_COLUMNS:
            raise _too_wide()
        data = self._within_limits(start, width)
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

    def _within_limits(self, start: int, width: int) -> bytes:
        data = self._data
        # A quoted cell may hold line breaks, so the rows are counted again once they are split.
        most_lines = self._most_rows * (4 if b'"' in data else 1) + HEAD_ROWS
        # Short rows are padded to the header's width, which a small file could make vast.
        most_cells = max(_CELLS_IN_ANY_FILE, 2 * len(data))
        lines = data.count(b"\n", start)
        if lines > most_lines or lines * width > most_cells:
            # Excel can write empty rows down to the end of the sheet.
            last = len(data.rstrip(b" \n" + self._separator.encode()))
            data = data[: max(data.find(b"\n", last) + 1 or len(data), start)]
            lines = data.count(b"\n", start)
        if lines > most_lines:
            check_rows(lines, self._most_rows)
        if lines * width > most_cells:
            raise too_many_cells(most_cells)
        return data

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


def _too_wide() -> InputError:
    return InputError(Message("The table has more than %(most)s columns.", most=_MOST_COLUMNS))


def _check_lines(data: bytes) -> None:
    start = 0
    while len(data) - start > _LONGEST_LINE_BYTES:
        if (end := data.rfind(b"\n", start, start + _LONGEST_LINE_BYTES + 1)) < 0:
            cause = Message("The line is longer than 1 MB. Is this a table?")
            raise InputError(Problem(cause, row=data.count(b"\n", 0, start) + 1))
        start = end + 1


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
    causes = {
        found: Message(
            "The row has %(found)s cells and the header has %(expected)s.", found=found, expected=width
        )
        for found in np.unique(counts[slipped]).tolist()
    }
    broken = {int(row): causes[widths[row]] for row in rows[slipped]}
    notes = []
    if early := int(((counts < width) & ~slipped).sum()):
        notes.append(Message("Rows that end early, with the rest read as blank: %(count)s.", count=early))
    return Body(columns, broken, notes)
