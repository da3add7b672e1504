"""Tables of responses: a row a person, a column a question."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intensity._arrays import factorize
from intensity._text import LONGEST_TEXT, fold, means_no_answer
from intensity.errors import InputError, Message, Problem
from intensity.formats import _cells as cells
from intensity.formats._cells import Faults, read_column
from intensity.formats._limits import MOST_FAULTS, MOST_RESPONSE_ROWS, too_many_faults
from intensity.formats._response_layout import response_layout
from intensity.formats._response_places import read_addresses, read_district, read_points
from intensity.formats._table import Table, read_tables
from intensity.formats._times import JST
from intensity.formats.source import Source
from intensity.questionnaire import Answers, Kind, Questionnaire, read_choice
from intensity.spatial import DistrictIndex

__all__ = ["FORMAT_VERSION", "ResponseFile", "read_responses"]

FORMAT_VERSION = 1
LONGEST_ID = 100

_MAYBE_BLANK_ID = re.compile(r"\n(?:[-_./]|[A-Za-z/.]+\n)")
_YEAR_FIRST = re.compile(r"(\d{4})[/年-](\d\d?)[/月-](\d\d?)日?(?:\s+(\d\d?):(\d\d)(?::(\d\d))?)?")
_PLAIN_IDS = re.compile(r"[A-Za-z0-9_.:/\-\n]*")


@dataclass(frozen=True)
class ResponseFile:
    """The good rows of a file as arrays, and the problems of the bad ones.

    `ids`, `districts` and `addresses` hold "" where a cell is blank. `choices` is the matrix that `score`
    takes. `texts` holds the free-text answers by question id. `simulated` is an export's own mark.
    """

    file: str
    questionnaire: Questionnaire
    sheets: NDArray[np.object_]
    rows: NDArray[np.int64]
    ids: NDArray[np.object_]
    districts: NDArray[np.object_]
    latitude: NDArray[np.float64]
    longitude: NDArray[np.float64]
    addresses: NDArray[np.object_]
    submitted_at: NDArray[np.object_]
    choices: NDArray[np.uint8]
    texts: dict[str, NDArray[np.object_]]
    simulated: bool = False
    problems: list[Problem] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def bad_row_count(self) -> int:
        return len({(problem.sheet, problem.row) for problem in self.problems})

    def answers(self) -> list[Answers]:
        """Each row's answers by question id, without the blanks."""
        ids = [question.id for question in self.questionnaire.choice_questions]
        rows: list[Answers] = [
            {question_id: choice for question_id, choice in zip(ids, row, strict=True) if choice}
            for row in self.choices.tolist()
        ]
        for question_id, texts in self.texts.items():
            for position in np.flatnonzero(texts != ""):
                rows[position][question_id] = texts[position]
        return rows

    def problem(self, position: int, cause: Message, column: str = "") -> Problem:
        return Problem(cause, self.file, self.sheets[position], int(self.rows[position]), column)


