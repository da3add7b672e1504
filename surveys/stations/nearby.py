"""The scored responses near a survey's stations, read once and then only added to."""

import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.db.models import Max, QuerySet
from numpy.typing import NDArray

from intensity.questionnaire import Status
from intensity.spatial._positions import mesh_positions, on_globe_km
from intensity.stations import comparison_radius_m
from surveys.bulk import in_parts
from surveys.memo import remembered
from surveys.models import Response, Score, Station, Survey
from surveys.results.areas import stored_scores_of
from surveys.results.sums import places_of

# Half a 250 m cell's diagonal, and the most that a circle's radius is rounded down by.
_SLACK_M = 270


@dataclass
class _Nearby:
    last: int | None = None
    rows: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 4)))
    adding: threading.Lock = field(default_factory=threading.Lock)


def near_stations(survey: Survey, stations: list[Station]) -> NDArray[np.float64]:
    """Rows of latitude, longitude, intensity, and 1 if the person felt it.

    `stations` are all with a position.
    """
    known = remembered(("nearby", survey.pk), _Nearby, survey.results_revision)
    scores = stored_scores_of(survey).filter(response__excluded=False, intensity__isnull=False)
    with known.adding:
        # A survey's responses are committed in the order of their ids, since one writer holds it at a time.
        last = Response.with_staged.filter(survey=survey).aggregate(last=Max("pk", default=0))["last"]
        if known.last is None:
            cells = np.unique(places_of(survey, at_once=True).mesh)
            centres = mesh_positions(cells := cells[cells != 0])
            near = cells[_are_near(centres.latitude, centres.longitude, stations)].tolist()
            found = [_rows(scores.filter(response__mesh_250m__in=part), last) for part in in_parts(near)]
        elif last > known.last:
            new = _rows(scores.filter(response__gt=known.last, response__latitude__isnull=False), last)
            found = [new[_are_near(new[:, 0], new[:, 1], stations)]]
        else:
            return known.rows
        known.last, known.rows = last, np.vstack([known.rows, *found])
        return known.rows


def _rows(scores: QuerySet[Score], last: int) -> NDArray[np.float64]:
    rows = scores.values_list("response__latitude", "response__longitude", "intensity", "status", "response")
    found = [(*row, status != Status.NOT_FELT) for *row, status, number in rows if number <= last]
    return np.array(found, dtype=float).reshape(-1, 4)


def _are_near(latitude: Any, longitude: Any, stations: list[Station]) -> NDArray[np.bool_]:
    from scipy.spatial import KDTree

    positions = on_globe_km(*np.array([(s.latitude, s.longitude) for s in stations], dtype=float).T)
    reach_km = [(comparison_radius_m(station.precision_m or 0) + _SLACK_M) / 1000 for station in stations]
    near = np.zeros(len(latitude), dtype=bool)
    for rows in KDTree(on_globe_km(latitude, longitude)).query_ball_point(positions, reach_km):
        near[rows] = True
    return near
