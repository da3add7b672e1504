"""Hypothesis strategies that damage a valid file a little, so that reading gets past its first check."""

import copy
import io
import json
import re
import zipfile

from hypothesis import strategies as st

from intensity.formats.source import Source
from tests.samples import zipped

_WORDS = [
    *("", " ", "0", "-1", "99", "0.0", "1e308", "1e-320", "1e999", "nan", "inf", "9" * 30, "9" * 5000),
    *("²", "①", "٣", "５", "-", ".", ",", ";", "\t", "\n", "\r", '"', "\x00", "\x1b", "%s", "あ" * 300),
    *("0001-01-01", "9999-12-31T23:59:59-23:00", "24:61", "#N/A", "合計", "<a>", "&#0;"),
]
_VALUES = [
    *(
        None,
        True,
        0,
        -1,
        0.5,
        100,
        1e308,
        10**400,
        float("nan"),
        float("inf"),
        "",
        "x",
        "²",
        "\ud800",
        "\x00",
    ),
    *("%(x)s", [], [[]], [None], [0, 0], [[0, 0]], [[[1e308, float("nan")]] * 4], {}, {"type": "Point"}),
]
_TOKEN = re.compile(rb"[\w.+\-\x80-\xff]+")
_INTEGERS = [b"\x00", b"\xff", b"\x7f", b"\x01", b"\x0e", b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff", bytes(4)]


def damaged(sources):
    """The files, with up to three changes."""

    def apply(chances):
        files = list(sources)
        for chance in chances:
            at = chance.randrange(len(files))
            files[at] = Source(files[at].name, _changed(files[at].data, chance))
        return files

    # Hypothesis's own integers crowd the start of a file.
    return st.lists(st.randoms(use_true_random=True), min_size=1, max_size=3).map(apply)


def _changed(data, chance):
    if not data:
        return data
    if chance.random() < 0.7:
        try:
            if data.startswith(b"PK"):
                return _with_a_member_changed(data, chance)
            if data.startswith(b"{"):
                return json.dumps(with_a_value_changed(json.loads(data), chance)).encode()
        except Exception:  # An earlier change broke it.
            pass
    # Headers decide the most.
    at = chance.randrange(min(len(data), chance.choice([100, 700, len(data)])))
    kind = chance.randrange(10)
    if kind < 5 and (token := _TOKEN.search(data, at)):
        return data[: token.start()] + chance.choice(_WORDS).encode() + data[token.end() :]
    if kind < 8:
        new = chance.choice([*_INTEGERS, chance.randbytes(1), b"9", b" "])
        at = chance.choice([at, len(data) - 1 - at])
        return data[:at] + new + data[at + len(new) :]
    if kind == 8:
        return data[:at] + chance.choice([b"", data[at + chance.randrange(40) :]])
    lines = data.splitlines(keepends=True)
    row = data.count(b"\n", 0, at)
    lines[row : row + 1] = chance.choice([[], lines[row : row + 1] * 2, [chance.choice(lines)]])
    return b"".join(lines)


def _with_a_member_changed(data, chance):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [Source(name, archive.read(name)) for name in archive.namelist()]
    at = chance.randrange(len(members))
    members[at] = Source(members[at].name, _changed(members[at].data, chance))
    return zipped(members).data


def with_a_value_changed(document, chance):
    """A value at any depth is replaced, dropped, or given a neighbour's."""
    if not (isinstance(document, dict | list) and document):
        return chance.choice(_VALUES)
    document = copy.copy(document)
    keys = list(document) if isinstance(document, dict) else range(len(document))
    key, luck = chance.choice(keys), chance.random()
    if luck < 0.06:
        del document[key]
    elif luck < 0.12:
        document[key] = document[chance.choice(keys)]
    else:
        document[key] = with_a_value_changed(document[key] if luck > 0.25 else None, chance)
    return document
