"""A table of three components, perhaps with time or a row number before them."""

import io
import re
from itertools import islice
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from intensity._text import fold
from intensity.errors import InputError, Message, Problem
from intensity.formats._records.channel import Channel, Stated, gal_per_unit
from intensity.formats._records.numbers import read_rows
from intensity.instrumental import COMPONENTS

_LOOKED_AT_LINES = 60
_NUMBER = rb'"?[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"?'
_ROW = re.compile(rb"[\s,;]*%s(?:[\s,;]+%s){2,4}[\s,;]*" % (_NUMBER, _NUMBER))
_HEADINGS = {
    "NS": re.compile(r"n-?s|north|南北|\bn\b"),
    "EW": re.compile(r"e-?w|east|東西|\be\b"),
    "UD": re.compile(r"u-?d|up|vertical|上下|鉛直|\bz\b"),
    "time": re.compile(r"time|時刻|時間|秒|^t\b|^sec"),
}
_UNIT_IN_HEADING = re.compile(r"[(\[]([^)\]]+)[)\]]")
_MOST_JITTER = 0.25


def recognises(head: bytes) -> bool:
    return sum(bool(_ROW.fullmatch(line)) for line in head.split(b"\n")[:_LOOKED_AT_LINES]) >= 5


def read(file: str, data: bytes, stated: Stated) -> list[Channel]:
    scale = stated.gal_per_unit()
    head = list(islice(io.BytesIO(data), _LOOKED_AT_LINES))
    first = next(number for number, line in enumerate(head) if _ROW.fullmatch(line))
    # A first row that holds NaN is data, not a title.
    while first and _ROW.fullmatch(re.sub(rb"(?i)nan|inf", b"0", head[first - 1])):
        first -= 1
    body = _with_commas(data[sum(map(len, head[:first])) :])
    width = len(body.partition(b"\n")[0].strip(b", ").split(b","))
    if width not in (3, 4):
        raise InputError(
            Problem(Message("A table needs three columns, or time and three more."), row=first + 1)
        )
    columns = list(read_rows(body, first_line=first + 1, width=width))

    headings = _headings(head[:first], width)
    named = {
        name: at
        for at, heading in enumerate(headings)
        for name, pattern in _HEADINGS.items()
        if pattern.search(heading)
    }
    time_at = named.get("time", 0 if width == 4 else None)
    others = [at for at in range(width) if at != time_at]
    if len(others) != 3 or (width == 3 and (np.diff(columns[0]) > 0).all()):
        raise InputError(Message("The table has time and only two components. One is missing."))
    order = [named.get(component) for component in COMPONENTS]
    positions = [at for at in order if at is not None] if set(order) == set(others) else others
    for at in positions:
        unit = _UNIT_IN_HEADING.search(headings[at]) if headings else None
        if unit and gal_per_unit(unit[1]) != scale:
            cause = Message('The heading gives the unit "%(value)s", not the one stated.', value=unit[1])
            raise InputError(Problem(cause, field="unit"))
    rate = _rate(None if time_at is None else columns[time_at], stated.sampling_hz, first_line=first + 1)
    details = {"station": PurePath(file).stem}
    return [
        Channel((file,), component, columns[at] * scale, rate, file, details)
        for component, at in zip(COMPONENTS, positions, strict=True)
    ]


def _with_commas(body: bytes) -> bytes:
    line = body.partition(b"\n")[0].strip()
    for separator in (b";", b"\t"):
        if separator in line:
            # With another separator, a comma is the decimal mark.
            body = body.replace(b",", b".").replace(separator, b",")
            break
    else:
        if b"," not in line:
            return re.sub(rb"(?<=\S) +(?=\S)", b",", body)
    return re.sub(rb"(?m)^,", b"", body) if body.startswith(b",") else body


def _headings(above: list[bytes], width: int) -> list[str]:
    """Each column's heading, with a row of units under it joined on."""
    rows = []
    for line in above[-2:]:
        text = fold(line.decode()).strip("#, ").replace('"', "")
        cells = re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", text) else r"\s+(?![(\[])", text)
        rows += [cells] if len(cells) == width else []
    return [" ".join(cells) for cells in zip(*rows, strict=True)]


def _rate(time: NDArray[np.float64] | None, stated_hz: float | None, *, first_line: int) -> float:
    if time is not None:
        step = (time[-1] - time[0]) / max(len(time) - 1, 1)
        typical = float(np.median(np.diff(time))) if len(time) > 1 else 0.0
        uneven = np.flatnonzero(np.abs(np.diff(time) - typical) > _MOST_JITTER * typical)
        if typical <= 0 or len(uneven):
            row = first_line + 1 + (int(uneven[0]) if len(uneven) else 0)
            raise InputError(Problem(Message("The time does not advance evenly here."), row=row))
        # Steps of one or more are row numbers or milliseconds, which give no rate.
        if step < 1:
            rate = float(f"{1 / step:.5g}")
            if stated_hz and abs(stated_hz / rate - 1) > 0.005:
                cause = Message("The time column gives %(found)s Hz, not the rate stated.", found=f"{rate:g}")
                raise InputError(Problem(cause, field="sampling_hz"))
            return stated_hz or rate
    if stated_hz is None:
        raise InputError(
            Problem(Message("This table does not give its sampling rate. State it."), field="sampling_hz")
        )
    return stated_hz
