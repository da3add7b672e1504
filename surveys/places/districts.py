"""Importing districts, and placing responses in them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import F, Q, QuerySet

from intensity.errors import InputError, Message, Problem
from intensity.formats._results import outline_geometry
from intensity.formats.districts import read_districts
from intensity.formats.source import Source
from intensity.spatial import District as DistrictValue
from intensity.spatial import DistrictIndex, check_point, mesh_codes
from intensity.spatial._addresses import search_key
from surveys.audit.log import acting_username, record
from surveys.bulk import in_parts
from surveys.models import Decision, District, Response, Survey
from surveys.places.gazetteer import Gazetteer, gazetteer_of
from surveys.results.disclosure import moving
from surveys.results.tallies import recounting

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
        _give_codes_to_named_districts(held, districts)
        earlier = {district.code: district for district in held.districts.all()}
        _refuse_relabelling(held, earlier, districts)
        for row in rows:
            # A list of names does not wipe the boundaries or counts that a fuller file gave.
            for field in fields if row.code in earlier else ():
                if getattr(row, field) in (None, "", row.code):
                    setattr(row, field, getattr(earlier[row.code], field))
        District.objects.bulk_create(
            rows, _BATCH, update_conflicts=True, unique_fields=["survey", "code"], update_fields=fields
        )
        survey.revise(districts=True)
        moved, unplaced = _place_again(survey)
        record(survey, Message("Imported districts: %(count)s.", count=len(rows)))
    notes = list(notes)
    if unplaced:
        notes.append(
            Message("Responses that no longer fit one district, to be settled: %(count)s.", count=unplaced)
        )
    updated = sum(row.code in earlier for row in rows)
    return DistrictImport(len(rows) - updated, updated, moved, notes)


def _give_codes_to_named_districts(survey: Survey, incoming: Sequence[DistrictValue]) -> None:
    """A district from a list of names becomes the census district of that name, and keeps its responses."""
    index = DistrictIndex(incoming)
    taken = set(survey.districts.values_list("code", flat=True))
    for district in survey.districts.filter(code=F("name"), boundary__isnull=True):
        match = index.by_address(district.municipality + district.name)
        if match and match.code not in taken and search_key(match.name) == search_key(district.name):
            taken.add(match.code)
            district.code = match.code
            district.save(update_fields=["code"])


def _refuse_relabelling(
    survey: Survey, earlier: dict[str, District], incoming: Sequence[DistrictValue]
) -> None:
    """Two lists that both count from 1 would publish one town's results under another's name."""
    in_use = set(survey.responses.values_list("district_id", flat=True).distinct())
    causes = [
        Message(
            'The code %(code)s is "%(first)s" here and holds responses, but is "%(second)s" in the file.',
            code=new.code,
            first=old.name,
            second=new.name,
        )
        for new in incoming
        if (old := earlier.get(new.code)) and old.pk in in_use and new.code not in (old.name, new.name)
        if search_key(old.name) != search_key(new.name)
    ]
    if causes:
        raise InputError(*causes)


@transaction.atomic
def remove_unused_districts(*, survey: Survey) -> int:
    survey.locked()
    removed, _ = survey.districts.filter(responses__isnull=True).delete()
    survey.revise(districts=True)
    record(survey, Message("Removed unused districts: %(count)s.", count=removed))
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


def _place_again(survey: Survey) -> tuple[int, int]:
    """How many responses found a new district, and how many lost theirs."""
    # A minimised response has lost what placed it.
    settled = (Q(placed_by=Response.PlacedBy.STAFF) | Q(minimised=True)) & Q(district__isnull=False)
    rows = list(
        survey.responses.exclude(settled).values_list(
            "pk", "district_id", "placed_by", "given_district", "latitude", "longitude", "address"
        )
    )
    if not rows:
        return 0, 0
    ids, current, placed_by, codes, latitudes, longitudes, addresses = zip(*rows, strict=True)
    places = place(
        gazetteer_of(survey), codes=codes, latitudes=latitudes, longitudes=longitudes, addresses=addresses
    )
    moves: dict[tuple[int | None, str], list[int]] = defaultdict(list)
    for pk, was, by, (district_id, source) in zip(ids, current, placed_by, places, strict=True):
        if district_id != was:
            moves[district_id, by if by == Response.PlacedBy.STAFF else source].append(pk)
    numbers = [pk for moved in moves.values() for pk in moved]
    with recounting(survey, numbers), moving(survey, numbers):
        for (district_id, source), moved in moves.items():
            for part in in_parts(moved):
                Response.objects.filter(pk__in=part).update(district_id=district_id, placed_by=source)
    unplaced = sum(len(moved) for (district_id, _), moved in moves.items() if district_id is None)
    return sum(map(len, moves.values())) - unplaced, unplaced


def unplaced_responses(survey: Survey) -> QuerySet[Response]:
    """Those in no district; in a survey without districts, those with no point."""
    missing = "district__isnull" if gazetteer_of(survey) else "latitude__isnull"
    return survey.responses.filter(excluded=False, **{missing: True}).order_by("pk")


@transaction.atomic
def settle_place(
    *, response: Response, district: str = "", latitude: float | None = None, longitude: float | None = None
) -> None:
    """A person's decision: a district by code or name, or a point for a response that gave none."""
    survey, response = response.locked()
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
    earlier = gazetteer.codes.get(response.district_id or 0, "")
    if found:
        response.district_id = gazetteer.ids[found.code]
    response.placed_by = Response.PlacedBy.STAFF
    with recounting(survey, [response.pk]), moving(survey, [response.pk]):
        response.save(update_fields=["latitude", "longitude", "mesh_250m", "district", "placed_by"])
    survey.revise()
    change = {"district": [earlier, found.code if found else earlier]}
    response.decisions.create(action=Decision.Action.PLACE, changes=change, username=acting_username())
    record(survey, Message("Settled the place of response %(number)s.", number=response.pk))
