"""What a synthetic wave aims at: an intensity and an instant curve, from a record or from a distance."""

from dataclasses import dataclass

import numpy as np

from intensity.errors import InputError, Message, Problem
from intensity.instrumental._instant import ONSET_INTENSITY, InstantCurve, Windows, instant_intensity
from intensity.instrumental._intensity import instrumental_intensity
from intensity.instrumental._record import Record

_FITTED_FROM_KM, _FITTED_TO_KM = 1, 30
_THRESHOLD = 5.0
_FARTHEST_KM = 300
_LOWEST_INTENSITY, _HIGHEST_INTENSITY = 0, 8
_SHORTEST_DURATION_S = 1.0
# A 1 s window cannot follow a higher arch in less time.
_SECONDS_PER_INTENSITY = 1.5

# The paper fixes only the rise time and the duration. The rest of the shape is the project's own.
_SAMPLING_HZ = 100
_QUIET_BEFORE_S = 3.0
_QUIET_INTENSITY = -2.0
_FADE_S = 30.0
_PEAK_AT_SHARE = 0.3
# A window's 0.3 s is a third of it, so its level stays under the whole record's.
_PEAK_BELOW_INTENSITY = 0.15
_LEAST_HEADROOM = 0.15


@dataclass(frozen=True)
class DistanceEstimate:
    """By straight lines through Table 1 of Ozaki and Takada (2001), without its liquefied sites."""

    distance_km: float
    intensity: float
    rise_s: float
    duration_s: float

    @property
    def in_range(self) -> bool:
        return _FITTED_FROM_KM <= self.distance_km <= _FITTED_TO_KM


def estimate_at_distance(distance_km: float) -> DistanceEstimate:
    """For the shortest distance to the fault of a crustal earthquake of about M7.3, on firm ground."""
    check_range("distance_km", distance_km, 0, _FARTHEST_KM)
    return DistanceEstimate(
        distance_km,
        intensity=6.13 - 0.0356 * distance_km,
        rise_s=3.61 + 0.191 * distance_km,
        duration_s=max(9.12 - 0.198 * distance_km, 0.0),
    )


@dataclass(frozen=True, eq=False)
class Target:
    """The curve has the default window and step. `like` is the record that it came from, if any."""

    intensity: float
    curve: InstantCurve
    sampling_hz: float
    sample_count: int
    like: Record | None = None
    warnings: tuple[Message, ...] = ()

    @classmethod
    def from_record(cls, record: Record, intensity: float | None = None) -> "Target":
        """With `intensity`, the record's curve is raised or lowered to it."""
        if record.duration_s < 1:
            raise InputError(
                Problem(Message("The record is shorter than %(seconds)s s.", seconds=1), record.file)
            )
        own = instrumental_intensity(record)
        wanted = own if intensity is None else _checked(intensity)
        curve = instant_intensity(record)
        shifted = InstantCurve(curve.time_s, curve.intensity + wanted - own)
        return cls(wanted, shifted, record.sampling_hz, record.acceleration_gal.shape[1], like=record)

    @classmethod
    def from_distance(cls, distance_km: float, intensity: float | None = None) -> "Target":
        estimate = estimate_at_distance(distance_km)
        if intensity is None and estimate.intensity < _LOWEST_INTENSITY:
            raise InputError(Problem(Message("At this distance, give the intensity too."), field="intensity"))
        wanted = _checked(estimate.intensity if intensity is None else intensity)
        peak = wanted - _PEAK_BELOW_INTENSITY
        level = min(_THRESHOLD, peak - _LEAST_HEADROOM)
        duration_s = max(estimate.duration_s, _SHORTEST_DURATION_S, _SECONDS_PER_INTENSITY * (peak - level))
        strong_from_s = _QUIET_BEFORE_S + estimate.rise_s
        count = int(np.ceil(strong_from_s + duration_s + _FADE_S)) * _SAMPLING_HZ
        time_s = Windows(count, _SAMPLING_HZ).centres_s

        # Amplitude grows steadily from the onset, the strong part is an arch, and the coda dies away.
        lowered = min(level - 4.0, 0.0)
        onset, quiet = ONSET_INTENSITY + lowered, _QUIET_INTENSITY + lowered
        grown = np.interp(time_s, [_QUIET_BEFORE_S, strong_from_s], [10 ** (onset / 2), 10 ** (level / 2)])
        before = np.interp(time_s, [_QUIET_BEFORE_S - 1, _QUIET_BEFORE_S], [quiet, onset])
        share = (time_s - strong_from_s) / duration_s
        arch = level + (peak - level) * np.sin(
            np.interp(share, [0, _PEAK_AT_SHARE, 1], [0, np.pi / 2, np.pi])
        )
        coda = np.interp(time_s - strong_from_s - duration_s, [0, _FADE_S], [level, quiet])
        values = np.select(
            [time_s < _QUIET_BEFORE_S, share < 0, share <= 1], [before, 2 * np.log10(grown), arch], coda
        )
        warnings = _distance_warnings(estimate, level)
        return cls(wanted, InstantCurve(time_s, values), _SAMPLING_HZ, count, warnings=warnings)


def check_range(field: str, value: float, lowest: int, highest: int) -> None:
    if not lowest <= value <= highest:
        cause = Message("This must be from %(lowest)s to %(highest)s.", lowest=lowest, highest=highest)
        raise InputError(Problem(cause, field=field))


def _checked(intensity: float) -> float:
    check_range("intensity", intensity, _LOWEST_INTENSITY, _HIGHEST_INTENSITY)
    return intensity


def _distance_warnings(estimate: DistanceEstimate, level: float) -> tuple[Message, ...]:
    found = []
    if not estimate.in_range:
        found.append(
            Message(
                "%(distance)s km is outside the range of the relations, 1 to 30 km. "
                "The wave is an extrapolation.",
                distance=f"{estimate.distance_km:g}",
            )
        )
    if level < _THRESHOLD:
        found.append(
            Message(
                "The wave is too weak to stay above 5.0, so its rise time and duration apply to %(level)s.",
                level=f"{level:.2f}",
            )
        )
    return tuple(found)
