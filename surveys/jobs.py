"""What calibrations, adoptions, reports and scans share as jobs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import QuerySet
from rest_framework import serializers

from intensity.errors import InputError, Message, Problem
from surveys.models.calibrations import Job
from surveys.problems import explain

JOB_FIELDS = ("id", "status", "progress", "problems", "created_at")

# The database is away, or its disk is full. The job stays unfinished, and is taken up again.
PASSING_FAULTS = (OperationalError, InterfaceError)
FAILED = Message("The job stopped on an internal error, and nothing was changed.")

_LEAST_STEP = 0.02


class JobSerializer(serializers.ModelSerializer[Any]):
    problems = serializers.SerializerMethodField(help_text="Why it failed.")

    def get_problems(self, job: Job) -> list[str]:
        return [explain(problem) for problem in job.causes]


@contextmanager
def running(
    unfinished: QuerySet[Any], *, from_share: float = 0, on_failure: Message = FAILED
) -> Iterator[Callable[[float], None]]:
    """Marks the job as running, hears its progress, and records why it failed if it does."""
    recorded = from_share

    def progress(share: float) -> None:
        nonlocal recorded
        if share >= recorded + _LEAST_STEP:
            recorded = share
            unfinished.update(progress=round(share, 2))

    unfinished.update(status=Job.Status.RUNNING, progress=from_share)
    try:
        yield progress
    except InputError as error:
        stop(unfinished, *error.problems)
    except PASSING_FAULTS:
        raise
    except Exception:
        stop(unfinished, Problem(on_failure))
        raise


def stop(unfinished: QuerySet[Any], *problems: Problem) -> None:
    unfinished.update(status=Job.Status.FAILED, problems=[problem.to_dict() for problem in problems])
