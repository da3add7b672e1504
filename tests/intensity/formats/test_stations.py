import math
from datetime import datetime

import pytest

from intensity.errors import InputError
from intensity.formats.records import write_jma_csv
from intensity.formats.stations import merge_stations, read_stations
from intensity.instrumental import Target, instrumental_intensity, synthesize
from tests.records import CATALOGUE, STATION_LIST, bulletin, jma, kiknet, knet, peer, quake, tarred
from tests.samples import source, workbook, zipped

TIME = datetime.fromisoformat("2026-01-17T05:46+09:00")


def summary(stations):
    return [
        (s.code, s.intensity, s.intensity_class, s.latitude and round(s.latitude, 4), s.precision_m)
        for s in stations
    ]


@pytest.mark.parametrize(
    "given",
    [
        source(
            "code,latitude,longitude,intensity\nA,43.0052,141.0053,5.7\nB,43.2333,141.45,6\nC,43.1,141.01,5+\nD,,,\n"
        ),
        source(
            "震度一覧\n観測点コード\t緯度\t経度\t計測震度\t震度\nA\t43.0052\t141.0053\t５．７\t６弱\n"
            "B\t43度14分\t141度27分\t6.0\t6強\nC\t43.1\t141.01\t\t震度5強\nD\t\t\t－\t\n",
            encoding="cp932",
        ),
        workbook(
            {
                "a": [
                    ["station", "lat", "lon", "instrumental_intensity"],
                    ["A", 43.0052, 141.0053, 5.7],
                    ["B", 43.2333, 141.45, 6],
                    ["C", 43.1, 141.01, "5強"],
                    ["D"],
                ]
            }
        ),
    ],
)
def test_a_table_keeps_values_classes_and_precision_apart(given):
    stations = read_stations([given]).stations
    assert [row[:4] for row in summary(stations)] == [
        ("A", 5.7, "6-", 43.0052),
        ("B", 6.0, "6+", 43.2333),
        ("C", None, "5+", 43.1),
        ("D", None, "", None),
    ]
    assert [s.precision_m and s.precision_m > 1000 for s in stations] == [False, True, False, None]
    assert [s.interval for s in stations] == [(5.7, 5.7), (6, 6), (5, 5.5), None]


def test_whole_numbers_are_classes_and_stations_without_codes_stay_apart():
    file = read_stations([source("lat,lon,intensity\n43.01,141.02,5\n43.01,141.02,7\n")])
    assert [(s.interval, s.precision_m) for s in file.stations] == [
        ((4.5, 5.5), 1110),
        ((6.5, math.inf), 1110),
    ]
    assert "read as classes" in str(file.notes)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("B,43,141,57,", "intensity: .*not an intensity"),
        ("B,141,43,5.1,", "swapped"),
        ("A,43,141,5.1,", "twice"),
        ("B,43,141,5.1,4", "not in class"),
    ],
)
def test_a_bad_row_refuses_the_table(row, cause):
    with pytest.raises(InputError, match=f"row 3, .*{cause}"):
        read_stations([source(f"code,lat,lon,intensity,class\nA,43,141,4.2,\n{row}\n")])


@pytest.mark.parametrize(
    "pack", [lambda file: file, lambda file: zipped([file]), lambda file: source(file.data.decode("cp932"))]
)
def test_the_catalogue_gives_the_right_earthquake(pack):
    file = read_stations([pack(CATALOGUE), pack(STATION_LIST)], time=TIME)
    event = file.event
    assert (event.time.isoformat(), event.region) == ("2026-01-17T05:46:51.860000+09:00", "試験湾")
    assert (event.latitude, event.longitude, event.depth_km, event.magnitude) == (
        42.905,
        141.1025,
        16.06,
        6.5,
    )
    assert summary(file.stations) == [
        ("1000001", 5.7, "6-", 43, 1850),
        ("1000020", None, "5", 43.1667, 1850),
        ("1099999", None, "7", None, None),
    ]
    assert read_stations([CATALOGUE], time=TIME.replace(minute=45)).event.depth_km == 10


@pytest.mark.parametrize(("year", "code"), [(2026, "1000001"), (2005, "1000000")])
def test_a_bulletin_joins_the_list_by_name_and_date_never_by_code(year, code):
    file = read_stations([bulletin(time=f"{year}-01-17T05:46:00+09:00"), STATION_LIST])
    assert [(s.code, s.reported_class, s.latitude is not None) for s in file.stations] == [
        (code, "6-", True),
        ("1000020", "", True),
        ("B0199902", "3", False),
    ]
    assert (file.event.latitude, file.event.depth_km, file.event.magnitude) == (42.9, 10, 6.5)


