"""Intensity from strong-motion records, and waves from intensities.

The method is JMA Notice No. 4 of 1996; instant intensity and synthesis follow Ozaki and Takada (2001).
"""

from intensity.instrumental._instant import InstantCurve, Timing, converted_intensity, instant_intensity
from intensity.instrumental._intensity import Measures, instrumental_intensity, jma_filter, measure
from intensity.instrumental._record import COMPONENTS, UNITS_IN_GAL, Record
from intensity.instrumental._spectra import HvSpectrum, fourier_spectra
from intensity.instrumental._synthesis import METHODS, Synthesis, intensity_by_seed, synthesize
from intensity.instrumental._targets import DistanceEstimate, Target, estimate_at_distance

__all__ = [
    "COMPONENTS",
    "METHODS",
    "UNITS_IN_GAL",
    "DistanceEstimate",
    "HvSpectrum",
    "InstantCurve",
    "Measures",
    "Record",
    "Synthesis",
    "Target",
    "Timing",
    "converted_intensity",
    "estimate_at_distance",
    "fourier_spectra",
    "instant_intensity",
    "instrumental_intensity",
    "intensity_by_seed",
    "jma_filter",
    "measure",
    "synthesize",
]
