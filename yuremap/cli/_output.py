"""Results on standard output."""

import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from intensity.formats._writers import Row, csv_chunks, json_chunks


def print_rows(header: Sequence[str], rows: Iterable[Row], output_format: str) -> None:
    if output_format == "json":
        sys.stdout.writelines(json_chunks(header, rows))
    elif output_format == "csv":
        sys.stdout.writelines(csv_chunks(header, rows, for_excel=False, decimals=6))
    else:
        sys.stdout.writelines(_aligned([list(header), *([_shown(cell) for cell in row] for row in rows)]))


def _shown(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}"
    return "-" if cell is None else " ".join(str(cell).split())


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    """The first column to the left, the others to the right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        padding = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        others = (pad + cell for pad, cell in zip(padding[1:], row[1:], strict=True))
        yield "  ".join([row[0] + padding[0], *others]) + "\n"
