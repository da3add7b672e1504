"""Keeping the running sums, so that results cost the same for two million responses as for two thousand.

Whatever adds, changes or deletes a response or a score does so through this module, in the same
transaction and under `Survey.locked`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from operator import add
from typing import NamedTuple

from intensity.questionnaire import Status
from surveys.bulk import in_parts, insert
from surveys.models import Score, Survey, Tally

SUMS = (
    *("total", "n", "intensity_sum", "intensity_square_sum", "cv_count", "cv_sum"),
    *("n_not_felt", "n_not_felt_counted", "n_too_few"),
)
SECONDS_AN_HOUR = 3600

_GROUP = ("survey_id", "coefficients_id", "kind", "key", "mesh")
_ADDING = f"ON CONFLICT ({','.join(_GROUP)}) DO UPDATE SET " + ",".join(
    f"{name} = {Tally._meta.db_table}.{name} + excluded.{name}" for name in SUMS
)
_PLACE, _HOUR, _BATCH, _EXCLUDED = Tally.Kind.values


class Counted(NamedTuple):
    """A score, with what is needed of its response."""

    coefficients_id: int
    intensity: float | None
    cv: float | None
    status: str
    district_id: int | None
    mesh_250m: int | None
    batch_id: int | None
    submitted_at: datetime
    excluded: bool = False


class Change:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._sums: dict[tuple[int, str, int, int], list[float]] = defaultdict(lambda: [0] * len(SUMS))

    def add(self, scores: Iterable[Counted], sign: int = 1) -> "Change":
        for coefficients, intensity, cv, status, district, mesh, batch, sent, excluded in scores:
            has, value, not_felt = intensity is not None, intensity or 0, status == Status.NOT_FELT
            own = (1, has, value, value * value, cv is not None, cv or 0, not_felt, not_felt and has)
            terms = [sign * term for term in (*own, status == Status.TOO_FEW_ANSWERS)]
            hour = int(sent.timestamp() // SECONDS_AN_HOUR)
            groups = [
                (_PLACE, district or 0, mesh or 0),
                (_HOUR, hour, 0),
                *[(_BATCH, batch or 0, 0)] * bool(batch),
            ]
            for group in [(_EXCLUDED, 0, 0)] if excluded else groups:
                sums = self._sums[coefficients, *group]
                sums[:] = map(add, sums, terms)
        return self

    def add_stored(self, numbers: Sequence[int], sign: int = 1, **only: object) -> "Change":
        """The scores that these responses have now."""
        names = [*Counted._fields[:4], *(f"response__{name}" for name in Counted._fields[4:])]
        for part in in_parts(numbers):
            rows = Score.objects.filter(response__in=part, **only).values_list(*names)
            self.add(map(Counted._make, rows), sign)
        return self

    def save(self) -> None:
        rows = [(self._survey.pk, *group, *sums) for group, sums in self._sums.items() if any(sums)]
        insert(Tally, " ".join((*_GROUP, *SUMS)), rows, _ADDING)
        # An emptied group would keep the trace of an erased response's place.
        if any(sums[0] < 0 for sums in self._sums.values()):
            self._survey.tallies.filter(total=0).delete()


@contextmanager
def recounting(survey: Survey, numbers: Sequence[int]) -> Iterator[None]:
    """Around any change to these responses or their scores."""
    change = Change(survey).add_stored(numbers, -1)
    yield
    change.add_stored(numbers).save()
