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
        sys.stdout.writelines(
            _aligned([list(map(_shown, column)) for column in zip(header, *rows, strict=True)])
        )


def _shown(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}"
    return "-" if cell is None else " ".join(str(cell).split())


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def _aligned(columns: list[list[str]]) -> Iterator[str]:
    """The first column to the left, the others to the right."""
    padded: list[list[str]] = []
    for column in columns:
        pad = str.rjust if padded else str.ljust
        widths = list(map(_width, column))
        widest = max(widths)
        padded.append(
            [pad(cell, len(cell) + widest - width) for cell, width in zip(column, widths, strict=True)]
        )
    return ("  ".join(row) + "\n" for row in zip(*padded, strict=True))
