"""An earthquake as a bulletin or the catalogue describes it."""

from dataclasses import dataclass, field
from datetime import datetime

from intensity.stations import Station


@dataclass(frozen=True)
class Event:
    """`region` is JMA's name for the epicentral area."""

    time: datetime
    region: str
    latitude: float | None
    longitude: float | None
    depth_km: float | None
    magnitude: float | None
    stations: list[Station] = field(default_factory=list)
