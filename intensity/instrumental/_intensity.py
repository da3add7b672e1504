"""Instrumental intensity, and peak acceleration and velocity."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intensity.instrumental._record import Record
from intensity.scale import classify, reported

_HIGH_CUT = (0.000155, 0.00134, 0.009664, 0.0557, 0.241, 0.694, 1.0)
_EXCEEDED_FOR_S = Fraction(3, 10)
_INTENSITY_AT_ONE_GAL = 0.94
# Stands in for minus infinity where a window holds exact zeros.
LOWEST_INTENSITY = -20.0
# Integration would otherwise turn the slightest tilt into a large velocity.
_VELOCITY_HIGH_PASS_HZ = 0.1


@dataclass(frozen=True)
class Measures:
    """Peaks are those of the three-component vector. `a0_gal` is the filtered level exceeded for 0.3 s."""

    intensity_raw: float
    a0_gal: float
    pga_gal: float
    pgv_cm_s: float

    @property
    def intensity(self) -> float:
        """As JMA reports it, to one decimal."""
        return float(reported(self.intensity_raw))

    @property
    def intensity_class(self) -> str:
        return str(classify(self.intensity_raw))

    @property
    def pga_times_pgv(self) -> float:
        return self.pga_gal * self.pgv_cm_s


def jma_filter(frequency_hz: ArrayLike) -> NDArray[np.float64]:
    """The gain of the period, high-cut and low-cut filters together. It is 0 at 0 Hz."""
    f = np.abs(np.asarray(frequency_hz, dtype=float))
    low_cut = -np.expm1(-((f / 0.5) ** 3))
    return np.asarray(np.sqrt(low_cut / (np.where(f > 0, f, 1) * np.polyval(_HIGH_CUT, (f / 10) ** 2))))


def instrumental_intensity(record: Record) -> float:
    """Unrounded. `measure` gives the reported value, the class and the peaks too."""
    return float(to_intensity(_level_gal(np.fft.rfft(record.centred_gal()), record)))


def measure(record: Record) -> Measures:
    centred = record.centred_gal()
    count = centred.shape[1]
    spectrum = np.fft.rfft(centred)
    a0 = _level_gal(spectrum, record)
    f = np.fft.rfftfreq(count, 1 / record.sampling_hz)
    # A fourth-order Butterworth gain, divided by 2πif; written so that it is finite at 0 Hz.
    integration = f**3 / np.sqrt(f**8 + _VELOCITY_HIGH_PASS_HZ**8) / (2j * np.pi)
    velocity = np.fft.irfft(spectrum * integration, count)
    return Measures(
        intensity_raw=float(to_intensity(a0)),
        a0_gal=a0,
        pga_gal=math.sqrt(squared_length(centred).max()),
        pgv_cm_s=math.sqrt(squared_length(velocity).max()),
    )


def rank_for(sampling_hz: float) -> int:
    """How many samples make 0.3 s. In fractions, because 0.3 * 100 is not 30 in floating point."""
    return math.ceil(_EXCEEDED_FOR_S * Fraction(sampling_hz).limit_denominator(1000))


def squared_length(components: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.einsum("c...,c...->...", components, components))


def to_intensity(level_gal: ArrayLike) -> NDArray[np.float64]:
    with np.errstate(divide="ignore"):
        return np.asarray(np.maximum(2 * np.log10(level_gal) + _INTENSITY_AT_ONE_GAL, LOWEST_INTENSITY))


def to_level_gal(intensity: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(10 ** ((np.asarray(intensity, dtype=float) - _INTENSITY_AT_ONE_GAL) / 2))


def _level_gal(spectrum: NDArray[np.complex128], record: Record) -> float:
    count = record.acceleration_gal.shape[1]
    gain = jma_filter(np.fft.rfftfreq(count, 1 / record.sampling_hz))
    rank = min(rank_for(record.sampling_hz), count)
    return math.sqrt(np.partition(squared_length(np.fft.irfft(spectrum * gain, count)), -rank)[-rank])
