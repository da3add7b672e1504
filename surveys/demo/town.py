"""A fictitious town and the shaking that it felt. Every name, boundary and figure is made up."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import affine_transform

from intensity.spatial import District

# In open sea, so that no real neighbourhood appears to carry these results.
LATITUDE, LONGITUDE = 32.9, 135.0
_KM_PER_DEGREE_NORTH, _KM_PER_DEGREE_EAST = 110.9, 93.6

_TOWNS = (
    *("あさひ町", "いずみ町", "うみべ町", "えのき台", "おかのうえ", "かわばた町", "きたやま", "くすのき町"),
    *("けやき台", "こだま町", "さくら町", "しおさい町", "すみれ野", "せせらぎ町", "そらみ台", "たけのこ町"),
    *("ちどり浜", "つつじが丘", "てらまえ町", "ときわ町", "なぎさ町", "にじの台", "ぬまた", "ねむの木町"),
    *("のぞみ野", "はなみ町", "ひばりが丘", "ふもと町", "ほたる沢", "まつばら町", "みなと町", "もみじ台"),
)
_BLOCKS_PER_TOWN = 5


def districts(random: np.random.Generator) -> list[District]:
    """Towns are Voronoi cells of an island, and blocks are Voronoi cells of a town."""
    angle = np.linspace(0, 2 * np.pi, 240, endpoint=False)
    radius = 1 + 0.12 * np.sin(3 * angle + 1) + 0.07 * np.sin(5 * angle) + 0.03 * np.sin(11 * angle)
    island = shapely.Polygon(np.column_stack([5.2 * radius * np.cos(angle), 3.3 * radius * np.sin(angle)]))
    to_degrees = [1 / _KM_PER_DEGREE_EAST, 0, 0, 1 / _KM_PER_DEGREE_NORTH, LONGITUDE, LATITUDE]
    found = []
    for number, (name, town) in enumerate(zip(_TOWNS, _cells(island, len(_TOWNS), random), strict=True), 1):
        ward, ward_name = ("101", "西区") if town.centroid.x < 0 else ("102", "東区")
        for block, cell in enumerate(_cells(town, _BLOCKS_PER_TOWN, random), 1):
            # People live along the south coast.
            households = int(random.gamma(4, 90) * np.exp(-0.3 * cell.centroid.y))
            found.append(
                District(
                    # No prefecture has the code 99.
                    code=f"99{ward}{number:03d}{block:03d}",
                    name=f"{name}{block}丁目",
                    municipality=f"ゆれま市 {ward_name}",
                    population=round(households * 2.3),
                    households=households,
                    boundary=affine_transform(cell, to_degrees),
                )
            )
    return found


def true_intensity(latitude: NDArray[np.float64], longitude: NDArray[np.float64]) -> NDArray[np.float64]:
    """Strong along a fault in the south-east, weaker with distance, with one pocket of soft ground."""
    east, north = (longitude - LONGITUDE) * _KM_PER_DEGREE_EAST, (latitude - LATITUDE) * _KM_PER_DEGREE_NORTH
    from_fault_km = np.hypot(north + 1.6 - 0.35 * east, np.maximum(1.0 - east, 0) * 0.55)
    soft_ground = 0.9 * np.exp(-((east + 3.2) ** 2 + (north - 0.3) ** 2) / 0.8)
    return np.asarray(6.75 - 1.45 * np.log1p(from_fault_km**1.3 / 1.3) + soft_ground)


def points_in(area: shapely.Geometry, count: int, random: np.random.Generator) -> NDArray[np.float64]:
    """Evenly spread points, as (x, y)."""
    west, south, east, north = shapely.bounds(area)
    points = np.empty((0, 2))
    while len(points) < count:
        tried = random.uniform((west, south), (east, north), (count + 20, 2))
        points = np.vstack([points, tried[shapely.contains_xy(area, *tried.T)]])
    return points[:count]


def _cells(area: shapely.Geometry, count: int, random: np.random.Generator) -> list[shapely.Polygon]:
    seeds = shapely.points(points_in(area, count, random))
    # Moving each seed to its cell's centre a few times evens out their sizes.
    for _ in range(3):
        diagram = shapely.voronoi_polygons(
            shapely.multipoints(np.asarray(seeds)), extend_to=area, ordered=True
        )
        cells = shapely.intersection(shapely.get_parts(diagram), area)
        seeds = shapely.centroid(cells)
    return list(cells)
