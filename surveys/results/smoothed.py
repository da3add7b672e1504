"""A survey's smoothed intensity by area, from its responses and its earthquake's stations."""

import threading
import time
from dataclasses import replace
from typing import Any

import numpy as np
from django.core.cache import cache
from django.db.models import Avg

from intensity.errors import InputError
from intensity.formats._smoothed_results import SMOOTHED_COLUMNS, smoothed_areas
from intensity.questionnaire import AreaTotals, summarise
from intensity.smoothing import smooth_areas
from intensity.smoothing._layout import Layout, district_layout, mesh_layout
from intensity.spatial import Hypocentre
from surveys.models import Station, Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.results.areas import Level, Published, labelled, published, sums_of

# Kriging takes seconds, so new responses wait this long to show. A change by staff shows at once.
FRESH_FOR_S = 30
_KEPT_FOR_S = 3600
_computing = threading.Lock()


def smoothed(survey: Survey, level: Level, *, at_once: bool = False) -> Published:
    """`at_once` waits for the newest responses to be taken in."""
    raw = published(survey, level)
    hypocentre = survey.earthquake.hypocentre if survey.earthquake else None
    origin = hypocentre and f"{hypocentre.latitude},{hypocentre.longitude},{hypocentre.depth_km}"
    key = f"smoothed:{survey.pk}:{survey.results_revision}:{level}:{origin}"

    def cached() -> tuple[Published | None, bool]:
        results, made_at = cache.get(key, (None, 0))
        unchanged = results and results.response_count == raw.response_count
        return results, bool(unchanged or (results and not at_once and time.time() - made_at < FRESH_FOR_S))

    results, fresh = cached()
    # A reader with something to show does not queue behind the one who is computing.
    if not fresh and _computing.acquire(blocking=results is None or at_once):
        try:
            results, fresh = cached()
            if not fresh:
                results = _compute(survey, raw, hypocentre)
                cache.set(key, (results, time.time()), _KEPT_FOR_S)
        finally:
            _computing.release()
    assert results is not None
    return results


def smoothed_without_stations(survey: Survey, level: Level) -> Published:
    return _compute(survey, published(survey, level), None, with_stations=False)


def _compute(
    survey: Survey, raw: Published, hypocentre: Hypocentre | None, *, with_stations: bool = True
) -> Published:
    accuracy = raw.accuracy
    totals, _ = sums_of(survey, raw.level)
    layout = _layout(survey, raw.level, totals)
    stations = [station.observation for station in Station.objects.filter(earthquake__surveys=survey)]
    areas: list[dict[str, Any]] = []
    try:
        field = smooth_areas(
            *layout,
            stations=stations if with_stations else (),
            hypocentre=hypocentre,
            accuracy=accuracy,
            min_responses=survey.min_responses,
        )
    except InputError as error:
        notes = tuple(problem.cause for problem in error.problems)
    else:
        own = summarise(totals, min_responses=survey.min_responses, accuracy=accuracy)
        notes = field.notes
        # Below the threshold, even the count stays private.
        areas = [
            a if a["raw_intensity"] is not None else a | {"n": None}
            for a in smoothed_areas(layout[0], field, own)
        ]
    columns, areas = labelled(survey, raw.level, SMOOTHED_COLUMNS, areas, accuracy)
    return replace(raw, columns=columns, areas=areas, smoothed=True, notes=(*raw.notes, *notes))


def _layout(survey: Survey, level: Level, totals: AreaTotals) -> Layout:
    gazetteer = gazetteer_of(survey)
    if level != Level.DISTRICT:
        return mesh_layout(totals, level, fill=True, index=gazetteer.index)
    pinned = survey.responses.filter(
        district__isnull=False, district__boundary__isnull=True, latitude__isnull=False
    )
    centres = list(
        pinned.values_list("district__code").annotate(Avg("latitude"), Avg("longitude")).order_by()
    )
    latitude, longitude = np.array([centre[1:] for centre in centres], dtype=float).reshape(-1, 2).T
    codes = np.array([centre[0] for centre in centres], dtype=object)
    return district_layout(totals, codes, latitude, longitude, gazetteer.index)
