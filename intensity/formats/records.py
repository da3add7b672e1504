"""Strong-motion records from files, folders and archives, recognised by their content."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from intensity.errors import InputError, Message
from intensity.formats._records import jma_csv
from intensity.formats._records.channel import Stated
from intensity.formats._records.collector import Collector, Given, Progress, part_of
from intensity.formats.source import Source
from intensity.instrumental import Record

__all__ = ["read_record", "read_records", "write_jma_csv"]

write_jma_csv = jma_csv.write


def read_records(
    given: Iterable[Given],
    *,
    unit: str | None = None,
    sampling_hz: float | None = None,
    progress: Progress = lambda share: None,
) -> Iterator[Record | InputError]:
    """Each record as soon as it is complete, or the error that stands for it. One bad record stops no other.

    A path is a folder, an archive, or one component's file, whose siblings are found beside it. Of a KiK-net
    station's two sensors the surface is read; the borehole only where a file of it is given by itself.
    `unit` and `sampling_hz` apply to formats that do not state them. `progress` hears the share done.
    """
    items = list(given)
    batch = Collector(Stated(unit, sampling_hz))
    for number, item in enumerate(items):
        progress(number / len(items))
        yield from batch.add(item, part_of(progress, number, len(items)))
    yield from batch.finish()
    progress(1.0)


def read_record(
    given: Given | Sequence[Given], *, unit: str | None = None, sampling_hz: float | None = None
) -> Record:
    """The one record given, or the surface one of a KiK-net pair. A fault or a second record raises."""
    items = [given] if isinstance(given, str | Path | Source) else given
    records: list[Record] = []
    surface: list[Record] = []
    for outcome in read_records(items, unit=unit, sampling_hz=sampling_hz):
        if isinstance(outcome, InputError):
            raise outcome
        records.append(outcome)
        if len(surface := [record for record in records if record.sensor == "surface"] or records) > 1:
            stations = ", ".join(record.station for record in surface)
            raise InputError(Message("This takes one record, and there are more: %(names)s.", names=stations))
    return surface[0]
