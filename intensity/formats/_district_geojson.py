"""Districts as GeoJSON features."""

import re
from collections.abc import Iterator

from intensity.errors import Message, located
from intensity.formats._boundaries import read_boundary, to_degrees_from
from intensity.formats._district_fields import Piece, fields_by_key, piece_from_fields
from intensity.formats._json import load_geojson
from intensity.formats._limits import ShapeBudget
from intensity.formats.source import Source

# e-Stat's linked data names a district by an address that ends in S and its code.
_LINKED_DATA_ID = re.compile(r"(?:.*/)?S(\d{9}|\d{11})")


def read_district_geojson(source: Source, budget: ShapeBudget) -> Iterator[Piece]:
    with located(file=source.name):
        root = load_geojson(source, budget)
        if root["type"].value not in ("FeatureCollection", "Feature"):
            root["type"].fail(
                Message('This must be "%(name)s": is it the right file?', name="FeatureCollection")
            )
        to_degrees = root["crs"].optional(lambda crs: to_degrees_from(crs["properties"]["name"].text()), None)
        features = root["features"].entries() if root["type"].value == "FeatureCollection" else [root]
        # GIS programs number features from 0 when they have no id of their own.
        numbered = all(str(feature["id"].value) == str(number) for number, feature in enumerate(features))
        for feature in features:
            with located(field=feature.path):
                properties = feature["properties"].members() if feature["properties"].value else ()
                fields = fields_by_key({name: node.value for name, node in properties})
                if "code" not in fields and not (numbered and "name" in fields):
                    fields |= fields_by_key({"code": feature["id"].value})
                if linked := _LINKED_DATA_ID.fullmatch(fields.get("code", "")):
                    fields["code"] = linked[1]
                yield piece_from_fields(fields, read_boundary(feature["geometry"].value, to_degrees))
