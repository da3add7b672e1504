"""The one way that checked responses are placed, scored and stored, whatever their channel."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from django.db import connection, models
from django.utils import timezone

from intensity.questionnaire import Answers, Scores, answer_matrix, score
from intensity.spatial import mesh_codes
from surveys.models import Response, ResponseImport, Score, Survey
from surveys.places.districts import place
from surveys.places.gazetteer import gazetteer_of

# Within the 999 values of a statement that the oldest supported SQLite takes.
_VALUES_PER_STATEMENT = 990


@dataclass(frozen=True, slots=True)
class Entry:
    """A response that has passed validation. `district` is the code that it gave, if any."""

    reference: str
    answers: Answers
    district: str = ""
    latitude: float | None = None
    longitude: float | None = None
    address: str = ""
    submitted_at: datetime | None = None


@dataclass(frozen=True)
class Derived:
    """What follows from a list of entries, in their order."""

    places: list[tuple[int | None, str]]
    meshes: list[int]
    scores: Scores


def derive(survey: Survey, entries: Sequence[Entry]) -> Derived:
    questionnaire = survey.questionnaire.definition
    latitudes, longitudes = [e.latitude for e in entries], [e.longitude for e in entries]
    matrix = answer_matrix(questionnaire, [entry.answers for entry in entries])
    return Derived(
        places=place(
            gazetteer_of(survey),
            codes=[entry.district for entry in entries],
            latitudes=latitudes,
            longitudes=longitudes,
            addresses=[entry.address for entry in entries],
        ),
        meshes=mesh_codes(np.array(latitudes, dtype=float), np.array(longitudes, dtype=float)).tolist(),
        scores=score(matrix, questionnaire, survey.coefficients.definition, min_items=survey.min_items),
    )


def store(
    survey: Survey,
    entries: Sequence[Entry],
    derived: Derived,
    *,
    channel: Response.Channel,
    source_import: ResponseImport | None = None,
) -> None:
    """Insert responses and their scores, inside the caller's transaction."""
    adapt_time = connection.ops.adapt_datetimefield_value
    now = adapt_time(timezone.now())
    common = (survey.pk, channel.value, source_import and source_import.pk)
    ids = dict(
        _insert(
            Response,
            "survey_id channel source_import_id reference submitted_at answers given_district "
            "latitude longitude address district_id placed_by mesh_250m",
            (
                (
                    *common,
                    entry.reference,
                    adapt_time(entry.submitted_at) or now,
                    json.dumps(entry.answers, separators=(",", ":")),
                    entry.district,
                    entry.latitude,
                    entry.longitude,
                    entry.address,
                    *placed,
                    mesh or None,
                )
                for entry, placed, mesh in zip(entries, derived.places, derived.meshes, strict=True)
            ),
            returning="reference, id",
        )
    )
    scores = derived.scores
    numbers = [
        np.where(np.isnan(v), np.array(None), v).tolist() for v in (scores.iq, scores.intensity, scores.cv)
    ]
    _insert(
        Score,
        "coefficients_id response_id iq intensity cv n_items status",
        (
            (survey.coefficients_id, ids[entry.reference], *values)
            for entry, *values in zip(entries, *numbers, scores.n_items.tolist(), scores.status, strict=True)
        ),
    )


def _insert(
    model: type[models.Model], columns: str, rows: Iterable[Sequence[Any]], *, returning: str = ""
) -> list[Any]:
    """Plain INSERTs: building model instances takes several times as long, with the write lock held."""
    names = columns.split()
    values = [value for row in rows for value in row]
    step = _VALUES_PER_STATEMENT // len(names) * len(names)
    one_row = f"({','.join(['%s'] * len(names))})"
    returned = []
    with connection.cursor() as cursor:
        for start in range(0, len(values), step):
            batch = values[start : start + step]
            cursor.execute(
                f"INSERT INTO {model._meta.db_table} ({','.join(names)}) "
                f"VALUES {','.join([one_row] * (len(batch) // len(names)))}"
                + (f" RETURNING {returning}" if returning else ""),
                batch,
            )
            if returning:
                returned += cursor.fetchall()
    return returned
