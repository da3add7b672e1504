"""The one way that checked responses are placed, scored and stored, whatever their channel."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from django.db import connection, models
from django.utils import timezone

from intensity._arrays import with_none_for_nan
from intensity.formats._writers import to_json
from intensity.questionnaire import Answers, Scores, answer_matrix, score
from intensity.spatial import mesh_codes
from surveys.models import Response, ResponseImport, Score, Survey
from surveys.places.districts import place
from surveys.places.gazetteer import gazetteer_of

_WORTH_COPYING = 1000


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
    _insert(
        Response,
        "survey_id channel source_import_id reference submitted_at answers given_district "
        "latitude longitude address district_id placed_by mesh_250m",
        [
            (
                *common,
                entry.reference,
                adapt_time(entry.submitted_at) or now,
                to_json(entry.answers),
                *(entry.district, entry.latitude, entry.longitude, entry.address),
                *(*placed, mesh or None),
            )
            for entry, placed, mesh in zip(entries, derived.places, derived.meshes, strict=True)
        ],
    )
    inserted = (
        survey.responses.filter(reference=entries[0].reference) if len(entries) == 1 else survey.responses
    )
    ids = dict(inserted.values_list("reference", "pk"))
    scores = derived.scores
    numbers = map(with_none_for_nan, (scores.iq, scores.intensity, scores.cv))
    _insert(
        Score,
        "coefficients_id response_id iq intensity cv n_items status",
        [
            (survey.coefficients_id, ids[entry.reference], *values)
            for entry, *values in zip(entries, *numbers, scores.n_items.tolist(), scores.status, strict=True)
        ],
    )


def _insert(model: type[models.Model], columns: str, rows: list[Sequence[Any]]) -> None:
    """Plain SQL: building model instances takes several times as long, with the write lock held."""
    table, names = model._meta.db_table, columns.split()
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql" and len(rows) >= _WORTH_COPYING:
            with cursor.copy(f"COPY {table} ({','.join(names)}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            # Plans made while the table was small would scan all of it for each foreign key.
            cursor.execute(f"ANALYZE {table}")
        else:
            marks = ",".join(["%s"] * len(names))
            cursor.executemany(f"INSERT INTO {table} ({','.join(names)}) VALUES ({marks})", rows)
