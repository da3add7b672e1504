"""Writing scores, and the gate that keeps them whole while a survey changes its coefficient set."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from django.db import connection

from intensity._arrays import with_none_for_nan
from intensity.questionnaire import CoefficientSet, Scores, answer_matrix, score
from surveys.collect.bulk import insert
from surveys.models import Score, Survey

# The first half of PostgreSQL's advisory key; the survey is the second.
_GATE = 1


def score_answers(
    survey: Survey, coefficients: CoefficientSet, answers: Sequence[Mapping[str, Any]]
) -> Scores:
    questionnaire = survey.questionnaire.definition
    return score(
        answer_matrix(questionnaire, answers), questionnaire, coefficients, min_items=survey.min_items
    )


def score_rows(scores: Scores) -> list[tuple[Any, ...]]:
    none = np.full(len(scores.iq), np.nan)
    numbers = (scores.iq, scores.intensity, scores.cv, scores.se, scores.misfit)
    columns = (with_none_for_nan(none if values is None else values) for values in numbers)
    return list(zip(*columns, scores.n_items.tolist(), scores.status, strict=True))


def insert_scores(coefficients_id: int, response_ids: Sequence[int], rows: Sequence[tuple[Any, ...]]) -> None:
    insert(
        Score,
        "coefficients_id response_id iq intensity cv se misfit n_items status",
        [(coefficients_id, pk, *row) for pk, row in zip(response_ids, rows, strict=True)],
    )


def pass_gate(survey: Survey) -> int:
    """The id of the survey's set, which cannot change until this transaction ends."""
    with connection.cursor() as cursor:
        # On SQLite, the write lock does the same.
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_advisory_xact_lock_shared(%s, %s::int)", [_GATE, survey.pk])
        cursor.execute(f"SELECT coefficients_id FROM {Survey._meta.db_table} WHERE id = %s", [survey.pk])
        return int(cursor.fetchone()[0])


def close_gate(survey: Survey) -> None:
    """Wait for the responses that are being stored, and hold back others until this transaction ends."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s, %s::int)", [_GATE, survey.pk])
