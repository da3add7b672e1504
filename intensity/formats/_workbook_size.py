"""What a workbook will expand to, from its XML. calamine ends the process when it cannot allocate."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from intensity.errors import InputError, Message
from intensity.formats._limits import too_many_cells

MOST_SPANNED_CELLS = 50_000_000
MOST_FILLED_CELLS = 20_000_000
_LARGEST_TEXT_MB = 1024
_SMALL_SPAN = 2_000_000
_BLOCK_BYTES = 2**22
_LONGEST_REFERENCE = 14

_STRING_START = re.compile(rb"<(?:\w+:)?si[\s>/]")
_STRING_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,9})""")
_ODS_TAG = re.compile(rb"<(?:table:(?:covered-)?table(-row|-cell|)|text:(s))(?=[\s>/])([^<>]*)>")
_ODS_REPEATS = re.compile(rb"""(?:-repeated|text:c)\s*=\s*["']\+?0*(\d{1,18})""")


def check_xlsx(sheets: Sequence[bytes], strings: bytes) -> bool:
    """Whether it is sparse: a stray cell lies far from the others."""
    sizes = [_size_of(sheet) for sheet in sheets]
    spanned, filled = sum(span for span, _ in sizes), sum(count for _, count in sizes)
    _check_cells(spanned, filled)
    starts = np.fromiter((found.start() for found in _STRING_START.finditer(strings)), dtype=np.int64)
    lengths = np.diff(starts, append=len(strings))
    # A shared text is copied into every cell that uses it.
    if int(lengths.max(initial=0)) * filled > _LARGEST_TEXT_MB * 2**20:
        uses: Counter[bytes] = Counter()
        for block in (block for sheet in sheets for block in _blocks(sheet)):
            uses.update(_STRING_USE.findall(block))
        _check_text(sum(int(lengths[int(at)]) * n for at, n in uses.items() if int(at) < len(lengths)))
    return spanned > max(_SMALL_SPAN, 10 * filled)


def check_ods(content: bytes) -> None:
    """Rows, cells and spaces carry a number of repeats. Empty ones pad every real sheet, and cost nothing."""
    earlier = filled = text = row = column = height = width = copies = 0
    rows, end = 1, 0
    for tag in _ODS_TAG.finditer(content):
        kind, is_space, attributes = tag.groups()
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        text += copies * (tag.start() - end + (repeats if is_space else 0))
        end = tag.end()
        if is_space:
            continue
        copies = 0
        if kind == b"-cell":
            column += repeats
            if b"value" in attributes or b"formula" in attributes:
                copies = rows * repeats
                filled += copies
                text += copies * len(attributes) * (b"string-value" in attributes)
                height, width = row, max(width, column)
                _check_cells(earlier + height * width, filled)
        elif kind == b"-row":
            row, rows, column = row + repeats, repeats, 0
        else:
            earlier, row, height, width = earlier + height * width, 0, 0, 0
    _check_text(text + copies * (len(content) - end))


def _check_cells(spanned: int, filled: int) -> None:
    if spanned > MOST_SPANNED_CELLS:
        raise too_many_cells(MOST_SPANNED_CELLS)
    if filled > MOST_FILLED_CELLS:
        raise InputError(
            Message(
                "The workbook has more than %(most)s cells. Save it as CSV.", most=f"{MOST_FILLED_CELLS:,}"
            )
        )


def _check_text(size: int) -> None:
    if size > _LARGEST_TEXT_MB * 2**20:
        raise InputError(
            Message(
                "The workbook's cells hold more than %(megabytes)s MB of text.", megabytes=_LARGEST_TEXT_MB
            )
        )


def _blocks(sheet: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(sheet):
        end = sheet.find(b"c>", start + _BLOCK_BYTES, start + 2 * _BLOCK_BYTES)
        end = end + 2 if end >= 0 else start + 2 * _BLOCK_BYTES
        yield sheet[start:end]
        start = end


def _size_of(sheet: bytes) -> tuple[int, int]:
    """The cells from A1 to the furthest row and column that hold something, and those that do."""
    height = width = filled = 0
    for block in _blocks(sheet):
        filled += block.count(b"</c>") + block.count(b":c>")
        text = np.frombuffer(block + b">" * (_LONGEST_REFERENCE + 2), dtype=np.uint8)
        at = np.flatnonzero(text == ord("="))
        at = at[(text[at - 1] == ord("r")) & (text[at - 2] <= ord(" "))]
        tag_ends = np.flatnonzero(text == ord(">"))
        at = at[text[tag_ends[np.searchsorted(tag_ends, at)] - 1] != ord("/")]
        rows, columns = np.zeros((2, len(at)), dtype=np.int64)
        going = np.ones(len(at), dtype=bool)
        for offset in range(2, _LONGEST_REFERENCE):
            code = text[at + offset]
            letter, digit = (code | 32) - ord("a"), code - ord("0")
            going &= (letter < 26) | (digit < 10)
            if not going.any():
                break
            columns = np.where(going & (letter < 26), columns * 26 + letter + 1, columns)
            rows = np.where(going & (digit < 10), rows * 10 + digit, rows)
        height = max(height, int(rows[columns > 0].max(initial=0)))
        width = max(width, int(columns.max(initial=0)))
    return height * width, filled
