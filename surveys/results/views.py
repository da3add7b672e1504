"""The public map, with its table and distribution of classes."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from intensity.scale import CLASSES, COLOURS
from surveys.access.visibility import manages, survey_with_visible_results
from surveys.collect.pages import map_centre
from surveys.memo import period, remembered
from surveys.models import Station, Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.prepared import Prepared
from surveys.results.areas import Published, default_level, published
from surveys.results.classes import class_table
from surveys.results.layers import SHADINGS, Layer
from surveys.results.smoothed import smoothed
from surveys.results.sums import FRESH_FOR_S, Level
from surveys.stations.comparison import compared_stations

_ROWS_PER_PAGE = 30
_HEADINGS = {
    "area": _("Area"),
    "intensity": _("Estimated intensity"),
    "low": _("Interval (95%)"),
    "n": _("Responses"),
    "not_felt_share": _("Did not feel it"),
}


@require_safe
def results_map(request: HttpRequest, slug: str) -> HttpResponse:
    survey = survey_with_visible_results(request, slug)
    by = request.GET.get("by")
    level = Level(by) if by in Level.values else default_level(survey)
    layer = Layer(request.GET["layer"]) if request.GET.get("layer") in Layer.values else Layer.RAW
    public = not manages(request, survey)
    results = (published if layer == Layer.RAW else smoothed)(survey, level, public=public)
    stations = compared_stations(survey, public=public)

    def page() -> Prepared:
        context = _context(request, survey, results, layer, stations) | {"is_exact": not public}
        return Prepared(render_to_string("public/map.html", context, request), "text/html; charset=utf-8")

    # Every open map asks again within seconds. Searches and later pages are too many to keep.
    if not {name: request.GET[name] for name in request.GET}.items() <= {"by": level, "layer": layer}.items():
        return page().response(request)
    key = ("map page", survey.pk, public, get_language(), request.GET.urlencode())
    revision = survey.results_revision, survey.is_open
    return remembered(key, page, revision, (results, period(FRESH_FOR_S))).response(request)


def _context(
    request: HttpRequest, survey: Survey, results: Published, layer: Layer, stations: list[dict[str, Any]]
) -> dict[str, Any]:
    gazetteer, level = gazetteer_of(survey), results.level
    shading, headings = SHADINGS.get(layer), _headings_of(layer)
    has_hypocentre = survey.earthquake and survey.earthquake.hypocentre
    areas = results.areas
    if query := request.GET.get("q", "").strip()[:100]:
        named = {district.code for district in gazetteer.index.search(query)}
        areas = [area for area in areas if area["area"] in named or area["area"].startswith(query)]
    sort = request.GET.get("sort", "")
    sort = sort if sort.removeprefix("-") in headings else f"-{layer if layer in headings else 'intensity'}"
    areas = sorted(areas, key=lambda area: area[sort.removeprefix("-")] or 0, reverse=sort.startswith("-"))
    near = sorted(
        (s for s in stations if s["in_survey_area"]), key=lambda s: (not s["questionnaire"], s["code"])
    )
    return {
        "stations": near,
        "distant_stations": len(stations) - len(near),
        "sources": dict(Station.Origin.choices),
        "survey": survey,
        "level": level,
        "levels": [each for each in Level if gazetteer or each != Level.DISTRICT],
        "results": results,
        "distribution": _distribution(results),
        "headings": _sortable(headings, sort),
        "sort": sort,
        "query": query,
        "page": Paginator(areas, _ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "has_boundaries": gazetteer.index.has_boundaries,
        "drawable": gazetteer.index.has_boundaries or level != Level.DISTRICT,
        "centre": map_centre(survey),
        "classes": class_table(),
        "layer": layer,
        "layers": [each for each in Layer if each != Layer.FROM_TREND or has_hypocentre],
        "shading": shading,
        "shading_settings": shading and asdict(shading),
        "no_trend": layer == Layer.FROM_TREND and results.areas and not any(a[layer] for a in results.areas),
        "outside_range": sum(area.get("outside_range", False) for area in results.areas),
    }


def _distribution(results: Published) -> list[dict[str, Any]]:
    """From the highest class down, without the empty classes at either end."""
    counts = Counter(area["class"] for area in results.areas)
    present = [position for position, name in enumerate(CLASSES) if counts[name]]
    return [
        {
            "class": name,
            "areas": counts[name],
            "share": counts[name] / len(results.areas),
            "width": f"{100 * counts[name] / max(counts.values()):.1f}%",
            "colour": COLOURS[name],
        }
        for name in (reversed(CLASSES[present[0] : present[-1] + 1]) if present else ())
    ]


def _headings_of(layer: Layer) -> dict[str, Any]:
    if layer == Layer.RAW:
        return _HEADINGS
    difference = Layer.FROM_TREND if layer == Layer.FROM_TREND else Layer.FROM_MEAN
    return {
        "area": _HEADINGS["area"],
        "intensity": _("Smoothed intensity"),
        "low": _HEADINGS["low"],
        difference.value: _("Intensity difference"),
        "raw_intensity": Layer.RAW.label,
        "n": _HEADINGS["n"],
    }


def _sortable(texts: dict[str, Any], sort: str) -> list[dict[str, Any]]:
    headings = []
    for column, text in texts.items():
        direction = {column: "ascending", f"-{column}": "descending"}.get(sort, "")
        rising_next = direction == "descending" or (not direction and column == "area")
        headings.append(
            {
                "column": column,
                "text": text,
                "direction": direction,
                "next": column if rising_next else f"-{column}",
            }
        )
    return headings
