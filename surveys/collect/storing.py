"""The one way that checked responses are placed, scored and stored, whatever their channel."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.db import connection
from django.utils import timezone

from intensity.formats._writers import to_json
from intensity.questionnaire import Answers, Scores
from intensity.spatial import mesh_codes
from surveys.collect.bulk import insert
from surveys.collect.scores import insert_scores, pass_gate, score_answers, score_rows
from surveys.models import Batch, CoefficientVersion, Response, ResponseImport, Survey
from surveys.places.districts import place
from surveys.places.gazetteer import gazetteer_of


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
    latitudes, longitudes = [e.latitude for e in entries], [e.longitude for e in entries]
    return Derived(
        places=place(
            gazetteer_of(survey),
            codes=[entry.district for entry in entries],
            latitudes=latitudes,
            longitudes=longitudes,
            addresses=[entry.address for entry in entries],
        ),
        meshes=mesh_codes(np.array(latitudes, dtype=float), np.array(longitudes, dtype=float)).tolist(),
        scores=score_answers(survey, survey.coefficients.definition, [entry.answers for entry in entries]),
    )


def store(
    survey: Survey,
    entries: Sequence[Entry],
    derived: Derived,
    *,
    channel: Response.Channel,
    source_import: ResponseImport | None = None,
    batch: Batch | None = None,
    sender: str = "",
) -> None:
    """Insert responses and their scores, inside the caller's transaction."""
    current_set = pass_gate(survey)
    adapt_time = connection.ops.adapt_datetimefield_value
    now = adapt_time(timezone.now())
    common = (survey.pk, channel.value, source_import and source_import.pk, batch and batch.pk, sender)
    insert(
        Response,
        "survey_id channel source_import_id batch_id sender reference submitted_at answers given_district "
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
    stored = [ids[entry.reference] for entry in entries]
    insert_scores(survey.coefficients_id, stored, score_rows(derived.scores))
    # The survey has adopted another set since the caller read it.
    if current_set != survey.coefficients_id:
        coefficients = CoefficientVersion.objects.get(pk=current_set).definition
        scores = score_answers(survey, coefficients, [entry.answers for entry in entries])
        insert_scores(current_set, stored, score_rows(scores))
