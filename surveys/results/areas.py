"""A survey's published intensity by area. Nothing here carries a single response."""

import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.core.cache import cache
from django.db import models
from django.db.models import Count, F, Q, QuerySet, Sum
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from intensity.errors import Message
from intensity.formats import _results as results_format
from intensity.formats._writers import geojson_chunks
from intensity.questionnaire import Accuracy, AreaTotals, Status, summarise
from intensity.spatial import coarsen_mesh
from surveys.models import Response, Score, Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.results.accuracy import accuracy_of

COLUMNS = (*results_format.AREA_COLUMNS, "name")
NOT_OFFICIAL = "Questionnaire estimates, not JMA's official intensity."

# Readers share one computation for this long. With the map's polling it must stay well under 10 s.
FRESH_FOR_S = 2
_computing = threading.Lock()


class Level(models.TextChoices):
    DISTRICT = "district", gettext_lazy("District")
    MESH_1KM = "mesh1km", gettext_lazy("1 km mesh")
    MESH_500M = "mesh500m", gettext_lazy("500 m mesh")
    MESH_250M = "mesh250m", gettext_lazy("250 m mesh")


@dataclass(frozen=True)
class Published:
    """`areas` have the keys of `columns`. `without_area` counts responses that this level cannot place."""

    level: Level
    areas: list[dict[str, Any]]
    response_count: int
    not_felt_count: int
    without_area: int
    withheld_areas: int
    columns: tuple[str, ...] = COLUMNS
    accuracy: Accuracy | None = None
    smoothed: bool = False
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class OwnArea:
    """A respondent's area. `result` is None while it has too few responses."""

    level: Level
    name: str
    result: dict[str, Any] | None


def default_level(survey: Survey) -> Level:
    return Level.DISTRICT if gazetteer_of(survey) else Level.MESH_1KM


def published(survey: Survey, level: Level) -> Published:
    key = f"results:{survey.pk}:{survey.results_revision}:{level}"
    if (results := cache.get(key)) is None:
        with _computing:
            results = cache.get_or_set(key, lambda: _compute(survey, level), FRESH_FOR_S)
    assert isinstance(results, Published)
    return results


def area_of(survey: Survey, response: Response) -> OwnArea | None:
    if response.district_id:
        level, gazetteer = Level.DISTRICT, gazetteer_of(survey)
        code = gazetteer.codes.get(response.district_id, "")
        name = gazetteer.labels.get(code, "")
    elif response.mesh_250m:
        level, code = Level.MESH_1KM, str(coarsen_mesh(response.mesh_250m, Level.MESH_1KM))
        name = _("The 1 km square around you")
    else:
        return None
    return OwnArea(level, name, next((a for a in published(survey, level).areas if a["area"] == code), None))


def status_counts(survey: Survey) -> Counter[str]:
    return Counter(dict(scores_of(survey).values_list("status").annotate(Count("pk"))))


def provenance(survey: Survey) -> dict[str, Any]:
    """What every result names."""
    return {
        "questionnaire": survey.questionnaire.reference,
        "coefficients": survey.coefficients.reference,
        "simulated": survey.simulated,
        "format_version": results_format.FORMAT_VERSION,
    }


def area_geometry(survey: Survey, level: Level, code: str) -> str | None:
    return (
        gazetteer_of(survey).outlines.get(code)
        if level == Level.DISTRICT
        else results_format.mesh_geometry(code)
    )


def as_geojson(survey: Survey, results: Published, *, with_geometry: bool = True) -> Iterator[str]:
    members = {
        "survey": survey.slug,
        "by": results.level.value,
        "note": NOT_OFFICIAL,
        "response_count": results.response_count,
        "min_responses": survey.min_responses,
        **provenance(survey),
        "valid_range": results.accuracy and results.accuracy.valid_range,
        "smoothed": results.smoothed,
        "notes": [note.render(_) for note in results.notes],
    }
    features = (
        (list(area.values()), area_geometry(survey, results.level, area["area"]) if with_geometry else None)
        for area in results.areas
    )
    return geojson_chunks(results.columns, features, members)


def scores_of(survey: Survey) -> QuerySet[Score]:
    """Those that count."""
    return stored_scores_of(survey).filter(response__excluded=False)


def stored_scores_of(survey: Survey) -> QuerySet[Score]:
    return Score.objects.filter(coefficients_id=survey.coefficients_id, response__survey=survey)


def sums_of(survey: Survey, level: Level) -> tuple[AreaTotals, dict[str, int]]:
    """The sums by area, and the survey's counts."""
    codes = gazetteer_of(survey).codes
    by_district = level == Level.DISTRICT
    # Dropping a mesh code's last digits gives the larger cell that holds it.
    divisor = {Level.MESH_1KM: 100, Level.MESH_500M: 10}.get(level, 1)
    area = F("response__district_id") if by_district else F("response__mesh_250m") / divisor
    sums = {
        "n": Count("intensity"),
        "intensity_sum": Sum("intensity", default=0),
        "intensity_square_sum": Sum(F("intensity") * F("intensity"), default=0),
        "cv_count": Count("cv"),
        "cv_sum": Sum("cv", default=0),
        "n_not_felt": Count("pk", filter=Q(status=Status.NOT_FELT)),
        "n_not_felt_counted": Count("intensity", filter=Q(status=Status.NOT_FELT)),
    }
    groups: list[Any] = list(
        scores_of(survey).values(area=area).annotate(total=Count("pk"), **sums).order_by()
    )
    for group in groups:
        group["area"] = codes.get(group["area"]) if by_district else group["area"]
    placed = [group for group in groups if group["area"] is not None]
    counts = {
        "response_count": sum(group["total"] for group in groups),
        "not_felt_count": sum(group["n_not_felt"] for group in groups),
        "without_area": sum(group["total"] for group in groups if group["area"] is None),
    }
    return AreaTotals(
        **{name: np.array([group[name] for group in placed]) for name in ("area", *sums)}
    ), counts


def labelled(
    survey: Survey,
    level: Level,
    columns: tuple[str, ...],
    areas: list[dict[str, Any]],
    accuracy: Accuracy | None,
) -> tuple[tuple[str, ...], list[dict[str, Any]]]:
    """Each area with its `name` and, under a set that stations have checked, `outside_range`."""
    labels = gazetteer_of(survey).labels if level == Level.DISTRICT else {}
    areas = [area | {"name": labels.get(area["area"], area["area"])} for area in areas]
    if accuracy is None:
        return (*columns, "name"), areas
    outside = accuracy.outside([area["intensity"] for area in areas]).tolist()
    return (*columns, "name", "outside_range"), [
        a | {"outside_range": o} for a, o in zip(areas, outside, strict=True)
    ]


def _compute(survey: Survey, level: Level) -> Published:
    totals, counts = sums_of(survey, level)
    accuracy = accuracy_of(survey)
    results = summarise(totals, min_responses=survey.min_responses, accuracy=accuracy)
    names = results_format.AREA_COLUMNS
    rows = [dict(zip(names, row, strict=True)) for row in results_format.area_rows(results)]
    columns, areas = labelled(survey, level, names, rows, accuracy)
    elsewhere = Message("This coefficient set was checked in another earthquake, and may be off in this one.")
    return Published(
        level=level,
        areas=areas,
        response_count=counts["response_count"],
        not_felt_count=counts["not_felt_count"],
        without_area=counts["without_area"],
        withheld_areas=results.withheld_areas,
        columns=columns,
        accuracy=accuracy,
        notes=(elsewhere,) if survey.coefficients.definition.accuracy and not accuracy else (),
    )
