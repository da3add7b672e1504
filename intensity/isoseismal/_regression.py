"""Least squares of a logarithm on magnitude."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from intensity.errors import InputError, Message

_FEWEST, _LEAST_SPAN = 3, 0.5


@dataclass(frozen=True)
class Fit:
    """`sd` is the conditional standard deviation, on `count` - 2 degrees of freedom."""

    slope: float
    intercept: float
    sd: float
    slope_se: float
    count: int
    lowest: float
    highest: float


def fit_log_line(magnitudes: Sequence[float], sizes: Sequence[float]) -> Fit:
    """log10(size) = slope × magnitude + intercept. Sizes are radii or areas, above 0."""
    x, y = np.asarray(magnitudes, dtype=float), np.log10(sizes)
    if len(x) < _FEWEST or np.ptp(x) < _LEAST_SPAN - 1e-9:
        raise InputError(
            Message(
                "A line needs %(least)s earthquakes whose magnitudes span %(span)s.",
                least=_FEWEST,
                span=_LEAST_SPAN,
            )
        )
    slope, intercept = np.polyfit(x, y, 1).tolist()
    sd = float(np.sqrt(((y - slope * x - intercept) ** 2).sum() / (len(x) - 2)))
    return Fit(
        slope, intercept, sd, float(sd / x.std() / np.sqrt(len(x))), len(x), float(x.min()), float(x.max())
    )
