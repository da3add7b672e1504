"""Reading long runs of samples quickly, and finding the line at fault when that fails."""

import io
import math
import re
import warnings

import numpy as np
from numpy.typing import NDArray

from intensity.errors import InputError, Message, Problem
from intensity.instrumental._record import MOST_SAMPLES

_TOUCHING = re.compile(rb"(?<=\d)-")
_SEPARATORS = re.compile(rb"[,;\t]")


def read_stream(body: bytes, *, first_line: int) -> NDArray[np.float64]:
    """Numbers separated by white space, any number to a line."""
    check_stream(body)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            samples = np.fromstring(body, sep=" ") if body.strip() else np.empty(0)
        if np.isfinite(samples).all():
            return samples
    except (ValueError, DeprecationWarning):
        pass
    # In fixed columns, a long negative number can touch the one before it.
    lines = enumerate(io.BytesIO(_TOUCHING.sub(b" -", body)), first_line)
    return np.fromiter((_number(word, row) for row, line in lines for word in line.split()), dtype=np.float64)


def read_rows(body: bytes, *, first_line: int, width: int, skip_columns: int = 0) -> NDArray[np.float64]:
    """Comma-separated rows of `width` cells, as an array with a row for each column that is read."""
    check_samples(body.count(b"\n") - 1)
    try:
        if body.count(b",") == (width - 1) * (body.rstrip().count(b"\n") + 1):
            columns = range(skip_columns, width)
            samples = np.loadtxt(
                io.BytesIO(body), delimiter=",", usecols=columns, ndmin=2, comments=None, encoding="ascii"
            )
            if np.isfinite(samples).all():
                return samples.T
    except ValueError:
        pass

    def numbers(row: int, line: bytes) -> list[float]:
        cells = _SEPARATORS.split(line.rstrip(b",;\t \n")) if line.strip(b",;\t \n") else None
        if cells is not None and len(cells) != width:
            cause = Message(
                "The line has %(found)s values instead of %(expected)s. Is the file cut short?",
                found=len(cells),
                expected=width,
            )
            raise InputError(Problem(cause, row=row))
        return [_number(cell, row) for cell in (cells or [])[skip_columns:]]

    lines = enumerate(io.BytesIO(body), first_line)
    flat = np.fromiter((number for row, line in lines for number in numbers(row, line)), dtype=np.float64)
    return flat.reshape(-1, width - skip_columns).T


def check_samples(count: float) -> None:
    """Before they are read, which takes several times the file's size."""
    if count > MOST_SAMPLES:
        raise InputError(Message("The record has more than %(most)s samples.", most=f"{MOST_SAMPLES:,}"))


def check_stream(body: bytes) -> None:
    if len(body) > 2 * MOST_SAMPLES:
        is_blank = np.frombuffer(body, dtype=np.uint8) <= ord(" ")
        check_samples(int(np.count_nonzero(is_blank[:-1] > is_blank[1:])))


def header_number(text: str, label: str) -> float:
    """The number that a header's value starts with: 100 for "100Hz"."""
    found = re.match(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)", text)
    if not found:
        raise InputError(Problem(Message('"%(value)s" is not a number.', value=text.strip()), field=label))
    return float(found[1])


def check_count(found: int, expected: float) -> None:
    if found != round(expected):
        raise InputError(
            Message(
                "The header promises %(expected)s samples and the file has %(found)s. "
                "It is truncated or damaged.",
                expected=round(expected),
                found=found,
            )
        )


def _number(word: bytes, row: int) -> float:
    text = word.decode("utf-8", "replace").strip().strip('"')
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise InputError(Problem(Message('The sample "%(value)s" is not a finite number.', value=text), row=row))