def read_responses(
    source: Source,
    questionnaire: Questionnaire,
    *,
    districts: DistrictIndex | None = None,
    encoding: str | None = None,
    most_rows: int = MOST_RESPONSE_ROWS,
) -> ResponseFile:
    """Read a CSV file or workbook. Only a fault of the whole file raises; bad rows are listed.

    With `districts`, the district column must hold one of their codes or names.
    """
    tables, notes = read_tables(
        source, response_layout(questionnaire), encoding=encoding, most_rows=most_rows
    )
    parts, faults = [], []
    subheadings: list[int] = []
    start = 0
    for table in tables:
        found: Faults = []
        parts.append(_read_table(table, questionnaire, districts, found, notes))
        found = [fault for fault in found if fault[0] not in table.broken]
        if _has_subheadings(table, questionnaire, found):
            found = [fault for fault in found if fault[0]]
            subheadings.append(start)
        found += table.broken_rows()
        faults += [(start + position, problem) for position, problem in found]
        start += len(table.rows)
    if not start:
        raise InputError(Problem(Message("The table has a header but no rows."), file=source.name))

    arrays = parts[0] if len(parts) == 1 else {k: np.concatenate([p[k] for p in parts]) for k in parts[0]}
    faults += _repeated_ids(tables, arrays)
    faults.sort(key=lambda fault: fault[0])
    # A row of dashes or of units says nothing at all: no id, no place and no answer.
    good = arrays["choices"].any(axis=1) | ~np.isnan(arrays["latitude"])
    text_columns = [q.column for q in questionnaire.questions if q.kind is Kind.TEXT]
    for name in ("ids", "districts", "addresses", *text_columns):
        good[~good] = arrays[name][~good] != ""
    good[subheadings] = False
    bad = [position for position, _ in faults]
    if len(empty := np.setdiff1d(np.flatnonzero(~good), bad)):
        numbers = ", ".join(map(str, arrays["rows"][empty[:50]]))
        notes.append(Message("Rows with no id, place or answer not used: %(rows)s.", rows=numbers))
    good[bad] = False
    if not good.all():
        arrays = {name: array[good] for name, array in arrays.items()}
    texts = {q.id: arrays.pop(q.column) for q in questionnaire.questions if q.kind is Kind.TEXT}
    problems = [problem for _, problem in faults]
    simulated = any(
        text.lower() in ("true", "1") for table in tables for text in _distinct(table, "simulated")
    )
    return ResponseFile(
        source.name, questionnaire, **arrays, texts=texts, simulated=simulated, problems=problems, notes=notes
    )


def _read_table(
    table: Table,
    questionnaire: Questionnaire,
    districts: DistrictIndex | None,
    faults: Faults,
    notes: list[Message],
) -> dict[str, Any]:
    def read_texts(key: str, read: Callable[[str], object]) -> NDArray[np.object_]:
        return read_column(table, key, read, faults, blank="", dtype=object)

    _check_export_marks(table, questionnaire)
    latitude, longitude = read_points(table, faults)
    arrays: dict[str, Any] = {
        "sheets": np.broadcast_to(np.array(table.sheet, dtype=object), len(table.rows)),
        "rows": table.rows,
        "ids": _read_ids(table, faults),
        "districts": read_texts("district", partial(read_district, districts=districts, notes=notes)),
        "latitude": latitude,
        "longitude": longitude,
        "addresses": read_addresses(table, faults),
        "submitted_at": read_column(table, "submitted_at", _read_time, faults, blank=None, dtype=object),
    }
    if "submitted_at" in table.columns:
        unread = np.flatnonzero(~arrays["submitted_at"].astype(bool))
        column = table.columns["submitted_at"]
        if len(unread := unread[~column.take(unread).where(means_no_answer)]):
            notes.append(
                Message(
                    'Times not read, such as "%(value)s": %(count)s. Write them as 2026-01-17 05:46.',
                    value=column.cell(unread[0]),
                    count=len(unread),
                )
            )
    by_question = [
        read_column(table, question.column, partial(read_choice, question), faults, blank=0, dtype=np.uint8)
        for question in questionnaire.choice_questions
    ]
    for question in questionnaire.choice_questions:
        wordings = {
            fold(text): n for n, c in enumerate(question.choices, 1) for text in (c.text.ja, c.text.en)
        }
        if question.column in table.columns and any(
            t.isdecimal() and t != str(n) for t, n in wordings.items()
        ):
            notes.append(
                Message(
                    "Numbers under question %(question)s were read as choice numbers, not as wording.",
                    question=question.id,
                )
            )
    arrays["choices"] = np.array(by_question).T
    for question in questionnaire.questions:
        if question.kind is Kind.TEXT:
            arrays[question.column] = read_texts(question.column, lambda t: cells.read_text(t, LONGEST_TEXT))
    return arrays


