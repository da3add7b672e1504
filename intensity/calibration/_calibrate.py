"""Running the methods that the data allow, validating them and choosing one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from intensity._threads import one_core
from intensity.calibration import _recommendation, _screening, _validation
from intensity.calibration._anchor import choose_anchor
from intensity.calibration._conditions import (
    FEWEST_IN_A_CONDITION,
    ConditionEffect,
    References,
    contrasts,
    reference_conditions,
)
from intensity.calibration._matching import DEFAULT_RADIUS_M, match_stations
from intensity.calibration._methods import FEWEST_RESPONSES, NEEDS_STATIONS, Recipe
from intensity.calibration._pool import Pool, Sample
from intensity.calibration._provenance import with_provenance
from intensity.calibration._results import PARENT, Assessment, Calibration, Method, UsedStation, Validation
from intensity.calibration._rows import unpicked_choices
from intensity.calibration._targets import Targets, Vector
from intensity.errors import InputError, Message
from intensity.questionnaire import AreaResults, CoefficientSet, Questionnaire
from intensity.stations import Origin

Progress = Callable[[float], None]

# In order of preference, with the share of the time that each takes.
_TRIED_BY_BEST = {Method.ORDINAL: 0.6, Method.STATIONS: 0.25, Method.ANCHOR: 0.15}


@dataclass(frozen=True)
class _Trial:
    coefficients: CoefficientSet
    at_stations: Vector | None
    assessment: Assessment
    areas: AreaResults


@dataclass(frozen=True)
class _Evidence:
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
    ) -> _Trial:
        assessment, areas = _validation.assess(
            method, coefficients, self.pool, self.targets, at_stations, anchor=self.anchor, cv=cv
        )
        return _Trial(coefficients, at_stations, assessment, areas)


@one_core()
def calibrate(
    samples: Sequence[Sample],
    questionnaire: Questionnaire,
    parent: CoefficientSet,
    *,
    method: Method | str = Method.BEST,
    radius_m: float = DEFAULT_RADIUS_M,
    conditions: References | None = None,
    anchor: str | None = None,
    min_items: int = 5,
    progress: Progress = lambda share: None,
) -> Calibration:
    """Fit a new set to these surveys, which all use `questionnaire`. Raises `InputError` if none can be.

    `conditions` maps each question that α depends on to its reference choices. The default is structure,
    floor and age in the standard form, and {} estimates none. `progress` hears the share done.
    """
    method = Method(method)
    pool = Pool.of(samples, questionnaire, parent, min_items)
    references = reference_conditions(questionnaire, parent, conditions)
    matches = match_stations(samples, radius_m=radius_m)
    matched, targets = _screening.usable(samples, pool, matches)
    near = pool.take(matched)
    obstacle = _screening.obstacle(targets, samples, radius_m)
    evidence = _Evidence(pool, matched, near, targets, obstacle, choose_anchor(pool, anchor))

    trials = {PARENT: evidence.trial(PARENT, parent, near.parent_scores.intensity if len(targets) else None)}
    notes = _run_methods(method, evidence, references, trials, progress)
    assessments = {name: trial.assessment for name, trial in trials.items()}
    losses = {
        name: _validation.area_losses(targets, trial.at_stations, trial.areas)
        for name, trial in trials.items()
        if trial.at_stations is not None and not obstacle
    }
    candidate, recommended, reason = _recommendation.choose(assessments, losses)
    written = recommended if method is Method.BEST else candidate
    coefficients = trials[written].coefficients

    notes += _screening.cautions(targets, matches, radius_m) + _screening.seen_before(targets, parent)
    if losses:
        sound = targets.without(np.flatnonzero(_recommendation.outliers(assessments)).tolist())
        values = near.scored_by(coefficients).intensity[sound.rows]
        accuracy = _validation.accuracy_of(sound, values, fitted=written in NEEDS_STATIONS)
        coefficients = replace(coefficients, accuracy=accuracy)
        notes += _recommendation.findings(targets, assessments, written, trials[written].areas, accuracy)
    effects = _effects(pool, trials[candidate].coefficients, references)
    notes += unpicked_choices(pool) + _unmeasured(effects)
    validation = Validation(
        assessments=tuple(assessments.values()),
        stations=_used(targets),
        candidate=candidate,
        recommended=recommended,
        recommendation=reason,
        valid_range=coefficients.accuracy.valid_range if coefficients.accuracy else None,
        effects=tuple(effects),
        notes=tuple(notes),
        simulated=parent.simulated
        or any(sample.simulated for sample in samples)
        or any(match.station.origin is Origin.SIMULATION for match in targets.matches),
    )
    parameters = {
        "asked_for": method.value,
        "radius_m": float(radius_m),
        "min_items": min_items,
        "anchor": evidence.anchor,
        "reference_conditions": {question_id: list(choices) for question_id, choices in references.items()},
    }
    named = with_provenance(
        coefficients, method=written, pool=pool, samples=samples, parameters=parameters, validation=validation
    )
    progress(1)
    return Calibration(named, validation)


def _run_methods(
    asked: Method, evidence: _Evidence, references: References, trials: dict[str, _Trial], progress: Progress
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


def _try(recipe: Recipe, evidence: _Evidence, tick: Progress) -> _Trial:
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
        effects = contrasts(pool, pool.parent_scores.intensity, recipe.references)
        if all(effect.effect is None for effect in effects):
            raise InputError(
                Message(
                    "No condition can be estimated. That needs %(least)s respondents "
                    "in it and as many in the "
                    "reference condition, who share districts or places.",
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


def _effects(pool: Pool, coefficients: CoefficientSet, references: References) -> list[ConditionEffect]:
    """On the set's own scale, as they are before it corrects them."""
    bare = replace(
        coefficients,
        conditions={q: row for q, row in coefficients.conditions.items() if q not in references},
        model=coefficients.model and replace(coefficients.model, shifts={}),
    )
    corrected = coefficients.model.shifts if coefficients.model else coefficients.conditions
    scores = pool.scored_by(bare)
    effects = contrasts(pool, np.where(scores.not_felt, np.nan, scores.intensity), references)
    return [replace(e, applied=e.effect is not None and e.question in corrected) for e in effects]


def _unmeasured(effects: list[ConditionEffect]) -> list[Message]:
    names = ", ".join(f"{effect.question}-{effect.choice}" for effect in effects if effect.effect is None)
    cause = Message(
        "Too few can be compared with the reference in these conditions, so they are not corrected: "
        "%(choices)s.",
        choices=names,
    )
    return [cause] if names else []


def _used(targets: Targets) -> tuple[UsedStation, ...]:
    used = []
    for match, n in zip(targets.matches, targets.counts(targets.parent_intensity).tolist(), strict=True):
        station = match.station
        low, high = station.closed_interval or (np.nan, np.nan)
        used.append(
            UsedStation(station.code, station.name, match.earthquake, n, low, high, station.reported_class)
        )
    return tuple(used)