def test_a_bulletin_with_an_unknown_hypocentre():
    event = read_stations([bulletin(coordinate="", magnitude="NaN")]).event
    assert (event.latitude, event.depth_km, event.magnitude) == (None, None, None)


def test_a_class_never_replaces_a_value():
    known = read_stations([CATALOGUE, STATION_LIST], time=TIME).stations
    merged = merge_stations(known, read_stations([bulletin()], time=TIME))
    assert [(s.code, s.intensity, s.origin) for s in merged[:2]] == [
        ("1000001", 5.7, "catalogue"),
        ("1000020", None, "catalogue"),
    ]
    assert len(merged) == 4


def test_records_become_stations_unless_they_cannot_stand_for_the_surface_then():
    record = quake(seconds=8)
    synthetic = source(write_jma_csv(synthesize(Target.from_distance(5), method="paper").record), "wave.csv")
    unplaced = jma(record, latitude="0.0000", longitude="0.0000")
    files = [
        tarred([*knet(record), *knet(record, "OLD001", origin="2025/01/17 05:46:00")]),
        *kiknet(record, record)[:3],
    ]
    file = read_stations([*files, synthetic, unplaced, STATION_LIST], time=TIME)
    value = pytest.approx(instrumental_intensity(record), abs=1e-4)
    assert [(s.code, s.intensity, s.precision_m) for s in file.stations] == [
        ("TST001", value, 11.1),
        ("1000001", value, 1850),
    ]
    assert ["2025-01-17" in str(p.cause) for p in file.problems] == [True, False, False]


@pytest.mark.parametrize(
    ("given", "time", "cause"),
    [
        (CATALOGUE, None, "2 earthquakes"),
        (CATALOGUE, TIME.replace(hour=14), "earthquake is at 2026-01-17 14:46"),
        (source(CATALOGUE.data + b"10000\r\n"), TIME, "row 8"),
        (source(STATION_LIST.data + b"1000000\tx\t4399\t14100\t199604011200\n"), TIME, "row 5"),
        (bulletin(status="訓練"), TIME, "drill"),
        (source(bulletin().data[:-30]), TIME, "not valid XML"),
        (source('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), TIME, "not valid XML"),
        (source("<html/>"), TIME, "VXSE53"),
        (source("a,b\n1,2\n"), TIME, "No table of stations"),
    ],
    ids=range(9),
)
def test_a_file_that_does_not_fit_is_refused(given, time, cause):
    with pytest.raises(InputError, match=cause):
        read_stations([given], time=time)


def test_an_aftershock_does_not_stand_for_the_main_shock():
    main, after = quake(seconds=8), quake(seconds=8, peak_gal=20)
    files = [*knet(main), *knet(after, origin="2026/01/17 05:47:00"), *peer(after)]
    file = read_stations(files, time=TIME)
    assert file.stations[0].intensity == pytest.approx(instrumental_intensity(main), abs=1e-4)
    assert ["nearer" in str(problem.cause) for problem in file.problems] == [True]
    with pytest.raises(InputError, match="from 2026-01-16"):
        read_stations(peer(main), time=TIME.replace(year=2000))


def test_a_zip_may_hold_every_kind_at_once():
    table = source("code,intensity\n1000020,4.4\n", "table.csv")
    file = read_stations(
        [zipped([table, STATION_LIST, *knet(quake(seconds=8)), source("読んで", "readme.txt")])], time=TIME
    )
    assert ([(s.code, s.precision_m) for s in file.stations], file.problems) == (
        [("1000020", 1850), ("TST001", 11.1)],
        [],
    )


def test_one_precise_row_does_not_sharpen_the_others():
    text = "lat,lon,intensity\n35.2333,133.45,6.3\n35.123456,133.234567,4.1\n35.1234,133.2345,4.1\n"
    assert [station.precision_m for station in read_stations([source(text)]).stations] == [1850, 0.1, 11.1]


def test_one_code_for_two_places_is_refused_and_one_name_at_one_place_is_joined():
    header = "id,name,lat,lon,intensity\n"
    with pytest.raises(InputError, match="far apart"):
        read_stations(
            [source(header + "1,甲,35.4312,133.3411,5.1\n"), source(header + "1,乙,34.6612,133.9211,3.2\n")]
        )
    known = read_stations([bulletin(), STATION_LIST]).stations
    joined = merge_stations(known, read_stations([source(header + "7,試験市本町,43.0052,141.0053,5.6\n")]))
    assert (len(joined), joined[0].code, joined[0].intensity, joined[0].precision_m) == (
        3,
        "1000001",
        5.6,
        11.1,
    )
