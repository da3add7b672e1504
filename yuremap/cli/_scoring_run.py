"""The work of `yuremap score`, apart from its options so that `--help` loads no numerical library."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from rich.console import Console

from intensity.errors import InputError, Message, Problem, located
from intensity.formats import _results as results_format
from intensity.formats._writers import Row, geojson_chunks
from intensity.formats.coefficients import read_coefficients
from intensity.formats.questionnaire import read_questionnaire
from intensity.formats.responses import ResponseFile, read_responses
from intensity.formats.source import Source
from intensity.questionnaire import CoefficientSet, Questionnaire, Scores, aggregate, score
from intensity.spatial import DistrictIndex, mesh_codes
from yuremap import bundled
from yuremap.cli._messages import report_problems, say
from yuremap.cli._output import plot, print_rows

Definition = TypeVar("Definition", Questionnaire, CoefficientSet)


@dataclass(frozen=True)
class ScoreOptions:
    responses: str
    questionnaire: str | None
    coefficients: str | None
    districts: tuple[str, ...]
    by: str
    min_responses: int
    min_items: int
    skip_invalid: bool
    encoding: str | None
    output_format: str
    plot: str | None


def run(options: ScoreOptions) -> None:
    questionnaire, coefficients = _instrument(options)
    districts = _districts(options.districts)
    with Console(stderr=True).status(options.responses):
        source = Source.from_path(options.responses)
        file = read_responses(source, questionnaire, districts=districts, encoding=options.encoding)
    say(*file.notes)
    if file.simulated:
        say(Message("These responses are simulated."))
    _stop_at_bad_rows(file, skip_invalid=options.skip_invalid)
    scores = score(file.choices, questionnaire, coefficients, min_items=options.min_items)
    say(
        Message(
            "Questionnaire estimates, not JMA's official intensity. "
            "Questionnaire %(questionnaire)s, coefficients %(coefficients)s.",
            questionnaire=scores.questionnaire,
            coefficients=scores.coefficients,
        )
    )
    if options.by == "response":
        _by_response(options, file, scores)
    else:
        _by_area(options, file, scores, districts)


def _instrument(options: ScoreOptions) -> tuple[Questionnaire, CoefficientSet]:
    questionnaire = _own(options.questionnaire, read_questionnaire, bundled.standard_questionnaire())
    coefficients = _own(options.coefficients, read_coefficients, bundled.kobe_coefficients())
    with located(file=options.coefficients or "--coefficients"):
        coefficients.check_fits(questionnaire)
    say(*coefficients.warnings(questionnaire))
    return questionnaire, coefficients


def _own(path: str | None, read: Callable[[Source], Definition], default: Definition) -> Definition:
    if not path:
        return default
    own = read(Source.from_path(path))
    # Results must not carry the bundled file's name when an edited copy made them.
    return (
        replace(own, id=f"{own.id}-edited") if own.reference == default.reference and own != default else own
    )


def _districts(paths: Sequence[str]) -> DistrictIndex | None:
    if not paths:
        return None
    from intensity.formats.districts import read_districts, sources_at

    file = read_districts(source for path in paths for source in sources_at(path))
    say(*file.notes)
    return DistrictIndex(file.districts)


def _stop_at_bad_rows(file: ResponseFile, *, skip_invalid: bool) -> None:
    report_problems(file.problems)
    if not len(file):
        raise InputError(Problem(Message("No row can be scored."), file=file.file))
    if not (count := file.bad_row_count):
        return
    if not skip_invalid:
        raise InputError(Message("Bad rows: %(count)s. Correct them, or use --skip-invalid.", count=count))
    say(Message("Bad rows left out: %(count)s.", count=count))


def _by_response(options: ScoreOptions, file: ResponseFile, scores: Scores) -> None:
    ids = file.ids.copy()
    # A response with no id goes by its row in the file.
    if len(unnamed := np.flatnonzero(ids == "")):
        ids[unnamed] = [f"{file.sheets[i]}{'!' if file.sheets[i] else ''}row{file.rows[i]}" for i in unnamed]
    if options.plot:
        from intensity.figures._questionnaire import draw_responses

        plot(options.plot, draw_responses, scores, simulated=file.simulated)
    latitude, longitude = file.latitude, file.longitude

    def points() -> Iterable[str | None]:
        return map(results_format.point_geometry, *map(results_format.numbers, (latitude, longitude)))

    header = ("id", *results_format.SCORE_COLUMNS)
    _print(options, file, scores, header, results_format.score_rows(ids.tolist(), scores), points)


def _by_area(
    options: ScoreOptions, file: ResponseFile, scores: Scores, districts: DistrictIndex | None
) -> None:
    areas = _areas(options, file, districts)
    results = aggregate(scores, areas, min_responses=options.min_responses)
    if results.withheld_areas:
        say(
            Message(
                "Areas left out for having fewer than %(least)s scored responses: %(count)s.",
                least=options.min_responses,
                count=results.withheld_areas,
            )
        )
    rows = results_format.area_rows(results)

    def outlines() -> list[str | None]:
        if options.by != "district":
            return [results_format.mesh_geometry(row[0]) for row in rows]
        found = [districts and districts.by_code(row[0]) for row in rows]
        return [results_format.outline_geometry(d.boundary) if d and d.boundary else None for d in found]

    if options.plot:
        from intensity.figures._questionnaire import draw_areas

        plot(options.plot, draw_areas, results, outlines(), scores, simulated=file.simulated)
    _print(options, file, scores, results_format.AREA_COLUMNS, rows, outlines)


def _areas(options: ScoreOptions, file: ResponseFile, districts: DistrictIndex | None) -> NDArray[Any]:
    areas: NDArray[Any]
    if options.by != "district":
        areas = mesh_codes(file.latitude, file.longitude, options.by)
        unplaced = areas == 0
        cause = Message(
            "Responses left out for having no latitude and longitude: %(count)s.", count=unplaced.sum()
        )
    else:
        areas = file.districts
        if districts:
            placement = districts.place(
                codes=areas.tolist(),
                latitude=file.latitude,
                longitude=file.longitude,
                addresses=file.addresses.tolist(),
            )
            areas = np.array([*(d.code for d in districts.districts), ""], dtype=object)[placement.position]
        unplaced = areas == ""
        cause = Message("Responses left out for having no district: %(count)s.", count=unplaced.sum())
        if districts:
            for i in np.flatnonzero(unplaced & (file.addresses != ""))[:50].tolist():
                say(
                    file.problem(
                        i, Message('"%(value)s" does not name one district.', value=file.addresses[i])
                    )
                )
        elif unplaced.any():
            say(Message("Points and addresses find their district only with --districts."))
    if unplaced.all():
        raise InputError(Problem(cause, file=file.file))
    if unplaced.any():
        say(cause)
    return areas


def _print(
    options: ScoreOptions,
    file: ResponseFile,
    scores: Scores,
    header: Sequence[str],
    rows: Iterable[Row],
    geometries: Callable[[], Iterable[str | None]],
) -> None:
    if options.output_format != "geojson":
        print_rows(header, rows, options.output_format)
        return
    members = {
        "format_version": results_format.FORMAT_VERSION,
        "by": options.by,
        "questionnaire": scores.questionnaire,
        "coefficients": scores.coefficients,
        **({"simulated": True} if file.simulated else {}),
    }
    sys.stdout.writelines(geojson_chunks(header, zip(rows, geometries(), strict=True), members))
