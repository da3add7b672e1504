"""Which header cell means what, in a table of responses."""

import re
from collections.abc import Mapping
from functools import cache

from intensity._text import fold
from intensity.errors import Message
from intensity.formats._cells import heading_key, headings
from intensity.formats._response_places import POINT_ALIASES
from intensity.formats._table import Heading, Layout
from intensity.questionnaire import Kind, Question, Questionnaire

_FIXED = headings(
    {
        "id": [
            *("id", "response_id", "回答ID", "整理番号", "回答番号", "回答者ID", "受付番号", "調査票番号"),
            *("respondent_id", "通し番号", "通番", "連番", "番号", "No"),
        ],
        "district": [
            *("district", "district_code", "地区コード", "KEY_CODE", "町丁目コード", "町丁字コード"),
            *("小地域コード", "地域コード", "地区番号", "area_code", "地区"),
        ],
        **POINT_ALIASES,
        "address": ["address", "住所", "所在地", "町丁目", "町丁目名", "町名", "地区名", "district_name"],
        "prefecture": ["都道府県", "都道府県名", "prefecture"],
        "city": ["市区町村", "市区町村名", "市町村", "市町村名", "municipality", "city"],
        "ward": ["区", "区名", "ward"],
        "block": ["丁目"],
        "submitted_at": ["submitted_at"],
        "simulated": ["simulated"],
        "questionnaire": ["questionnaire"],
        "format_version": ["format_version"],
    }
)
_PREFIXED = re.compile(
    r"[\[【(]?(?:question|item|q|x(?=\d+$)|設問|質問|問い?|第(?=\d+問))[\s._-]*0*(\d+)(?!\d)問?(.*)",
    re.DOTALL,
)
_NUMBERED = re.compile(r"\(?0*(\d+)(?:\.0)?(?:[\s.:)、]+(\D.*)?)?", re.DOTALL)
_PART_OF_QUESTION = re.compile(r"[-_.(]\d+(?![\d~つ個])|(?!s$)[a-z]$|[\W_]*(sq\d|付問)")
_NOTE_ON_QUESTION = re.compile(
    r"[\W_]*(備考|メモ|コメント|その他|自由|理由|comment|memo|note|other|text|label|fa\b)"
)
_REQUIRED_OR_INSTRUCTION = re.compile(r"[(\[【][^()]*[)\]】]\W*$|必須\W*$")
_NUMBER_AND_TEXT_RANK = 3
_WORDS = re.compile(r"[\W_]")


def response_layout(questionnaire: Questionnaire) -> Layout:
    by_number = {q.id.lstrip("0"): q for q in questionnaire.questions if q.id.isdecimal()}
    by_name = {fold(name): q for q in questionnaire.questions for name in (q.id, q.column, f"問{q.id}")}
    by_wording: dict[str, list[Question]] = {}
    for question in questionnaire.questions:
        for wording in {_WORDS.sub("", fold(text)) for text in (question.text.ja, question.text.en)} - {""}:
            by_wording.setdefault(wording, []).append(question)

    def find_question(text: str) -> tuple[Question | None, int]:
        if text in by_name:
            return by_name[text], int(text.isdecimal())
        if prefixed := _PREFIXED.fullmatch(text):
            rest = prefixed[2]
            if _PART_OF_QUESTION.match(rest):
                return None, 0
            question = by_number.get(prefixed[1])
            if question and question.kind is Kind.CHOICE and _NOTE_ON_QUESTION.match(rest):
                return None, 0
            return question, 2 if _WORDS.sub("", rest) else 0
        if numbered := _NUMBERED.fullmatch(text):
            return by_number.get(numbered[1]), _NUMBER_AND_TEXT_RANK if numbered[2] else 1
        worded = by_wording.get(_WORDS.sub("", text)) or by_wording.get(
            _WORDS.sub("", _REQUIRED_OR_INSTRUCTION.sub("", text)), []
        )
        return (worded[0], 2) if len(worded) == 1 else (None, 0)

    @cache
    def recognise(cell: str) -> Heading | None:
        if fixed := _FIXED.get(heading_key(cell)):
            return fixed
        question, rank = find_question(fold(cell))
        if question is None:
            return None
        key = "place" if question.kind is Kind.PLACE else question.column
        # "1 学年" among columns named 問11 and so on is the sheet's own numbering, not question 1.
        return Heading(key, rank, exclusive=True, doubtful=rank == _NUMBER_AND_TEXT_RANK)

    columns = {question.column for question in questionnaire.choice_questions}
    most_choices = max(len(question.choices) for question in questionnaire.choice_questions)

    def is_header(cells: Mapping[str, str]) -> bool:
        questions = [fold(cell) for key, cell in cells.items() if key in columns]
        numbers = [int(match[1]) for cell in questions if (match := _NUMBERED.fullmatch(cell))]
        if len(numbers) < len(questions):
            return True
        # Bare numbers can head columns, but a row of answers is made of bare numbers too.
        named = any(heading_key(cell) in _FIXED for cell in cells.values())
        beyond_choices = sum(number > most_choices for number in numbers)
        complete = len(numbers) == len(columns) and numbers == sorted(numbers)
        return bool(numbers) and (named or complete or beyond_choices > len(numbers) / 2)

    return Layout(
        recognise,
        is_header,
        Message(
            "No header row was found. It needs columns named after the questions, such as %(example)s.",
            example=questionnaire.choice_questions[-1].column,
        ),
    )
