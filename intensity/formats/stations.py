"""An earthquake's station intensities, from any mix of records, tables, JMA's catalogue and its bulletins."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from intensity.errors import InputError, Message, Problem, located
from intensity.formats._archives import Walk, is_archive
from intensity.formats._records.recognition import head_of, is_record
from intensity.formats._stations import bulletin, catalogue, station_list
from intensity.formats._stations.event import Event
from intensity.formats._stations.table import read_station_table
from intensity.formats._times import JST
from intensity.formats.records import read_records
from intensity.formats.source import Source
from intensity.instrumental import Record, instrumental_intensity
from intensity.stations import Origin, Station, position_precision_m

__all__ = ["Event", "StationFile", "merge_stations", "read_stations"]

# Bulletins and people give the time to the minute.
_SAME_EARTHQUAKE = timedelta(minutes=2)
# A record with no origin time starts shortly before the waves arrive.
_RECORD_STARTS_WITHIN = timedelta(minutes=10)
_HEADER_DECIMALS = 4


@dataclass
class StationFile:
    """`event` is the earthquake of a bulletin or catalogue. `problems` are records that were left out."""

    stations: list[Station] = field(default_factory=list)
    event: Event | None = None
    notes: list[Message | Problem] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    time: datetime | None = None
    lists: list[station_list.StationList] = field(default_factory=list, repr=False)


def read_stations(
    sources: Iterable[Source],
    *,
    time: datetime | None = None,
    unit: str | None = None,
) -> StationFile:
    """Read every source. A bad record is listed in `problems`; a fault in any other file raises.

    `time` is the earthquake's: it picks one from a catalogue, and keeps another earthquake's data out.
    """
    file = StationFile()
    found: list[Station] = []
    record_sources = []
    for source in _with_jma_files_unpacked(sources):
        head = head_of(source.data)
        with located(file=source.name):
            if is_archive(source.data) or is_record(source):
                record_sources.append(source)
            elif station_list.recognises(head):
                file.lists.append(station_list.StationList(source))
            elif catalogue.recognises(head) or bulletin.recognises(head):
                events = (
                    catalogue.read_catalogue(source)
                    if catalogue.recognises(head)
                    else [bulletin.read_bulletin(source)]
                )
                file.event = _the_event(events, time, file)
                time = time or file.event.time
                found += file.event.stations
            else:
                notes: list[Message] = []
                found += read_station_table(source, notes)
                file.notes += notes
    found += _from_records(record_sources, time, unit, file)
    if not found and not file.lists and not file.event:
        raise InputError(*(file.problems or [Problem(Message("No stations were found."))]))
    file.stations, file.time = found, time
    file.stations = merge_stations([], file)
    return file


def merge_stations(known: Sequence[Station], file: StationFile) -> list[Station]:
    """The file's stations laid over the known ones, which its station list may also place.

    Of two entries for one station the later wins, except that a class never replaces a value.
    """
    stations = [*known, *file.stations]
    for each in file.lists:
        stations = [each.locate(station, file.time) for station in stations]
    return _merged(stations)


def _with_jma_files_unpacked(sources: Iterable[Source]) -> Iterator[Source]:
    """JMA zips its catalogue and its list. Any other archive is taken to hold records."""
    for source in sources:
        inside = []
        if source.is_zip and is_archive(source.data):
            members = Walk(lambda name: name.lower().endswith((".dat", ".xml")), lambda share: None).files(
                source
            )
            inside = [member for member in members if isinstance(member, Source) and _is_from_jma(member)]
        yield from inside or [source]


def _is_from_jma(source: Source) -> bool:
    head = head_of(source.data)
    return station_list.recognises(head) or catalogue.recognises(head) or b"jmaxml" in head


def _the_event(events: list[Event], time: datetime | None, file: StationFile) -> Event:
    if time is None:
        if len(events) > 1:
            raise InputError(
                Message(
                    "The catalogue has %(count)s earthquakes. Record the one you want first.",
                    count=len(events),
                )
            )
        return events[0]
    near = [event for event in events if abs(event.time - time) <= _SAME_EARTHQUAKE]
    if not near:
        nearest = min(events, key=lambda event: abs(event.time - time))
        raise InputError(_another_earthquake(nearest.time, time))
    # Aftershocks crowd the minutes after a main shock, which is the one felt at the most stations.
    same_minute = [event for event in near if _to_the_minute(event.time) == _to_the_minute(time)]
    event = max(same_minute or near, key=lambda each: len(each.stations))
    if len(events) > 1:
        chosen = f"{event.time:%Y-%m-%d %H:%M:%S} {event.region} M{event.magnitude or '?'}"
        file.notes.append(Message("Taken from the catalogue: %(name)s.", name=chosen))
    return event


def _to_the_minute(time: datetime) -> str:
    return f"{time.astimezone(JST):%Y-%m-%d %H:%M}"


def _another_earthquake(found: datetime, expected: datetime) -> Message:
    return Message(
        "This is from %(found)s, and the earthquake is at %(expected)s (JST).",
        found=_to_the_minute(found),
        expected=_to_the_minute(expected),
    )


def _from_records(
    sources: list[Source], time: datetime | None, unit: str | None, file: StationFile
) -> Iterator[Station]:
    for record in read_records(sources, unit=unit):
        if isinstance(record, InputError):
            file.problems += record.problems
        elif cause := _reason_to_leave_out(record, time):
            file.problems.append(Problem(cause, record.file))
        else:
            file.notes += [Problem(warning, record.file) for warning in record.warnings()]
            point = (record.latitude, record.longitude)
            precision = (
                position_precision_m(point[0], point[1], _HEADER_DECIMALS) if point[0] and point[1] else None
            )
            intensity = instrumental_intensity(record)
            yield Station(
                record.station[:64],
                record.name[:100],
                Origin.RECORD,
                record.file,
                intensity,
                "",
                *point,
                precision,
            )


def _reason_to_leave_out(record: Record, time: datetime | None) -> Message | None:
    if record.synthetic or record.sensor == "borehole":
        return Message(
            "%(station)s is not a record at the surface, and was left out.", station=record.station
        )
    own, tolerance = (
        (record.origin_time, _SAME_EARTHQUAKE)
        if record.origin_time
        else (record.start_time, _RECORD_STARTS_WITHIN)
    )
    return _another_earthquake(own, time) if own and time and abs(own - time) > tolerance else None


def _merged(stations: list[Station]) -> list[Station]:
    # A bulletin's station that found no position is the listed station of the same name, where one is known.
    placed = {station_list.name_key(s.name): s for s in stations if s.name and s.latitude is not None}
    by_code: dict[str, Station] = {}
    for station in stations:
        twin = placed.get(station_list.name_key(station.name)) if station.origin is Origin.BULLETIN else None
        if twin and station.latitude is None:
            station = replace(station, code=twin.code)
        earlier = by_code.get(station.code, station)
        best = max(station, earlier, key=lambda each: (each.intensity is not None, bool(each.reported_class)))
        where = min(
            station, earlier, key=lambda each: each.precision_m if each.precision_m is not None else math.inf
        )
        if station.latitude is not None and station.origin is earlier.origin:
            where = station
        by_code[station.code] = replace(
            best,
            name=best.name or station.name or earlier.name,
            latitude=where.latitude,
            longitude=where.longitude,
            precision_m=where.precision_m,
        )
    return list(by_code.values())
