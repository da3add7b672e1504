"""Shapes of known size, placed on the ellipsoid without the product's projection."""

import numpy as np
import shapely
from pyproj import Geod
from shapely.geometry import mapping

from tests.samples import json_source

CENTRE = (35.0, 135.0)
GEOD = Geod(ellps="GRS80")


def placed(shape, centre=CENTRE):
    """From kilometres east and north of the centre."""

    def to_degrees(points):
        east, north = points.T
        start = np.full(len(east), centre[1]), np.full(len(east), centre[0])
        return np.column_stack(
            GEOD.fwd(*start, np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north))[:2]
        )

    return shapely.transform(shapely.segmentize(shape, 5), to_degrees)


def disc(radius, east=0, north=0):
    return shapely.Point(east, north).buffer(radius, quad_segs=90)


def oval(along, across, azimuth):
    return shapely.affinity.rotate(shapely.affinity.scale(disc(1), across, along), -azimuth, (0, 0))


def land_south_of(north):
    return shapely.box(-400, -400, 400, north)


def layer(*features, name="layer.geojson", centre=CENTRE, **members):
    """Each is a shape in kilometres, or that and its properties."""
    pairs = (each if isinstance(each, tuple) else (each, {}) for each in features)
    listed = [{"type": "Feature", "geometry": mapping(placed(s, centre)), "properties": p} for s, p in pairs]
    return json_source({"type": "FeatureCollection", "features": listed, **members}, name)
