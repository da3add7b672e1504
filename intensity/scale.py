"""The JMA seismic intensity scale: rounding, classes and colours."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["CLASSES", "COLOURS", "JAPANESE_NAMES", "class_index", "classify", "reported"]

CLASSES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
JAPANESE_NAMES = {name: name.replace("-", "弱").replace("+", "強") for name in CLASSES}

# JMA gives class 0 no colour, so it is white here.
COLOURS = {
    "0": "#FFFFFF",
    "1": "#F2F2FF",
    "2": "#00AAFF",
    "3": "#0041FF",
    "4": "#FAE696",
    "5-": "#FFE600",
    "5+": "#FF9900",
    "6-": "#FF2800",
    "6+": "#A50021",
    "7": "#B40068",
}

_LOWER_BOUNDS_IN_TENTHS = np.array([5, 15, 25, 35, 45, 50, 55, 60, 65])
# A decimal such as 4.495 may be stored a hair below itself, and must still round up.
_BINARY_SLACK = 1e-9


def reported(intensity: ArrayLike) -> NDArray[np.float64]:
    """Round half up to two decimals, then cut to one: 4.495 gives 4.5 and 4.494 gives 4.4."""
    return _tenths(intensity) / 10


def class_index(intensity: ArrayLike) -> NDArray[np.int64]:
    """The position in `CLASSES` of each value's class, or -1 for NaN."""
    tenths = _tenths(intensity)
    return np.where(np.isnan(tenths), -1, np.searchsorted(_LOWER_BOUNDS_IN_TENTHS, tenths, side="right"))


def classify(intensity: ArrayLike) -> NDArray[np.str_]:
    """The class of each value, or an empty string for NaN."""
    return np.asarray(np.array([*CLASSES, ""])[class_index(intensity)])


def _tenths(intensity: ArrayLike) -> NDArray[np.float64]:
    values = np.asarray(intensity, dtype=np.float64)
    hundredths = np.floor(np.abs(values) * 100 + 0.5 + _BINARY_SLACK)
    # Adding zero turns -0.0 into 0.0.
    return np.asarray(np.copysign(np.floor(hundredths / 10), values) + 0.0)
