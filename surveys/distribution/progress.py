"""How responses have come in, and where more are needed. For staff: it shows counts below the threshold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Max, Min
from django.db.models.functions import Trunc
from django.utils import timezone

from intensity.calibration._matching import DEFAULT_RADIUS_M
from intensity.formats import _results as results_format
from intensity.formats._writers import geojson_chunks
from surveys.calibration.matching import matching_of
from surveys.models import Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.results.areas import Level, area_geometry, default_level, sums_of

AREA_COLUMNS = ("area", "name", "n", "households", "needed", "need")
# With ten, a station's mean is about as sure as the station's own scatter allows.
WANTED_AT_A_STATION = 10
_SHARE_OF_USUAL_RATE = 0.5
_MOST_BARS = 72
_STEPS = {"hour": timedelta(hours=1), "day": timedelta(days=1), "week": timedelta(weeks=1)}


@dataclass(frozen=True)
class Progress:
    """`need` is unpublished, thin or enough. `timeline` pairs the start of each `step` with its responses."""

    level: Level
    areas: list[dict[str, Any]]
    stations: list[dict[str, Any]]
    step: str
    timeline: list[tuple[datetime, int]]
    response_count: int
    households_rate: float | None

    @property
    def wanting(self) -> list[dict[str, Any]]:
        """The most households first, where the districts have them."""
        return sorted(
            (a for a in self.areas if a["needed"]),
            key=lambda a: (a["need"] != "unpublished", -(a["households"] or 0), -a["needed"]),
        )

    def as_geojson(self, survey: Survey, *, with_geometry: bool = True) -> Iterator[str]:
        members = {
            "format_version": results_format.FORMAT_VERSION,
            "by": self.level.value,
            "response_count": self.response_count,
            "step": self.step,
            "timeline": [{"from": start.isoformat(), "responses": count} for start, count in self.timeline],
            "stations": self.stations,
            "simulated": survey.simulated,
        }
        features = (
            (list(a.values()), area_geometry(survey, self.level, a["area"]) if with_geometry else None)
            for a in self.areas
        )
        return geojson_chunks(AREA_COLUMNS, features, members)


def progress_of(survey: Survey) -> Progress:
    level, gazetteer = default_level(survey), gazetteer_of(survey)
    totals, counts = sums_of(survey, level)
    scored = dict(zip(map(str, totals.area.tolist()), totals.n.tolist(), strict=True))
    households = {district.code: district.households for district in gazetteer.index.districts}
    known = sum(filter(None, households.values()))
    rate = sum(scored.get(code, 0) for code, count in households.items() if count) / known if known else None
    areas = []
    for code in households if level == Level.DISTRICT else sorted(scored):
        n, homes = scored.get(code, 0), households.get(code)
        fair = math.ceil(_SHARE_OF_USUAL_RATE * (rate or 0) * (homes or 0))
        # Where too few live to reach the threshold, asking for more is no use.
        if homes is not None and homes < survey.min_responses > n:
            continue
        need = "unpublished" if n < survey.min_responses else "thin" if n < fair else "enough"
        values = (
            code,
            gazetteer.labels.get(code, code),
            n,
            homes,
            max(survey.min_responses - n, fair - n, 0),
            need,
        )
        areas.append(dict(zip(AREA_COLUMNS, values, strict=True)))
    return Progress(level, areas, _stations(survey), *_timeline(survey), counts["response_count"], rate)


def _stations(survey: Survey) -> list[dict[str, Any]]:
    """Those with a response in reach, or inside the districts."""
    if survey.earthquake is None:
        return []
    index = gazetteer_of(survey).index
    matched = {
        s["code"]: s["n"]
        for s in matching_of([survey], radius_m=DEFAULT_RADIUS_M, left_out=(), coarse=False).stations
    }
    found = [
        {
            "code": station.code,
            "name": str(station),
            "latitude": station.latitude,
            "longitude": station.longitude,
            "radius_m": DEFAULT_RADIUS_M + (station.precision_m or 0) / 2,
            "n": matched.get(station.code, 0),
            "needed": max(WANTED_AT_A_STATION - matched.get(station.code, 0), 0),
        }
        for station in survey.earthquake.stations.all()
        if station.latitude and station.longitude
        if station.code in matched or index.at_point(station.latitude, station.longitude)
    ]
    return sorted(found, key=lambda station: station["n"])


def _timeline(survey: Survey) -> tuple[str, list[tuple[datetime, int]]]:
    responses = survey.responses.filter(excluded=False)
    first, last = responses.aggregate(first=Min("submitted_at"), last=Max("submitted_at")).values()
    if first is None:
        return "hour", []
    step = next((name for name, length in _STEPS.items() if last - first < _MOST_BARS * length), "week")
    starts = Trunc("submitted_at", step, tzinfo=timezone.get_default_timezone())
    counts = dict(responses.annotate(start=starts).values_list("start").annotate(Count("pk")).order_by())
    span = min(round((max(counts) - min(counts)) / _STEPS[step]) + 1, _MOST_BARS)
    shown = [max(counts) - back * _STEPS[step] for back in reversed(range(span))]
    return step, [(start, counts.get(start, 0)) for start in shown]
