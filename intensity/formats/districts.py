"""Districts from shapefiles, GeoJSON or plain lists, loose or zipped."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import shapely

from intensity.errors import InputError, Message, Problem
from intensity.formats import _shapefile
from intensity.formats._cells import LONGEST_CODE, read_code, restore_leading_zero
from intensity.formats._district_fields import Piece
from intensity.formats._district_geojson import read_district_geojson
from intensity.formats._district_list import read_district_list
from intensity.formats._gis_files import BOUNDARY_FILES, TABLE_FILES, relevant, suffix_of, unpacked
from intensity.formats._json import looks_like_json
from intensity.formats._limits import ShapeBudget
from intensity.formats.source import Source
from intensity.spatial import District

__all__ = ["DistrictFile", "read_districts", "sources_at"]


@dataclass(frozen=True)
class DistrictFile:
    districts: list[District]
    notes: list[Message]


def sources_at(path: str | Path) -> list[Source]:
    """The files that a path stands for: a folder's contents, a shapefile's parts, or the one file."""
    path = Path(path)
    if path.is_dir():
        paths = [Path(name) for name in relevant([str(p) for p in sorted(path.rglob("*")) if p.is_file()])]
    elif path.suffix.lower() in _shapefile.PARTS and path.exists():
        beside = sorted(path.parent.iterdir())
        paths = [p for p in beside if p.stem == path.stem and p.suffix.lower() in _shapefile.PARTS]
    else:
        paths = [path]
    return [Source.from_path(each) for each in paths]


def read_districts(sources: Iterable[Source]) -> DistrictFile:
    """Read every source. Pieces with one code become one district, and water is left out."""
    sources = list(sources)
    notes: list[Message] = []
    # A browser sends a chosen folder as loose files, with its read-me and index files.
    others = [
        source.name for source in sources if suffix_of(source.name) not in (*BOUNDARY_FILES, *TABLE_FILES)
    ]
    if 0 < len(others) < len(sources):
        notes.append(Message("Files not read: %(names)s.", names=", ".join(others)))
        sources = [source for source in sources if source.name not in others]
    pieces: list[Piece] = []
    budget = ShapeBudget()
    shapefiles: dict[str, dict[str, Source]] = {}
    for source in unpacked(sources, depth=0):
        suffix = suffix_of(source.name)
        if suffix in _shapefile.PARTS:
            shapefiles.setdefault(source.name[: -len(suffix)].casefold(), {})[suffix] = source
        elif looks_like_json(source):
            pieces += read_district_geojson(source, budget)
        else:
            pieces += read_district_list(source, notes)
    for parts in shapefiles.values():
        pieces += _shapefile.read_shapefile(parts, budget)

    if water := sum(piece.water for piece in pieces):
        notes.append(Message("Water areas left out: %(count)s.", count=water))
    districts = _merged(_with_codes([piece.district for piece in pieces if not piece.water]))
    if not districts:
        file = sources[0].name if len(sources) == 1 else ""
        raise InputError(Problem(Message("No districts were found."), file=file))
    return DistrictFile(districts, notes)


def _with_codes(districts: list[District]) -> list[District]:
    """A district with no code goes by its name, and by its ward too where it has a namesake."""
    places = Counter(name for name, _ in {(d.name, d.municipality) for d in districts})
    names = {d: d.name if places[d.name] == 1 else f"{d.municipality} {d.name}".strip() for d in districts}
    return [
        replace(d, code=restore_leading_zero(d.code) or read_code(names[d][-LONGEST_CODE:]) or names[d])
        for d in districts
    ]


def _merged(pieces: list[District]) -> list[District]:
    by_code: dict[str, list[District]] = {}
    # The same file given twice must not double its population.
    for piece in dict.fromkeys(pieces):
        by_code.setdefault(piece.code, []).append(piece)
    districts = []
    for code, group in by_code.items():
        towns = {piece.municipality for piece in group} - {""}
        names = list(dict.fromkeys(p.label if len(towns) > 1 else p.name for p in group if p.name != code))
        boundaries = [piece.boundary for piece in group if piece.boundary is not None]
        # Census files merge a few small towns under one code; in a list, it is a slip.
        if len(names) > 1 and not (boundaries and len(code) >= 9 and code.isdecimal()):
            raise InputError(
                Message(
                    'The code %(code)s is used for both "%(first)s" and "%(second)s".',
                    code=code,
                    first=names[0],
                    second=names[1],
                )
            )
        # A list given beside the boundaries repeats their counts.
        counted = [piece for piece in group if piece.boundary and piece.population is not None] or group
        main = max(group, key=lambda piece: (piece.name != code, piece.population or 0))
        districts.append(
            replace(
                main,
                population=_total(piece.population for piece in counted),
                households=_total(piece.households for piece in counted),
                boundary=shapely.union_all(boundaries)
                if len(boundaries) > 1
                else next(iter(boundaries), None),
            )
        )
    return districts


def _total(counts: Iterable[int | None]) -> int | None:
    known = [count for count in counts if count is not None]
    return sum(known) if known else None
