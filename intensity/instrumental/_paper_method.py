"""Synthesis as Ozaki and Takada (2001) describe it."""

import numpy as np
from numpy.typing import NDArray

from intensity.instrumental._intensity import jma_filter, to_level_gal
from intensity.instrumental._spectra import HvSpectrum
from intensity.instrumental._targets import Target

_ENVELOPE_ABOVE_CURVE = 0.5


def paper_wave(target: Target, hv: HvSpectrum, random: np.random.Generator) -> NDArray[np.float64]:
    """The paper makes one horizontal wave; NS and EW each take 1/√2 of it."""
    count = target.sample_count
    time_s = np.arange(count) / target.sampling_hz
    envelope = to_level_gal(
        np.interp(time_s, target.curve.time_s, target.curve.intensity) + _ENVELOPE_ABOVE_CURVE
    )
    frequency = np.fft.rfftfreq(count, 1 / target.sampling_hz)
    gain = jma_filter(frequency)
    # A phase difference of -2πk/count between neighbouring frequencies puts their energy at sample k.
    arrivals = random.choice(count, len(frequency), p=envelope / envelope.sum())
    spectrum = gain / jma_filter(1.0) * np.exp(-2j * np.pi * np.cumsum(arrivals) / count)
    shaped = np.fft.rfft(np.fft.irfft(spectrum, count) * envelope)
    # The paper leaves the scale open. Its envelope bounds the filtered wave, so their peaks are made equal.
    shaped *= envelope.max() / np.abs(np.fft.irfft(shaped * gain, count)).max()
    return np.fft.irfft(shaped * hv.shares(frequency), count)
