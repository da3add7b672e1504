"""What the reader makes of one question. The doubts' values are stored."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from intensity.questionnaire import Questionnaire


class Doubt(StrEnum):
    FAINT = "faint"
    DOUBLE = "double"
    CORRECTED = "corrected"
    UNCLEAR = "unclear"
    DAMAGED = "damaged"
    MAYBE_LOST = "maybe_lost"
    WRITING = "writing"


class Reading(NamedTuple):
    """`choice` is 0 for a blank, and whenever there is a doubt."""

    choice: int = 0
    doubt: Doubt | None = None


def unexplained_blanks(questionnaire: Questionnaire, pages: Sequence[Mapping[str, Reading]]) -> list[str]:
    """Blanks that apply, on a sheet that is mostly blank or has faint marks: pale pencil can vanish."""
    readings = {q: each for page in pages for q, each in page.items() if q in questionnaire.matrix_columns}
    skipped = questionnaire.skipped({question: reading.choice for question, reading in readings.items()})
    asked = [question for question in readings if question not in skipped]
    blanks = [question for question in asked if readings[question] == Reading()]
    is_pale = any(reading.doubt is Doubt.FAINT for reading in readings.values())
    return blanks if is_pale or len(blanks) > len(asked) / 2 else []
