"""Published relations between magnitude and the size of a zone, both ways."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from intensity.errors import Message
from intensity.isoseismal._checks import check_bounds

# Each zone's lowest instrumental intensity.
ZONES = {"4": 3.5, "5-": 4.5, "6-": 5.5, "7": 6.5}
NUMERALS = {"4": "IV", "5-": "V", "6-": "VI", "7": "VII"}
DEFAULT_DEPTH_KM = 10.0
OUT_OF_RANGE = Message(
    "This is outside the range of the published relations: magnitude 5.3 to 8.1, and 80 km deep at most."
)

_Z_95 = 1.96
# Katsumata and Tokunaga's data. The other sources state no range, and are flagged beyond this one too.
_MAGNITUDES, _DEEPEST_KM = (5.3, 8.1), 80
_KAWASUMI_ZONES = ("4", "5-", "6-")
_NEAREST_KM, _FURTHEST_KM = 1e-6, 20_000.0


class Line(NamedTuple):
    """A base-10 logarithm against magnitude."""

    slope: float
    intercept: float

    def at(self, magnitude: float) -> float:
        return float(10 ** (self.slope * magnitude + self.intercept))

    def magnitude_of(self, value: float) -> float:
        return (math.log10(value) - self.intercept) / self.slope


@dataclass(frozen=True)
class Relation:
    """`sd` is that of the logarithm of the radius, where it is known."""

    name: str
    zone: str
    radius: Line
    area: Line
    sd: float | None = None
    states_range: bool = False


def _of_radius(name: str, zone: str, slope: float, intercept: float, sd: float) -> Relation:
    return Relation(
        name, zone, Line(slope, intercept), Line(2 * slope, 2 * intercept + math.log10(math.pi)), sd
    )


def _of_area(name: str, zone: str, slope: float, intercept: float) -> Relation:
    return Relation(
        name, zone, Line(slope / 2, (intercept - math.log10(math.pi)) / 2), Line(slope, intercept)
    )


RELATIONS = (
    # Both lines are as printed, so they differ by their rounding. The table's areas scatter by 0.24.
    Relation("katsumata_tokunaga", "4", Line(0.41, -0.75), Line(0.82, -1.0), 0.24 / 2, states_range=True),
    _of_area("muramatsu", "5-", 1.0, -3.2),
    _of_area("muramatsu", "6-", 1.36, -6.66),
    _of_radius("iwaki_max", "5-", 0.54, -1.85, 0.2391),
    _of_radius("iwaki_mean", "5-", 0.57, -2.25, 0.2116),
    _of_radius("iwaki_min", "5-", 0.64, -3.00, 0.2292),
    _of_radius("iwaki_max", "6-", 0.54, -2.25, 0.1886),
    _of_radius("iwaki_mean", "6-", 0.63, -3.02, 0.2254),
    _of_radius("iwaki_min", "6-", 0.68, -3.67, 0.3306),
)


def published(zone: str, circle: str = "mean") -> Relation | None:
    """The relation with a known scatter for this zone's "min", "mean" or "max" circle."""
    name = "katsumata_tokunaga" if (zone, circle) == ("4", "mean") else f"iwaki_{circle}"
    return next((each for each in RELATIONS if (each.name, each.zone) == (name, zone)), None)


@dataclass(frozen=True)
class Radius:
    """`low_km` and `high_km` bound 95% of earthquakes. `validity` is "within", "outside" or "not_stated"."""

    relation: str
    zone: str
    radius_km: float
    area_km2: float
    low_km: float | None
    high_km: float | None
    sd_log_radius: float | None
    validity: str


@dataclass(frozen=True)
class Magnitude:
    """`low` and `high` bound the magnitudes whose 95% band holds the area."""

    relation: str
    zone: str
    magnitude: float
    low: float | None
    high: float | None
    validity: str


def radii(magnitude: float, depth_km: float = DEFAULT_DEPTH_KM) -> list[Radius]:
    """By every relation. Depth enters only Kawasumi's, whose radius is 0 where the zone is not reached."""
    check_bounds(magnitude=magnitude, depth_km=depth_km)
    rows = []
    for each in RELATIONS:
        radius, factor = each.radius.at(magnitude), each.sd and 10 ** (_Z_95 * each.sd)
        low, high = (radius / factor, radius * factor) if factor else (None, None)
        validity = validity_of(magnitude, depth_km, each.states_range)
        rows.append(
            Radius(each.name, each.zone, radius, each.area.at(magnitude), low, high, each.sd, validity)
        )
    for zone in _KAWASUMI_ZONES:
        radius = _kawasumi_radius(magnitude, ZONES[zone], depth_km)
        rows.append(
            Radius(
                "kawasumi",
                zone,
                radius,
                math.pi * radius**2,
                None,
                None,
                None,
                validity_of(magnitude, depth_km),
            )
        )
    return rows


def magnitudes(area_km2: float, depth_km: float = DEFAULT_DEPTH_KM) -> list[Magnitude]:
    """The magnitude at which each relation gives this area. Take the rows of the zone that was measured."""
    check_bounds(area_km2=area_km2, depth_km=depth_km)
    rows = []
    for each in RELATIONS:
        magnitude, half = each.area.magnitude_of(area_km2), each.sd and _Z_95 * each.sd / each.radius.slope
        low, high = (magnitude - half, magnitude + half) if half else (None, None)
        rows.append(
            Magnitude(
                each.name,
                each.zone,
                magnitude,
                low,
                high,
                validity_of(magnitude, depth_km, each.states_range),
            )
        )
    for zone in _KAWASUMI_ZONES:
        # Intensity rises by two for each unit of magnitude.
        magnitude = (ZONES[zone] - kawasumi_intensity(0, math.sqrt(area_km2 / math.pi), depth_km)) / 2
        rows.append(Magnitude("kawasumi", zone, magnitude, None, None, validity_of(magnitude, depth_km)))
    return rows


def validity_of(magnitude: float, depth_km: float = DEFAULT_DEPTH_KM, is_stated: bool = False) -> str:
    if not _MAGNITUDES[0] <= round(magnitude, 6) <= _MAGNITUDES[1] or depth_km > _DEEPEST_KM:
        return "outside"
    return "within" if is_stated else "not_stated"


def kawasumi_intensity(magnitude: float, distance_km: float, depth_km: float = DEFAULT_DEPTH_KM) -> float:
    """At an epicentral distance, by Kawasumi (1951). `magnitude` is JMA's."""
    at_100_km = (magnitude - 4.85) / 0.5
    if distance_km >= 100:
        return at_100_km + 2 * math.log(100 / distance_km) - 0.00183 * (distance_km - 100)
    here, there = max(math.hypot(distance_km, depth_km), _NEAREST_KM), math.hypot(100, depth_km)
    return at_100_km + 2 * math.log10(there / here) + 0.0167 * (there - here)


def _kawasumi_radius(magnitude: float, intensity: float, depth_km: float) -> float:
    near, far = 0.0, _FURTHEST_KM
    while far - near > _NEAREST_KM:
        middle = (near + far) / 2
        near, far = (
            (middle, far) if kawasumi_intensity(magnitude, middle, depth_km) >= intensity else (near, middle)
        )
    return near
