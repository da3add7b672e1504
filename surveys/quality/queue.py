"""The flags that still wait for a person."""

from dataclasses import replace

from django.core.cache import cache
from django.db.models import Count, Max

from surveys.models import Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.quality.checks import Flag, flags_in
from surveys.quality.sheets import sheets_of

_KEPT_FOR_S = 600


def all_flags(survey: Survey) -> list[Flag]:
    state = survey.responses.aggregate(count=Count("pk"), last=Max("pk"))

    def compute() -> list[Flag]:
        sheets = sheets_of(survey)
        return flags_in(sheets, gazetteer_of(survey).index) if sheets else []

    key = f"flags:{survey.pk}:{survey.results_revision}:{state['count']}:{state['last']}"
    return cache.get_or_set(key, compute, _KEPT_FOR_S) or []


def open_flags(survey: Survey) -> list[Flag]:
    """Without the responses that someone has checked and kept."""
    kept = set(survey.responses.filter(reviewed=True).values_list("pk", flat=True))
    flags = (
        replace(flag, numbers=tuple(n for n in flag.numbers if n not in kept)) for flag in all_flags(survey)
    )
    return [flag for flag in flags if flag.numbers]