def _has_subheadings(table: Table, questionnaire: Questionnaire, faults: Faults) -> bool:
    """Whether the first row has words under every question, none of them an answer, and no id."""
    columns = [table.columns[q.column] for q in questionnaire.choice_questions if q.column in table.columns]
    refused = {problem.column for position, problem in faults if position == 0}
    if (
        len(columns) < 2
        or not refused
        or ("id" in table.columns and re.search(r"\d", table.columns["id"].cell(0)))
    ):
        return False
    return all(c.heading in refused and not c.cell(0).strip()[:1].isdigit() for c in columns)


def _distinct(table: Table, key: str) -> list[str]:
    column = table.columns.get(key)
    return [text.strip() for text in column.values[np.unique(column.codes)]] if column else []


def _check_export_marks(table: Table, questionnaire: Questionnaire) -> None:
    """An export says what its numbers mean; under another questionnaire they would mean something else."""
    for version in _distinct(table, "format_version"):
        if version.isdecimal() and float(version) > FORMAT_VERSION:
            cause = Message("Format version %(found)s needs a newer Yuremap.", found=version[:20])
            raise InputError(Problem(cause, table.file, table.sheet, column="format_version"))
    for reference in _distinct(table, "questionnaire"):
        if re.fullmatch(r"\S+@\d+", reference) and reference != questionnaire.reference:
            cause = Message(
                "These are answers to %(found)s, not to %(expected)s. "
                "If the two number their questions and choices alike, delete this column.",
                found=reference,
                expected=questionnaire.reference,
            )
            raise InputError(Problem(cause, table.file, table.sheet, column="questionnaire"))


def _read_ids(table: Table, faults: Faults) -> NDArray[np.object_]:
    if column := table.columns.get("id"):
        # A million plain ids are checked in one pass, not one by one.
        joined = "\n".join(column.values)
        plain = _PLAIN_IDS.fullmatch(joined) and joined.count("\n") == len(column.values) - 1
        if (
            plain
            and not _MAYBE_BLANK_ID.search(f"\n{joined}\n")
            and max(map(len, column.values)) <= LONGEST_ID
        ):
            return np.asarray(column.values[column.codes])
    return read_column(table, "id", _read_id, faults, blank="", dtype=object)


def _read_id(text: str) -> str:
    return cells.read_text(text, LONGEST_ID) if not means_no_answer(text) else ""


def _read_time(text: str) -> datetime | None:
    """As an export wrote it, or as Excel saves it again. Anything else is no reason to refuse a response."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        if not (parts := _YEAR_FIRST.fullmatch(fold(text))):
            return None
        try:
            time = datetime.fromisoformat("{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}".format(*parts.groups("0")))
        except ValueError:
            return None
    return time.replace(tzinfo=time.tzinfo or JST) if 1900 < time.year < 3000 else None


def _repeated_ids(tables: list[Table], arrays: dict[str, Any]) -> Faults:
    ids = arrays["ids"]
    named = np.flatnonzero(ids != "")
    column = tables[0].columns.get("id")
    # Ids that are still the file's own cells are known to differ when their codes do.
    as_read = len(tables) == 1 and column and (column.values[column.codes] == ids).all()
    keys = column.codes if column and as_read else factorize(ids)[0]
    if np.bincount(keys[named]).max(initial=0) < 2:
        return []
    repeats = np.delete(named, np.unique(keys[named], return_index=True)[1])
    first = dict(zip(ids[::-1], range(len(ids) - 1, -1, -1), strict=True))
    by_sheet = {table.sheet: table for table in tables}
    faults = []
    for position in repeats.tolist():
        earlier = first[ids[position]]
        table = by_sheet[arrays["sheets"][position]]
        where = f"{arrays['sheets'][earlier]}!" if arrays["sheets"][earlier] != table.sheet else ""
        cause = Message(
            'The id "%(value)s" is repeated: it is already used in row %(row)s.',
            value=ids[position],
            row=f"{where}{arrays['rows'][earlier]}",
        )
        row = int(arrays["rows"][position])
        faults.append((position, Problem(cause, table.file, table.sheet, row, table.columns["id"].heading)))
        if len(repeats) > MOST_FAULTS:
            raise too_many_faults(faults[0][1])
    return faults
