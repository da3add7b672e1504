"""Importing districts, and placing responses in them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q, QuerySet

from intensity.errors import InputError, Message, Problem
from intensity.formats._results import outline_geometry
from intensity.formats.districts import read_districts
from intensity.formats.source import Source
from intensity.spatial import District as DistrictValue
from intensity.spatial import check_point, mesh_codes
from surveys.models import District, Response, Survey
from surveys.places.gazetteer import Gazetteer, gazetteer_of

_BATCH = 500


@dataclass(frozen=True)
class DistrictImport:
    added: int
    updated: int
    responses_moved: int
    notes: list[Message]


def import_districts(*, survey: Survey, sources: Iterable[Source]) -> DistrictImport:
    file = read_districts(sources)
    return store_districts(survey=survey, districts=file.districts, notes=file.notes)


def store_districts(
    *, survey: Survey, districts: Sequence[DistrictValue], notes: Sequence[Message] = ()
) -> DistrictImport:
    """Add districts, or update those with the same code, and place the stored responses again."""
    rows = [
        District(
            survey=survey,
            code=district.code,
            name=district.name,
            municipality=district.municipality,
            population=district.population,
            households=district.households,
            boundary=district.boundary.wkb if district.boundary else None,
            outline=outline_geometry(district.boundary) if district.boundary else "",
        )
        for district in districts
    ]
    fields = ["name", "municipality", "population", "households", "boundary", "outline"]
    with transaction.atomic():
        held = survey.locked()
        earlier = {district.code: district for district in held.districts.all()}
        for row in rows:
            # A list of names does not wipe the boundaries or counts that a fuller file gave.
            for field in fields if row.code in earlier else ():
                if getattr(row, field) in (None, "", row.code):
                    setattr(row, field, getattr(earlier[row.code], field))
        District.objects.bulk_create(
            rows, _BATCH, update_conflicts=True, unique_fields=["survey", "code"], update_fields=fields
        )
        survey.revise(districts=True)
        moved = _place_again(survey)
    updated = sum(row.code in earlier for row in rows)
    return DistrictImport(len(rows) - updated, updated, moved, list(notes))


@transaction.atomic
def remove_unused_districts(*, survey: Survey) -> int:
    survey.locked()
    removed, _ = survey.districts.filter(responses__isnull=True).delete()
    survey.revise(districts=True)
    return removed


def place(
    gazetteer: Gazetteer,
    *,
    codes: Sequence[str],
    latitudes: Sequence[float | None],
    longitudes: Sequence[float | None],
    addresses: Sequence[str],
) -> list[tuple[int | None, str]]:
    """Each response's district id, and what decided it."""
    placement = gazetteer.index.place(
        codes=codes,
        latitude=latitudes,  # type: ignore[arg-type]
        longitude=longitudes,  # type: ignore[arg-type]
        addresses=addresses,
    )
    districts = gazetteer.index.districts
    ids = [gazetteer.ids[districts[at].code] if at >= 0 else None for at in placement.position.tolist()]
    return list(zip(ids, placement.source.tolist(), strict=True))


def _place_again(survey: Survey) -> int:
    settled = Q(placed_by=Response.PlacedBy.STAFF, district__isnull=False)
    rows = list(
        survey.responses.exclude(settled).values_list(
            "pk", "district_id", "placed_by", "given_district", "latitude", "longitude", "address"
        )
    )
    if not rows:
        return 0
    ids, current, placed_by, codes, latitudes, longitudes, addresses = zip(*rows, strict=True)
    places = place(
        gazetteer_of(survey), codes=codes, latitudes=latitudes, longitudes=longitudes, addresses=addresses
    )
    moves: dict[tuple[int | None, str], list[int]] = defaultdict(list)
    for pk, was, by, (district_id, source) in zip(ids, current, placed_by, places, strict=True):
        if district_id != was:
            moves[district_id, by if by == Response.PlacedBy.STAFF else source].append(pk)
    for (district_id, source), moved in moves.items():
        for start in range(0, len(moved), _BATCH):
            batch = Response.objects.filter(pk__in=moved[start : start + _BATCH])
            batch.update(district_id=district_id, placed_by=source)
    return sum(map(len, moves.values()))


def unplaced_responses(survey: Survey) -> QuerySet[Response]:
    """Those in no district; in a survey without districts, those with no point."""
    missing = "district__isnull" if gazetteer_of(survey) else "latitude__isnull"
    return survey.responses.filter(**{missing: True}).order_by("pk")


@transaction.atomic
def settle_place(
    *, response: Response, district: str = "", latitude: float | None = None, longitude: float | None = None
) -> None:
    """A person's decision: a district by code or name, or a point for a response that gave none."""
    survey = response.survey
    gazetteer = gazetteer_of(survey)
    check_point(latitude, longitude)
    if not district and latitude is None:
        raise InputError(Problem(Message("Give a district, or a latitude and longitude."), field="district"))
    found = None
    if latitude is not None and longitude is not None:
        if response.latitude is not None and response.placed_by != Response.PlacedBy.STAFF:
            raise InputError(
                Problem(Message("The respondent's own point is kept as given."), field="latitude")
            )
        response.latitude, response.longitude = latitude, longitude
        response.mesh_250m = int(mesh_codes(latitude, longitude))
        found = gazetteer.index.at_point(latitude, longitude)
    if district and not (found := gazetteer.index.by_code(district) or gazetteer.index.by_address(district)):
        raise InputError(
            Problem(Message('"%(value)s" does not name one district.', value=district), field="district")
        )
    if found:
        response.district_id = gazetteer.ids[found.code]
    response.placed_by = Response.PlacedBy.STAFF
    response.save(update_fields=["latitude", "longitude", "mesh_250m", "district", "placed_by"])
    survey.revise()
