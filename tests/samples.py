"""Made-up inputs that several test modules use."""

import csv
import io
import json
import os
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import shapefile
import shapely
from pyproj import CRS, Transformer

from intensity.formats.source import Source
from intensity.spatial import District

ROOT = Path(__file__).parent.parent

TYPICAL = {
    "11": 5,
    "13": 5,
    "14": 4,
    "15": 4,
    "16": 5,
    "17": 4,
    "18": 4,
    "20": 4,
    "21": 4,
    "22": 3,
    "29": 5,
    "32": 2,
}
TYPICAL_INTENSITY = 5.7349
COLLAPSE = {
    "13": 7,
    "14": 5,
    "15": 6,
    "16": 7,
    "17": 8,
    "18": 6,
    "20": 5,
    "21": 6,
    "22": 5,
    "30": 6,
    "31": 4,
    "32": 3,
}
COLLAPSE_INTENSITY = 7.3299

WEST, EAST, NORTH = "01999001001", "01999001002", "019990020"
IN_WEST, IN_EAST, IN_NORTH = (43.0051, 141.0052), (43.0053, 141.0154), (43.0155, 141.0056)
DISTRICTS = [
    District(WEST, "本町１丁目", "北海道 試験市", 230, 100, shapely.box(141.00, 43.00, 141.01, 43.01)),
    District(EAST, "本町２丁目", "北海道 試験市", 460, 200, shapely.box(141.01, 43.00, 141.02, 43.01)),
    District(NORTH, "緑ヶ丘", "北海道 試験市", 120, 50, shapely.box(141.00, 43.01, 141.02, 43.02)),
]


def source(text, name="sheet.csv", encoding="utf-8"):
    return Source(name, text if isinstance(text, bytes) else text.encode(encoding))


def json_source(document, name="file.json"):
    return source(json.dumps(document, ensure_ascii=False), name)


def csv_text(rows, **options):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **options}).writerows(rows)
    return text.getvalue()


def responses_csv(*rows):
    """Each row is a dict of columns, with its answers under "answers"."""
    flat = [{**row, **{f"q{q}": choice for q, choice in row.get("answers", TYPICAL).items()}} for row in rows]
    header = [name for name in dict.fromkeys(name for row in flat for name in row) if name != "answers"]
    return csv_text([header, *([row.get(name, "") for name in header] for row in flat)])


def workbook(sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return Source("book.xlsx", file.getvalue())


def zipped(sources, name="files.zip"):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in sources:
            archive.writestr(each.name, each.data)
    return Source(name, file.getvalue())


def shapefile_parts(records, *, epsg=4612, encoding="cp932", stem="area"):
    """`records` pair attributes with rings or a polygon, in degrees; they are written in `epsg`."""
    files = {extension: io.BytesIO() for extension in ("shp", "shx", "dbf")}
    project = Transformer.from_crs(4326, epsg, always_xy=True).transform
    with shapefile.Writer(**files, encoding=encoding) as writer:
        for name, value in records[0][0].items():
            writer.field(name, "N" if isinstance(value, int) else "C", 60 if isinstance(value, str) else 10)
        for attributes, shape in records:
            ring = shape if isinstance(shape, list) else shape.exterior.coords[::-1]
            writer.poly([[project(*point) for point in ring]])
            writer.record(**attributes)
    parts = [Source(f"{stem}.{extension}", file.getvalue()) for extension, file in files.items()]
    return [*parts, source(CRS.from_epsg(epsg).to_wkt("WKT1_ESRI"), f"{stem}.prj")]


def census_zip(districts=DISTRICTS, epsg=2454):
    records = []
    for district in districts:
        prefecture, city = district.municipality.split(maxsplit=1)
        fields = {
            "KEY_CODE": district.code,
            "PREF_NAME": prefecture,
            "CITY_NAME": city,
            "S_NAME": district.name,
        }
        counts = {"HCODE": 8101, "JINKO": district.population, "SETAI": district.households}
        records.append((fields | counts, district.boundary))
    return zipped(shapefile_parts(records, epsg=epsg), "census.zip")


def documented_json(position):
    """An example from the manual, so that the manual is tested too."""
    text = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    return json.loads(re.findall(r"```json\n(.*?)```", text, re.DOTALL)[position])


def needs(found, what):
    """A missing tool is a skip on a developer's machine, and a failure in CI."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
    return found
