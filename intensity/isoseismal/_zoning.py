"""Measuring all of an earthquake's zones, where one may be beyond measuring."""

from collections.abc import Mapping
from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from intensity.errors import InputError, Message
from intensity.isoseismal._checks import check_bounds
from intensity.isoseismal._measuring import Measurement, measure_zone
from intensity.isoseismal._plane import Plane, polygons_of


@dataclass(frozen=True)
class MeasuredZone:
    """`outline` is the part on land. Without a `measurement`, `notes` say why."""

    zone: str
    outline: BaseGeometry
    land_area_km2: float
    measurement: Measurement | None
    notes: tuple[Message, ...]


def measure_each(
    zones: Mapping[str, BaseGeometry],
    centre: tuple[float, float] | None,
    land: BaseGeometry | None,
    strike: float | None,
    *,
    is_drawn: bool = False,
) -> list[MeasuredZone]:
    """What contouring puts at sea means nothing, unlike what a person has drawn there."""
    check_bounds(strike=strike)
    found = []
    for name, zone in zones.items():
        outline = zone if land is None else polygons_of(zone.intersection(land))
        area = Plane(zone.centroid.y, zone.centroid.x).flatten_area(outline).area
        try:
            if centre is None:
                raise InputError(Message("Give the epicentre, or the centre of the source region."))
            measurement = measure_zone(zone if is_drawn else outline, *centre, land=land, strike=strike)
            found.append(MeasuredZone(name, outline, area, measurement, measurement.notes))
        except InputError as error:
            found.append(MeasuredZone(name, outline, area, None, (error.problems[0].cause,)))
    return found
