"""One field of intensity from areas and stations, with its uncertainty. See docs/smoothing.md."""

from intensity.smoothing._areas import Smoothed, smooth_areas
from intensity.smoothing._stations import Interpolated, interpolate

__all__ = ["Interpolated", "Smoothed", "interpolate", "smooth_areas"]
