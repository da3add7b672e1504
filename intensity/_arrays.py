"""Small operations on arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def factorize(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each value's code, and the distinct values. A missing value is a value like any other."""
    if values.dtype.kind in "iu":
        ordered = np.sort(values)
        distinct = ordered[np.r_[True, ordered[1:] != ordered[:-1]][: len(values)]]
        if len(distinct) == len(values):
            return np.arange(len(values)), values
        return np.searchsorted(distinct, values), distinct
    # pandas takes as long to load as a million integers take to group, so only objects use it.
    import pandas as pd

    return pd.factorize(values, use_na_sentinel=False)


def with_none_for_nan(values: NDArray[np.float64]) -> list[float | None]:
    return list(np.where(np.isnan(values), np.array(None), values).tolist())
