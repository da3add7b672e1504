import json

import pytest
import shapely
from shapely.geometry import mapping

from intensity.errors import InputError
from intensity.formats.layers import read_layer
from tests.samples import json_source, shapefile_parts, source, zipped
from tests.zones import disc, layer, placed

ZONE = placed(disc(20))
TEXT = layer((disc(20), {"震度": "５弱"})).data.decode()


@pytest.mark.parametrize(
    "sources",
    [
        [source(TEXT, "zone.txt", "utf-8-sig")],
        [source(TEXT, "zone.json", "utf-16")],
        [
            source(
                json.dumps(json.loads(TEXT), ensure_ascii=False, indent=1).replace("\n", "\r\n"), "z", "cp932"
            )
        ],
        [zipped([source(TEXT, "地図/zone.geojson"), source("x", "__MACOSX/._zone.geojson")])],
        [json_source(mapping(ZONE))],
        [json_source(mapping(ZONE.exterior))],
        [json_source(mapping(shapely.force_3d(ZONE.reverse(), 30)))],
        shapefile_parts([({"震度": "5弱"}, ZONE)], epsg=6673),
        [zipped(shapefile_parts([({"CLASS": 5}, ZONE)]))],
    ],
)
def test_a_zone_however_it_was_saved(sources):
    name, zone = read_layer(sources).one_zone("5-")
    assert (name, zone.symmetric_difference(ZONE).area < 1e-6 * ZONE.area) == ("5-", True)


@pytest.mark.parametrize(
    ("outer", "inner"), [("V", "VI"), (5, 6), ("震度5以上", "6弱"), (4.5, 5.5), ("Ⅴ+", "6-")]
)
def test_a_band_includes_the_stronger_zones(outer, inner):
    zones = read_layer([layer((disc(20) - disc(9), {"class": outer}), (disc(9), {"class": inner}))]).zones()
    assert (list(zones), zones["5-"].area) == (["5-", "6-"], pytest.approx(ZONE.area))


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        (layer((disc(9), {"class": "強い"})), 'features.0.*"強い" is not a class'),
        (layer((disc(9), {"class": 5}), disc(3)), "features.1.*has no class"),
        (layer(shapely.LineString([(0, 0), (1, 1)])), "closed line, not a LineString"),
        (json_source({"type": "Point", "coordinates": [35, 135]}), "look swapped"),
        (json_source({"type": "Point", "coordinates": [35000, -135000]}), "not degrees"),
        (layer(), "No features"),
        (source(TEXT[:-9], "cut.geojson"), "cut.geojson"),
    ],
)
def test_a_fault_is_named_with_its_place(given, reason):
    with pytest.raises(InputError, match=reason):
        read_layer([given]).zones()


def test_a_ring_inside_another_is_a_hole_and_a_class_that_begins_no_zone_is_mentioned():
    rings = [(disc(radius).exterior, {"class": name}) for radius, name in ((20, "V"), (10, "V"), (1, "5+"))]
    found = read_layer([layer(*rings)])
    assert found.zones()["5-"].area == pytest.approx(ZONE.area * (400 - 100 + 1) / 400, rel=1e-3)
    assert len(found.notes_on_classes()) == 1
