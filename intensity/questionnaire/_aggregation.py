"""From scored responses to the intensity of each area, with its interval."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intensity._arrays import factorize
from intensity.questionnaire._coefficients import Accuracy
from intensity.questionnaire._scoring import Scores
from intensity.scale import classify

_CONFIDENCE = 0.95
Z_95 = NormalDist().inv_cdf((1 + _CONFIDENCE) / 2)
# Below this, a variance is the rounding error of identical answers.
_NO_SCATTER = 1e-10


@dataclass(frozen=True)
class AreaTotals:
    """Sums for each area, from which all of its statistics follow. A database can supply them.

    `n_not_felt_counted` are those of `n_not_felt` who are in `n` too, as a model may have it.
    """

    area: NDArray[Any]
    n: NDArray[Any]
    intensity_sum: NDArray[Any]
    intensity_square_sum: NDArray[Any]
    cv_count: NDArray[Any]
    cv_sum: NDArray[Any]
    n_not_felt: NDArray[Any]
    n_not_felt_counted: NDArray[Any] | None = None

    @property
    def mean(self) -> NDArray[np.float64]:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(self.intensity_sum / self.n, dtype=float)

    @property
    def scatter(self) -> NDArray[np.float64]:
        """Each area's sum of squares about its mean."""
        about_mean = self.intensity_square_sum - self.intensity_sum * self.mean
        return np.where(self.n > 1, np.maximum(about_mean, 0), 0)


@dataclass(frozen=True)
class AreaResults:
    """The areas with enough responses, in the order of their codes.

    `sd` is the area's own sample deviation. `low` and `high` bound the 95% interval of its mean, from
    `pooled_sd` and the set's `accuracy`. `cv` is the mean of its respondents' coefficients of variation.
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
    accuracy: Accuracy | None = None
    n_not_felt_counted: NDArray[np.int64] | int = 0

    @property
    def classes(self) -> NDArray[np.str_]:
        return classify(self.intensity)

    @property
    def not_felt_share(self) -> NDArray[np.float64]:
        return self.n_not_felt / (self.n + self.n_not_felt - self.n_not_felt_counted)


def aggregate(scores: Scores, areas: ArrayLike, *, min_responses: int = 3) -> AreaResults:
    """Group responses by `areas`: district codes or mesh codes, with "" or 0 for a response in none."""
    return summarise(area_totals(scores, areas), min_responses=min_responses, accuracy=scores.accuracy)


def area_totals(scores: Scores, areas: ArrayLike) -> AreaTotals:
    keys = np.asarray(areas)
    if keys.shape != scores.intensity.shape:
        raise ValueError("areas must have one entry for each response")
    group, names = factorize(keys)
    real = names.astype(bool) & (names == names)

    def total(weights: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.bincount(group, weights=weights, minlength=len(names))[real])

    intensity = np.nan_to_num(scores.intensity)
    return AreaTotals(
        area=names[real],
        n=total(~np.isnan(scores.intensity)),
        intensity_sum=total(intensity),
        intensity_square_sum=total(intensity * intensity),
        cv_count=total(~np.isnan(scores.cv)),
        cv_sum=total(np.nan_to_num(scores.cv)),
        n_not_felt=total(scores.not_felt),
        n_not_felt_counted=None
        if scores.se is None
        else total(scores.not_felt & ~np.isnan(scores.intensity)),
    )


def summarise(totals: AreaTotals, *, min_responses: int = 3, accuracy: Accuracy | None = None) -> AreaResults:
    """Statistics from sums. Every area feeds the pooled variance, published or not."""
    if min_responses < 1:
        raise ValueError("min_responses must be at least 1")
    n = totals.n.astype(np.int64)
    mean, scatter = totals.mean, totals.scatter
    with np.errstate(divide="ignore", invalid="ignore"):
        sd = np.where(n > 1, np.sqrt(scatter / (n - 1)), np.nan)
        cv = totals.cv_sum / totals.cv_count

    freedom = int(np.maximum(n - 1, 0).sum())
    variance = scatter.sum() / freedom if freedom else 0.0
    # With no scatter to measure there is no interval; one of zero width would claim certainty.
    pooled_sd = float(np.sqrt(variance)) if variance > _NO_SCATTER else np.nan

    shown = np.flatnonzero(n >= min_responses)
    shown = shown[np.argsort(totals.area[shown], kind="stable")]
    margin = _student_t(max(freedom, 1)) * pooled_sd / np.sqrt(n[shown])
    if accuracy:
        margin = np.hypot(margin, Z_95 * accuracy.sd(mean[shown]))
    counted = totals.n_not_felt_counted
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
        accuracy=accuracy,
        n_not_felt_counted=0 if counted is None else counted[shown].astype(np.int64),
    )


def _student_t(freedom: int) -> float:
    if freedom < 10_000:
        from scipy.special import stdtrit

        return float(stdtrit(freedom, (1 + _CONFIDENCE) / 2))
    # One term of the series is good to 1e-7 here, and saves loading SciPy.
    return Z_95 + (Z_95**3 + Z_95) / (4 * freedom)
