"""Storing and deleting an import's rows a few at a time, so that residents never wait long for the lock.

Staged rows are hidden by `Response.objects`, and all come to count in one short transaction.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from django.db.models import Exists, OuterRef, QuerySet

from surveys.bulk import in_parts
from surveys.collect.storing import Entry, derive, ids_by_reference, insert_responses
from surveys.locks import exclusively, giving_way
from surveys.models import Response, ResponseImport, Survey
from surveys.results.tallies import Change

Status = ResponseImport.Status

_AT_A_TIME = 1000


def importing_into(survey: Survey) -> AbstractContextManager[bool]:
    return exclusively(f"imports-{survey.pk}")


def stage(survey: Survey, job: ResponseImport, entries: Sequence[Entry]) -> Change | None:
    """What the rows will add to the sums; or None if the survey has changed, or has got one of their ids."""
    change = Change(survey)
    batch_id = ResponseImport.objects.values_list("batch", flat=True).get(pk=job.pk)
    for given in in_parts(entries, _AT_A_TIME):
        part = [replace(entry, batch_id=batch_id) for entry in given] if batch_id else given
        derived = derive(survey, part)
        with giving_way():
            if has_changed(survey) or ids_by_reference(Response, survey, [e.reference for e in part]):
                return None
            insert_responses(survey, part, derived, change, channel=Response.Channel.FILE, source_import=job)
    return change


def has_changed(survey: Survey) -> bool:
    """Locks it, and tells whether rows placed and scored under this copy of it would be wrong."""
    held = survey.locked()
    relied_on = ("districts_revision", "coefficients_id", "questionnaire_id", "min_items", "simulated")
    return any(getattr(held, name) != getattr(survey, name) for name in relied_on)


def with_leftovers() -> QuerySet[ResponseImport]:
    """Imports that were cut off or undone, and still have rows."""
    has_rows = Exists(Response.with_staged.filter(source_import=OuterRef("pk")))
    return ResponseImport.objects.exclude(status=Status.DONE).filter(has_rows)


def clear_leftovers(survey: Survey) -> bool:
    """False if an import is at work. That one clears them itself."""
    with importing_into(survey) as is_mine:
        if is_mine:
            remove_leftovers(survey)
        return is_mine


def remove_leftovers(survey: Survey) -> None:
    """Only while `importing_into` the survey."""
    for pk, status in with_leftovers().filter(survey=survey).values_list("pk", "status"):
        rows = Response.with_staged.filter(source_import=pk).values_list("pk", flat=True)
        for part in in_parts(list(rows)):
            with giving_way():
                held = survey.locked()
                if status == Status.UNDONE:
                    Change(survey).add_stored(part, -1).save()
                    held.revise()
                Response.with_staged.filter(pk__in=part).only("pk").delete()
