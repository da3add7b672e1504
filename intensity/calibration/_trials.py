"""Fitting and validating each method that the data allow."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from intensity.calibration import _validation
from intensity.calibration._accuracy import extrapolation_variance
from intensity.calibration._conditions import (
    FEWEST_IN_A_CONDITION,
    References,
    contrasts,
)
from intensity.calibration._methods import FEWEST_RESPONSES, NEEDS_STATIONS, Recipe
from intensity.calibration._pool import Pool
from intensity.calibration._results import PARENT, Assessment, Method
from intensity.calibration._targets import Targets, Vector
from intensity.errors import InputError, Message
from intensity.questionnaire import AreaResults, CoefficientSet

Progress = Callable[[float], None]

# In order of preference, with the share of the time that each takes.
_TRIED_BY_BEST = {Method.ORDINAL: 0.6, Method.STATIONS: 0.25, Method.ANCHOR: 0.15}
_CHARGE_FOR_EXTRAPOLATING = 0.5


@dataclass(frozen=True)
class Trial:
    coefficients: CoefficientSet
    at_stations: Vector | None
    assessment: Assessment
    areas: AreaResults


@dataclass(frozen=True)
class Evidence:
    """`near` is the `matched` rows of `pool`.

    `obstacle` is why the stations can neither carry nor check a fit.
    """

    pool: Pool
    matched: NDArray[np.int64]
    near: Pool
    targets: Targets
    obstacle: Message | None
    anchor: str

    def trial(
        self, method: str, coefficients: CoefficientSet, at_stations: Vector | None, cv: Vector | None = None
    ) -> Trial:
        assessment, areas = _validation.assess(
            method, coefficients, self.pool, self.targets, at_stations, anchor=self.anchor, cv=cv
        )
        return Trial(coefficients, at_stations, assessment, areas)


def run_methods(
    asked: Method, evidence: Evidence, references: References, trials: dict[str, Trial], progress: Progress
) -> list[Message]:
    """Adds each method that can run to `trials`. Returns why the others could not."""
    shares = _TRIED_BY_BEST if asked is Method.BEST else {asked: 1.0}
    refusals: dict[str, Message] = {}
    done = 0.0
    for method, share in shares.items():

        def tick(part: float, done: float = done, share: float = share) -> None:
            progress(0.97 * (done + share * part))

        try:
            trials[method.value] = _try(Recipe(method, references, evidence.anchor), evidence, tick)
        except InputError as error:
            refusals |= {str(problem.cause): problem.cause for problem in error.problems}
        done += share
    if len(trials) == 1:
        raise InputError(*refusals.values())
    if evidence.obstacle:
        refusals[str(evidence.obstacle)] = evidence.obstacle
    return list(refusals.values())


def _try(recipe: Recipe, evidence: Evidence, tick: Progress) -> Trial:
    pool, near, targets = evidence.pool, evidence.near, evidence.targets
    if recipe.method in NEEDS_STATIONS and evidence.obstacle:
        raise InputError(evidence.obstacle)
    if pool.scored_count < FEWEST_RESPONSES[recipe.method]:
        raise InputError(
            Message(
                "Too few responses for %(method)s: %(count)s are scored, and %(least)s are needed.",
                method=recipe.method.value,
                count=pool.scored_count,
                least=FEWEST_RESPONSES[recipe.method],
            )
        )
    if recipe.method is Method.CONDITIONS:
        if pool.parent.model:
            raise InputError(
                Message("The parent set is an ordinal model, which estimates its own conditions.")
            )
        effects = contrasts(pool, pool.parent_scores.intensity, recipe.references)
        if all(effect.effect is None for effect in effects):
            raise InputError(
                Message(
                    "No condition can be estimated. That needs %(least)s respondents in it "
                    "and as many in the reference condition, who share districts or places.",
                    least=FEWEST_IN_A_CONDITION,
                )
            )
    coefficients = recipe.prepare(pool, near)(targets)
    tick(0.4)
    at_stations = None
    if not evidence.obstacle:
        at_stations = _validation.held_out(
            recipe, pool, evidence.matched, targets, lambda part: tick(0.4 + 0.5 * part)
        )
    cv = _validation.unseen_cv(recipe, pool, near, targets) if recipe.method is Method.ANCHOR else None
    return evidence.trial(recipe.method.value, coefficients, at_stations, cv)


def losses_of(trials: dict[str, Trial], targets: Targets, sound: NDArray[np.bool_]) -> dict[str, Vector]:
    """At the sound stations. A change is charged for what it does beyond them, where nothing checks it."""
    trusted = targets.without(np.flatnonzero(~sound).tolist())
    losses = {}
    for name, trial in trials.items():
        if trial.at_stations is not None:
            losses[name] = _validation.area_losses(targets, trial.at_stations, trial.areas)[sound]
            if name != PARENT:
                unchecked = extrapolation_variance(trusted, trial.at_stations[trusted.rows], trial.areas)
                losses[name] += _CHARGE_FOR_EXTRAPOLATING * unchecked
    return losses


def without_outliers(
    trials: dict[str, Trial], targets: Targets, sound: NDArray[np.bool_]
) -> dict[str, Assessment]:
    """The assessments, with each `area_error` from the sound stations alone."""
    assessments = {}
    for name, trial in trials.items():
        assessments[name] = trial.assessment
        if (agreement := trial.assessment.agreement) and trial.at_stations is not None:
            error = _validation.area_error(targets, trial.at_stations, trial.areas, sound)
            assessments[name] = replace(trial.assessment, agreement=replace(agreement, area_error=error))
    return assessments
