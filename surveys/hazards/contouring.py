"""Making a layer of zones from an earthquake's stations, one of its surveys, or both."""

import shapely

from intensity.errors import InputError, Message, Problem
from intensity.isoseismal import Samples, contour_field
from surveys.hazards.layers import extent_of, store_layer, zone_features
from surveys.models import Earthquake, HazardLayer, Station, Survey
from surveys.results.areas import area_geometry
from surveys.results.smoothed import smoothed, smoothed_without_stations
from surveys.results.sums import Level

Origin = HazardLayer.Origin

_UNCHECKED = Message(
    "Stations have not checked this survey's coefficients, so its zones may be far too large or too small."
)


def contour_layer(*, earthquake: Earthquake, survey: Survey | None, with_stations: bool) -> HazardLayer:
    """The layer keeps the zones as they are now. Later responses and stations need a new one."""
    stations = list(earthquake.stations.all()) if with_stations else []
    if with_stations and not stations:
        raise InputError(Problem(Message("This earthquake has no stations."), field="stations"))
    if not with_stations and survey is None:
        raise InputError(Message("Choose the stations, a survey, or both."))
    samples, notes = _samples(survey, with_stations) if survey else (None, [])
    contours = contour_field(
        stations=[station.observation for station in stations],
        survey=samples,
        hypocentre=earthquake.hypocentre,
    )
    layer = HazardLayer(
        earthquake=earthquake,
        kind=HazardLayer.Kind.ZONES,
        origin=Origin.STATIONS if survey is None else Origin.BOTH if stations else Origin.SURVEY,
        name=survey.title if survey else "",
        simulated=bool(survey and survey.simulated)
        or any(station.origin == Station.Origin.SIMULATION for station in stations),
    )
    return store_layer(
        layer,
        zone_features(contours.zones),
        [*notes, *contours.notes],
        **extent_of(contours),
    )


def _samples(survey: Survey, with_stations: bool) -> tuple[Samples, list[Message]]:
    """From the areas that have enough responses of their own: the others are not observations."""
    level = Level.DISTRICT if survey.districts.exclude(outline="").exists() else Level.MESH_1KM
    results = (
        smoothed(survey, level, at_once=True) if with_stations else smoothed_without_stations(survey, level)
    )
    drawn = [
        (outline, area["intensity"])
        for area in results.areas
        if area["raw_intensity"] is not None and (outline := area_geometry(survey, level, area["area"]))
    ]
    if not drawn:
        raise InputError(Problem(Message("This survey has too few responses to smooth."), field="survey"))
    outlines, intensities = zip(*drawn, strict=True)
    longitude, latitude = shapely.get_coordinates(shapely.centroid(shapely.from_geojson(outlines))).T.tolist()
    notes = [*results.notes, *([] if results.accuracy else [_UNCHECKED])]
    return Samples(latitude, longitude, intensities), notes
