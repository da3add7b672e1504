"""What a calibration returns."""

from dataclasses import dataclass
from enum import StrEnum

from intensity.calibration._conditions import ConditionEffect
from intensity.errors import Message
from intensity.questionnaire import CoefficientSet

PARENT = "parent"


class Method(StrEnum):
    BEST = "best"
    ORDINAL = "ordinal"
    STATIONS = "stations"
    ANCHOR = "anchor"
    CONDITIONS = "conditions"


METHOD_NAMES = {
    PARENT: Message("Parent set"),
    "best": Message("Best by validation"),
    "ordinal": Message("Ordinal model"),
    "stations": Message("Table fitted to stations"),
    "anchor": Message("Table equated to its anchor"),
    "conditions": Message("Conditions only"),
}


@dataclass(frozen=True)
class UsedStation:
    """`low` and `high` are equal for a measured value, and bound the class otherwise."""

    code: str
    name: str
    earthquake: str
    n: int
    low: float
    high: float
    reported_class: str


@dataclass(frozen=True)
class Agreement:
    """With the stations, each left out of its own fit. The tuples follow `Validation.stations`.

    `spread` is the deviation of a station's respondents, and `within_range` counts the stations that lie no
    further than that from their mean. `area_error` is the RMSE to expect of an area with these surveys'
    numbers of responses.
    """

    predicted: tuple[float, ...]
    spread: tuple[float, ...]
    errors: tuple[float, ...]
    bias: float
    rmse: float
    rmse_se: float
    within_range: int
    area_error: float


@dataclass(frozen=True)
class Assessment:
    """One set's figures. `method` is a `Method`, or "parent".

    `cv_by_intensity` pairs the middle of each half unit with its mean coefficient of variation.
    `coefficient_shares` pairs each coefficient of two questions with the share who picked it.
    """

    method: str
    agreement: Agreement | None
    response_sd: float | None
    mean_cv: float | None
    cv_by_intensity: tuple[tuple[float, float], ...]
    class_shares: dict[str, float]
    coefficient_shares: dict[str, tuple[tuple[float, float], ...]]


@dataclass(frozen=True)
class Validation:
    """`assessments` start with the parent's. `candidate` is the method asked for, or the best that ran."""

    assessments: tuple[Assessment, ...]
    stations: tuple[UsedStation, ...]
    candidate: str
    recommended: str
    recommendation: Message
    valid_range: tuple[float, float] | None
    effects: tuple[ConditionEffect, ...]
    notes: tuple[Message, ...]
    simulated: bool

    def of(self, method: str) -> Assessment:
        return {assessment.method: assessment for assessment in self.assessments}[method]


@dataclass(frozen=True)
class Calibration:
    """For `best`, `coefficients` is the recommended set, which may hold the parent's values."""

    coefficients: CoefficientSet
    validation: Validation
