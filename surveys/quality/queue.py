"""The flags that still wait for a person."""

from dataclasses import replace

from surveys.memo import remembered
from surveys.models import Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.quality.checks import Flag, flags_in
from surveys.quality.sheets import sheets_of
from surveys.results.sums import counts_of, recent_total

_FRESH_FOR_S = 60
# Beyond this many responses, checking takes seconds, and new ones wait a minute for their flags.
_MOST_CHECKED_AT_ONCE = 20_000


def all_flags(survey: Survey) -> list[Flag]:
    def compute() -> list[Flag]:
        sheets = sheets_of(survey)
        return flags_in(sheets, gazetteer_of(survey).index) if sheets else []

    key, total = ("flags", survey.pk), counts_of(survey).total
    if total <= _MOST_CHECKED_AT_ONCE:
        return remembered(key, compute, survey.results_revision, total, wait=True)
    return remembered(key, compute, survey.results_revision, recent_total(survey, _FRESH_FOR_S), wait=True)


def open_flags(survey: Survey) -> list[Flag]:
    """Without the responses that someone has checked and kept."""
    kept = set(survey.responses.filter(reviewed=True).values_list("pk", flat=True))
    flags = (
        replace(flag, numbers=tuple(n for n in flag.numbers if n not in kept)) for flag in all_flags(survey)
    )
    return [flag for flag in flags if flag.numbers]
