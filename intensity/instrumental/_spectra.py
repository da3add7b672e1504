"""Smoothed Fourier spectra, and the ratio of horizontal to vertical."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intensity.errors import InputError, Message
from intensity.instrumental._record import Record

PARZEN_BANDWIDTH_HZ = 0.4

_NARROW_BANDWIDTH_HZ = 0.1
_WIDENING_HZ = (0.4, 0.8)


def smoothed_amplitude(
    samples: NDArray[np.float64], sampling_hz: float, bandwidth_hz: float = PARZEN_BANDWIDTH_HZ
) -> NDArray[np.float64]:
    """Fourier amplitude in gal·s: the power under a Parzen window, applied as its lag window."""
    count = samples.shape[-1]
    lag_s = np.minimum(np.arange(count), count - np.arange(count)) / sampling_hz
    x = np.minimum(lag_s * bandwidth_hz * 151 / 280, 1)
    window = np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3)
    correlation = np.fft.irfft(np.abs(np.fft.rfft(samples)) ** 2, count)
    return np.asarray(np.sqrt(np.abs(np.fft.rfft(correlation * window).real)) / sampling_hz)


def resolved_amplitude(samples: NDArray[np.float64], sampling_hz: float) -> NDArray[np.float64]:
    """As `smoothed_amplitude`, with a narrower window at low frequencies.

    There 0.4 Hz would spread the peak's power down to 0 Hz, and a wave made from it would drift.
    """
    frequency = np.fft.rfftfreq(samples.shape[-1], 1 / sampling_hz)
    wide = smoothed_amplitude(samples, sampling_hz)
    narrow = smoothed_amplitude(samples, sampling_hz, _NARROW_BANDWIDTH_HZ)
    share = np.interp(frequency, _WIDENING_HZ, (0, 1))
    return np.asarray(wide * share + narrow * (1 - share))


def fourier_spectra(
    record: Record, bandwidth_hz: float = PARZEN_BANDWIDTH_HZ
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """Frequency (Hz), then the horizontal √(NS² + EW²) and the vertical amplitude (gal·s)."""
    north, east, vertical = smoothed_amplitude(record.centred_gal(), record.sampling_hz, bandwidth_hz)
    frequency = np.fft.rfftfreq(record.acceleration_gal.shape[1], 1 / record.sampling_hz)
    return np.asarray(frequency, dtype=np.float64), np.hypot(north, east), vertical


@dataclass(frozen=True, eq=False)
class HvSpectrum:
    """H/V by rising frequency, with H = √(NS² + EW²). Beyond its ends, the end values hold."""

    frequency_hz: NDArray[np.float64]
    ratio: NDArray[np.float64]

    def __post_init__(self) -> None:
        frequency, ratio = np.asarray(self.frequency_hz), np.asarray(self.ratio)
        values = np.concatenate([frequency, ratio])
        if not (len(frequency) == len(ratio) > 0 and np.isfinite(values).all() and (values > 0).all()):
            raise InputError(Message("H/V ratios and their frequencies must be positive numbers."))
        if (np.diff(frequency) <= 0).any():
            raise InputError(Message("Each frequency of an H/V spectrum must be higher than the last."))

    @classmethod
    def constant(cls, ratio: float) -> "HvSpectrum":
        return cls(np.array([1.0]), np.array([ratio], dtype=float))

    @classmethod
    def of_record(cls, record: Record) -> "HvSpectrum":
        frequency, horizontal, vertical = fourier_spectra(record)
        # A component with no motion would make the ratio zero or infinite.
        floor = 1e-9 * max(horizontal.max(), vertical.max())
        return cls(frequency[1:], (np.maximum(horizontal, floor) / np.maximum(vertical, floor))[1:])

    def shares(self, frequency_hz: ArrayLike) -> NDArray[np.float64]:
        """What NS, EW and UD take of a unit amplitude: H = 1/√(1 + α²) and V = αH, with α = V/H."""
        log_frequency = np.log(np.maximum(frequency_hz, self.frequency_hz[0]))
        angle = np.arctan(np.exp(np.interp(log_frequency, np.log(self.frequency_hz), np.log(self.ratio))))
        horizontal = np.sin(angle) / np.sqrt(2)
        return np.array([horizontal, horizontal, np.cos(angle)])
