"""Each station beside the questionnaire intensity around it, under the same threshold as the map."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.core.cache import cache

from intensity.formats import _results as results_format
from intensity.formats._writers import geojson_chunks
from intensity.questionnaire import AreaTotals, summarise
from intensity.stations import comparison_radius_m, distance_m
from surveys.models import Station, Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.results.accuracy import accuracy_of
from surveys.results.areas import FRESH_FOR_S, Level, provenance, published, scores_of

COLUMNS = (
    *("code", "name", "source", "kind", "intensity", "class", "precision_m", "latitude", "longitude"),
    *("in_survey_area", "questionnaire", "difference"),
)
_SHOWN = ("n", "intensity", "class", "low", "high")
_METRES_PER_DEGREE_AT_LEAST = 110_000


def compared_stations(survey: Survey) -> list[dict[str, Any]]:
    """Stations with a position, with the keys of `COLUMNS`."""
    if survey.earthquake_id is None:
        return []
    key = f"stations:{survey.pk}:{survey.results_revision}"
    return cache.get_or_set(key, lambda: _compare(survey), FRESH_FOR_S) or []


def as_geojson(survey: Survey) -> Iterator[str]:
    features = (
        (list(row.values()), results_format.point_geometry(row["latitude"], row["longitude"]))
        for row in compared_stations(survey)
    )
    return geojson_chunks(COLUMNS, features, {"survey": survey.slug, **provenance(survey)})


def _compare(survey: Survey) -> list[dict[str, Any]]:
    stations = list(Station.objects.filter(earthquake__surveys=survey, latitude__isnull=False))
    if not stations:
        return []
    gazetteer = gazetteer_of(survey)
    placement = gazetteer.index.place(
        codes=[""] * len(stations),
        latitude=np.array([station.latitude for station in stations]),
        longitude=np.array([station.longitude for station in stations]),
        addresses=[""] * len(stations),
    )
    districts = {area["area"]: area for area in published(survey, Level.DISTRICT).areas} if gazetteer else {}
    circles = _circles(survey, stations)
    rows = []
    for number, (station, position) in enumerate(zip(stations, placement.position.tolist(), strict=True)):
        around = circles.get(number)
        # Paper sheets often have no point, so the station's own district stands in.
        if (
            around is None
            and position >= 0
            and (area := districts.get(gazetteer.index.districts[position].code))
        ):
            around = {"radius_m": None, "district": area["name"], **{name: area[name] for name in _SHOWN}}
        difference = None
        if around and station.intensity is not None:
            difference = round(around["intensity"] - station.intensity, results_format.DECIMALS)
        values = (
            *(
                station.code,
                str(station),
                station.origin,
                station.kind,
                station.intensity,
                station.intensity_class or None,
            ),
            *(
                station.precision_m,
                station.latitude,
                station.longitude,
                position >= 0 or bool(around),
                around,
                difference,
            ),
        )
        rows.append(dict(zip(COLUMNS, values, strict=True)))
    return rows


def _circles(survey: Survey, stations: list[Station]) -> dict[int, dict[str, Any]]:
    """By position in `stations`, for the circles that hold enough responses."""
    located = scores_of(survey).filter(intensity__isnull=False, response__latitude__isnull=False)
    rows = np.array(located.values_list("response__latitude", "response__longitude", "intensity")).reshape(
        -1, 3
    )
    latitude, longitude, intensity = rows[np.argsort(rows[:, 0])].T
    radii = [comparison_radius_m(station.precision_m or 0) for station in stations]
    sums = np.zeros((3, len(stations)))
    for number, (station, radius) in enumerate(zip(stations, radii, strict=True)):
        north, east = station.latitude or 0.0, station.longitude or 0.0
        reach = radius / _METRES_PER_DEGREE_AT_LEAST
        band = slice(*np.searchsorted(latitude, [north - reach, north + reach]))
        near = intensity[band][distance_m(latitude[band], longitude[band], north, east) <= radius]
        sums[:, number] = len(near), near.sum(), (near**2).sum()
    none = np.zeros(len(stations))
    totals = AreaTotals(
        np.arange(len(stations)), sums[0], sums[1], sums[2], cv_count=none, cv_sum=none, n_not_felt=none
    )
    circles = {}
    accuracy = accuracy_of(survey)
    for row in results_format.area_rows(
        summarise(totals, min_responses=survey.min_responses, accuracy=accuracy)
    ):
        area = dict(zip(results_format.AREA_COLUMNS, row, strict=True))
        number = int(area["area"])
        circles[number] = {
            "radius_m": radii[number],
            "district": None,
            **{name: area[name] for name in _SHOWN},
        }
    return circles
