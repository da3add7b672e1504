"""From scored responses to the intensity of each area, with its interval."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intensity._arrays import factorize
from intensity.questionnaire._scoring import Scores
from intensity.scale import classify

_CONFIDENCE = 0.95
# Below this, a variance is the rounding error of identical answers.
_NO_SCATTER = 1e-10


@dataclass(frozen=True)
class AreaTotals:
    """Sums for each area, from which all of its statistics follow. A database can supply them."""

    area: NDArray[Any]
    n: NDArray[Any]
    intensity_sum: NDArray[Any]
    intensity_square_sum: NDArray[Any]
    cv_count: NDArray[Any]
    cv_sum: NDArray[Any]
    n_not_felt: NDArray[Any]


@dataclass(frozen=True)
class AreaResults:
    """The areas with enough responses, in the order of their codes.

    `sd` is the area's own sample deviation. `low` and `high` bound the 95% interval of its mean, from
    `pooled_sd`. `cv` is the mean of its respondents' coefficients of variation.
    """

    area: NDArray[Any]
    n: NDArray[np.int64]
    intensity: NDArray[np.float64]
    sd: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    cv: NDArray[np.float64]
    n_not_felt: NDArray[np.int64]
    pooled_sd: float
    withheld_areas: int

    @property
    def classes(self) -> NDArray[np.str_]:
        return classify(self.intensity)

    @property
    def not_felt_share(self) -> NDArray[np.float64]:
        return self.n_not_felt / (self.n + self.n_not_felt)


def aggregate(scores: Scores, areas: ArrayLike, *, min_responses: int = 3) -> AreaResults:
    """Group responses by `areas`: district codes or mesh codes, with "" or 0 for a response in none."""
    keys = np.asarray(areas)
    if keys.shape != scores.intensity.shape:
        raise ValueError("areas must have one entry for each response")
    group, names = factorize(keys)
    real = names.astype(bool) & (names == names)

    def total(weights: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.bincount(group, weights=weights, minlength=len(names))[real])

    intensity = np.nan_to_num(scores.intensity)
    totals = AreaTotals(
        area=names[real],
        n=total(~np.isnan(scores.intensity)),
        intensity_sum=total(intensity),
        intensity_square_sum=total(intensity * intensity),
        cv_count=total(~np.isnan(scores.cv)),
        cv_sum=total(np.nan_to_num(scores.cv)),
        n_not_felt=total(scores.not_felt),
    )
    return summarise(totals, min_responses=min_responses)


def summarise(totals: AreaTotals, *, min_responses: int = 3) -> AreaResults:
    """Statistics from sums. Every area feeds the pooled variance, published or not."""
    if min_responses < 1:
        raise ValueError("min_responses must be at least 1")
    n = totals.n.astype(np.int64)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = totals.intensity_sum / n
        scatter = np.where(n > 1, np.maximum(totals.intensity_square_sum - totals.intensity_sum * mean, 0), 0)
        sd = np.where(n > 1, np.sqrt(scatter / (n - 1)), np.nan)
        cv = totals.cv_sum / totals.cv_count

    freedom = int(np.maximum(n - 1, 0).sum())
    variance = scatter.sum() / freedom if freedom else 0.0
    # With no scatter to measure there is no interval; one of zero width would claim certainty.
    pooled_sd = float(np.sqrt(variance)) if variance > _NO_SCATTER else np.nan

    shown = np.flatnonzero(n >= min_responses)
    shown = shown[np.argsort(totals.area[shown], kind="stable")]
    margin = _student_t(max(freedom, 1)) * pooled_sd / np.sqrt(n[shown])
    return AreaResults(
        area=totals.area[shown],
        n=n[shown],
        intensity=mean[shown],
        sd=sd[shown],
        low=np.maximum(mean[shown] - margin, 0),
        high=mean[shown] + margin,
        cv=cv[shown],
        n_not_felt=totals.n_not_felt[shown].astype(np.int64),
        pooled_sd=pooled_sd,
        withheld_areas=len(n) - len(shown),
    )


def _student_t(freedom: int) -> float:
    probability = (1 + _CONFIDENCE) / 2
    if freedom < 10_000:
        from scipy.special import stdtrit

        return float(stdtrit(freedom, probability))
    # One term of the series is good to 1e-7 here, and saves loading SciPy.
    z = NormalDist().inv_cdf(probability)
    return z + (z**3 + z) / (4 * freedom)
