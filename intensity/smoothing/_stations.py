"""Intensity between stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from intensity._threads import one_core
from intensity.errors import InputError, Message
from intensity.spatial import Hypocentre
from intensity.spatial._covariance import Array
from intensity.spatial._kriging import Field, Observations
from intensity.spatial._positions import on_globe_km
from intensity.stations import Station

_FEWEST_STATIONS, _FEW_STATIONS = 5, 30
_ESTIMATED_PARAMETERS = 3
_REACH_IN_GAPS = 20
_REACH_LIMITS_KM = (5, 200)


@dataclass(frozen=True)
class Interpolated:
    """NaN further than `reach_km` from every station. `sd` is that of a new observation at the place."""

    intensity: Array
    sd: Array
    reach_km: float
    notes: tuple[Message, ...]


@one_core()
def interpolate(
    stations: Sequence[Station],
    latitude: ArrayLike,
    longitude: ArrayLike,
    *,
    hypocentre: Hypocentre | None = None,
) -> Interpolated:
    observed = observations_of(with_observations(stations))
    if len(observed) < _FEWEST_STATIONS:
        raise InputError(
            Message(
                "Too few stations: %(count)s have a position and an intensity, and %(least)s are needed.",
                count=len(observed),
                least=_FEWEST_STATIONS,
            )
        )
    field = Field(observed, hypocentre, of_stations=True)
    north, east = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
    reach_km = float(np.clip(_REACH_IN_GAPS * np.median(field.gaps_km), *_REACH_LIMITS_KM))
    near = ~np.isnan(north + east)
    tree = KDTree(on_globe_km(observed.latitude, observed.longitude))
    near[near] = np.asarray(tree.query(on_globe_km(north[near], east[near]))[0]) <= reach_km
    prediction = field.predict(north[near], east[near])
    intensity, sd = np.full((2, len(north)), np.nan)
    intensity[near], sd[near] = prediction.mean, np.sqrt(prediction.variance + field.covariance.local_sd**2)
    notes = []
    if len(observed) < _FEW_STATIONS:
        notes.append(Message("With only %(count)s stations, sd is itself uncertain.", count=len(observed)))
    if far := int((~near).sum()):
        cause = Message(
            "Points left blank for being over %(km)s km from every station: %(count)s.",
            km=f"{reach_km:.0f}",
            count=far,
        )
        notes.append(cause)
    if hypocentre and not field.falls_with_distance:
        notes.append(
            Message("The intensity does not fall with distance from this hypocentre, so no trend was used.")
        )
    # The covariance is an estimate too, and a poor one from few stations.
    sd *= np.sqrt(1 + _ESTIMATED_PARAMETERS / len(observed))
    return Interpolated(intensity, sd, reach_km, tuple(notes))


def with_observations(stations: Sequence[Station]) -> list[Station]:
    return [station for station in stations if station.latitude is not None and station.interval]


def observations_of(stations: Sequence[Station]) -> Observations:
    """A class is any value in its range, each as likely as the next."""
    rows = [(station.latitude, station.longitude, *(station.closed_interval or ())) for station in stations]
    latitude, longitude, low, high = np.array(rows, dtype=float).reshape(-1, 4).T
    return Observations(latitude, longitude, (low + high) / 2, (high - low) ** 2 / 12)
