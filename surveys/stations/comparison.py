"""Each station beside the questionnaire intensity around it, under the same threshold as the map."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from intensity.formats import _results as results_format
from intensity.formats._writers import geojson_chunks
from intensity.questionnaire import AreaTotals
from intensity.stations import comparison_radius_m, distance_m
from surveys.memo import remembered
from surveys.models import Station, Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.results.accuracy import accuracy_of
from surveys.results.areas import provenance, published, summarised
from surveys.results.privacy import steps_for
from surveys.results.sums import Level
from surveys.stations.nearby import near_stations

COLUMNS = (
    *("code", "name", "source", "kind", "intensity", "class", "precision_m", "latitude", "longitude"),
    *("in_survey_area", "questionnaire", "difference"),
)
_SHOWN = ("n", "intensity", "class", "low", "high", "rounded_to")
_METRES_PER_DEGREE_AT_LEAST = 110_000


def compared_stations(survey: Survey, *, public: bool = False) -> list[dict[str, Any]]:
    """Stations with a position, with the keys of `COLUMNS`."""
    if survey.earthquake_id is None:
        return []
    districts = published(survey, Level.DISTRICT, public=public)
    return remembered(
        ("stations", survey.pk, public),
        lambda: _compare(survey, districts.by_code, public),
        survey.results_revision,
        districts,
    )


def as_geojson(survey: Survey, *, public: bool) -> Iterator[str]:
    features = (
        (list(row.values()), results_format.point_geometry(row["latitude"], row["longitude"]))
        for row in compared_stations(survey, public=public)
    )
    return geojson_chunks(COLUMNS, features, {"survey": survey.slug, **provenance(survey)})


def _compare(survey: Survey, districts: dict[str, dict[str, Any]], public: bool) -> list[dict[str, Any]]:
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
    circles = _circles(survey, stations, public)
    rows = []
    for number, (station, position) in enumerate(zip(stations, placement.position.tolist(), strict=True)):
        around = circles.get(number)
        # Paper sheets often have no point, so the station's own district stands in.
        if (
            around is None
            and position >= 0
            and (area := districts.get(gazetteer.index.districts[position].code))
        ):
            around = {
                "radius_m": None,
                "district": area["name"],
                **{name: area[name] for name in _SHOWN if name in area},
            }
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


def _circles(survey: Survey, stations: list[Station], public: bool) -> dict[int, dict[str, Any]]:
    """By position in `stations`, for the circles that hold enough responses."""
    rows = near_stations(survey, stations)
    latitude, longitude, intensity, _ = rows[np.argsort(rows[:, 0])].T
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
    areas = summarised(survey, totals, steps_for(totals.n) if public else None, accuracy_of(survey))
    return {
        int(area["area"]): {"radius_m": radii[int(area["area"])], "district": None}
        | {name: area[name] for name in _SHOWN if name in area}
        for area in areas
    }
