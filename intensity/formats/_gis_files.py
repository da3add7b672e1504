"""Finding the map files in folders and archives."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from intensity.errors import InputError, Message, Problem
from intensity.formats import _shapefile
from intensity.formats._archives import is_archive
from intensity.formats.source import Source, ZipBudget

BOUNDARY_FILES = (*_shapefile.PARTS, ".geojson", ".json", ".zip")
TABLE_FILES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_DEEPEST_ARCHIVE = 2


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def relevant(names: list[str]) -> list[str]:
    """In a folder or archive, a text file beside boundaries is their read-me, not a list of districts."""
    names = [n for n in names if "__MACOSX" not in n and not Path(n).name.startswith((".", "~$"))]
    kinds = ([n for n in names if suffix_of(n) in kind] for kind in (BOUNDARY_FILES, TABLE_FILES, (".txt",)))
    return next(filter(None, kinds), [])


def unpacked(sources: list[Source], depth: int, budget: ZipBudget | None = None) -> Iterator[Source]:
    budget = budget or ZipBudget()
    for source in sources:
        if not (source.is_zip and is_archive(source.data)):
            yield source
        elif depth == _DEEPEST_ARCHIVE:
            cause = Message("Archives are nested more than %(most)s deep.", most=_DEEPEST_ARCHIVE)
            raise InputError(Problem(cause, file=source.name))
        else:
            members = {member.name: member for member in source.unzip(budget)}
            yield from unpacked([members[name] for name in relevant(list(members))], depth + 1, budget)
