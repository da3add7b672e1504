"""Adding stations to an earthquake, and making an earthquake from a bulletin."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction

from intensity import stations
from intensity.errors import InputError, Message, Problem
from intensity.formats._times import JST
from intensity.formats.source import Source
from intensity.formats.stations import Event, StationFile, merge_stations, read_stations
from surveys.audit.log import record
from surveys.models import Earthquake, Organisation, Station

_FIELDS = ("name", "origin", "file", "intensity", "reported_class", "latitude", "longitude", "precision_m")
_ROUNDING = 0.11
_SAME_EPICENTRE_DEGREES = 0.3


@dataclass(frozen=True)
class StationImport:
    earthquake: Earthquake
    added: int
    updated: int
    without_position: int
    notes: list[Message | Problem]
    problems: list[Problem]


def import_stations(
    *, earthquake: Earthquake, sources: Sequence[Source], unit: str | None = None
) -> StationImport:
    return store_stations(
        earthquake=earthquake, file=read_stations(sources, time=earthquake.occurred_at, unit=unit)
    )


def earthquake_from_bulletin(*, organisation: Organisation, sources: Sequence[Source]) -> StationImport:
    """A later bulletin of an earthquake that is already recorded adds to it, and leaves its details alone."""
    file = read_stations(sources)
    if file.event is None:
        raise InputError(Message("This is not a JMA bulletin of hypocentre and intensities (VXSE53)."))
    with transaction.atomic():
        earthquake = _recorded(organisation, file.event) or _new_earthquake(organisation, file.event)
        return store_stations(earthquake=earthquake, file=file)


@transaction.atomic
def store_stations(*, earthquake: Earthquake, file: StationFile) -> StationImport:
    held = Earthquake.objects.select_for_update(no_key=True).get(pk=earthquake.pk)
    known = {row.code: row.observation for row in held.stations.all()}
    merged = {station.code: station for station in merge_stations(list(known.values()), file)}
    # A bulletin's station takes the list's code once the list has placed it.
    recoded = [code for code in known if code not in merged]
    for start in range(0, len(recoded), 500):
        held.stations.filter(code__in=recoded[start : start + 500]).delete()
    changed = [_row(held, station) for code, station in merged.items() if known.get(code) != station]
    Station.objects.bulk_create(
        changed, 500, update_conflicts=True, unique_fields=["earthquake", "code"], update_fields=_FIELDS
    )
    _revise_surveys(held)
    record(
        held.organisation,
        Message("Imported stations for %(name)s: %(count)s.", name=held.label, count=len(changed)),
    )
    notes = [*file.notes, *_changed_values(known, merged)]
    added = max(len(merged) - len(known), 0)
    without_position = sum(station.latitude is None for station in merged.values())
    return StationImport(earthquake, added, len(changed) - added, without_position, notes, file.problems)


@transaction.atomic
def remove_stations(*, earthquake: Earthquake, pk: int | None = None) -> int:
    """One station, or all."""
    removed, _ = (earthquake.stations.filter(pk=pk) if pk is not None else earthquake.stations.all()).delete()
    _revise_surveys(earthquake)
    record(
        earthquake.organisation,
        Message("Removed stations of %(name)s: %(count)s.", name=earthquake.label, count=removed),
    )
    return removed


def _changed_values(before: dict[str, stations.Station], after: dict[str, stations.Station]) -> list[Message]:
    """By more than rounding, so that an aftershock's record cannot replace the main shock's unseen."""
    pairs = (
        (code, station.intensity, after[code].intensity) for code, station in before.items() if code in after
    )
    return [
        Message(
            "%(station)s changed from %(first)s to %(second)s.",
            station=code,
            first=f"{old:.2f}",
            second=f"{new:.2f}",
        )
        for code, old, new in pairs
        if old is not None and new is not None and abs(new - old) > _ROUNDING
    ]


def _row(earthquake: Earthquake, station: stations.Station) -> Station:
    return Station(earthquake=earthquake, **asdict(station))


def _revise_surveys(earthquake: Earthquake) -> None:
    for survey in earthquake.surveys.all():
        survey.revise()


def _recorded(organisation: Organisation, event: Event) -> Earthquake | None:
    minute = event.time.replace(second=0, microsecond=0)
    for earthquake in organisation.earthquakes.filter(
        occurred_at__gte=minute, occurred_at__lt=minute + timedelta(minutes=1)
    ):
        pairs = ((earthquake.latitude, event.latitude), (earthquake.longitude, event.longitude))
        if all(
            ours is None or theirs is None or abs(ours - theirs) <= _SAME_EPICENTRE_DEGREES
            for ours, theirs in pairs
        ):
            return earthquake
    return None


def _new_earthquake(organisation: Organisation, event: Event) -> Earthquake:
    day = event.time.astimezone(JST)
    earthquake = Earthquake(
        organisation=organisation,
        name=f"{day.year}年{day.month}月{day.day}日 {event.region}の地震",
        occurred_at=event.time,
        latitude=event.latitude,
        longitude=event.longitude,
        depth_km=event.depth_km,
        magnitude=event.magnitude,
    )
    try:
        earthquake.full_clean()
    except ValidationError as error:
        raise InputError(
            Message("The hypocentre cannot be used: %(reason)s", reason=error.messages[0])
        ) from None
    earthquake.save()
    return earthquake
