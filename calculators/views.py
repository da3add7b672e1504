"""The calculator pages. A result carries its own figure and download, so the server keeps nothing."""

import base64
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from calculators import calculations
from calculators.calculations import Values
from calculators.forms import InstantForm, RecordForm, SynthesisForm
from intensity.errors import InputError
from intensity.formats._instrumental_results import synthesis_row
from intensity.formats._writers import Row, csv_chunks
from intensity.formats.records import write_jma_csv
from intensity.instrumental import intensity_by_seed

# The paper compares 20 seeds. A long matched wave gets fewer, to keep the page within seconds.
_SEEDS, _FEWER_SEEDS, _LONG_WAVE_SAMPLES = 20, 4, 8000


@login_required
def instrumental(request: HttpRequest) -> HttpResponse:
    def result(values: Values) -> dict[str, Any]:
        batch = calculations.intensities(values)
        stations = [row["station"] for row in batch.rows]
        return {
            "rows": sorted(batch.rows, key=lambda row: -row["intensity_raw"]),
            "warnings": batch.warnings,
            "problems": batch.problems,
            "figure": _figure("draw_batch", stations, batch.measures)
            if len(stations) > 1
            else _figure("draw_record", batch.first, batch.measures[0]),
            "download": _csv(list(batch.rows[0]), (list(row.values()) for row in batch.rows)),
        }

    return _page(request, "instrumental", RecordForm, result)


@login_required
def instant(request: HttpRequest) -> HttpResponse:
    def result(values: Values) -> dict[str, Any]:
        batch = calculations.instant_curves(values)
        return {
            "rows": batch.rows,
            "warnings": batch.warnings,
            "problems": batch.problems,
            "figure": _figure("draw_instant", batch.curves, values["threshold"]),
            "download": _csv(*batch.curve_table()),
        }

    return _page(request, "instant", InstantForm, result)


@login_required
def synthesis(request: HttpRequest) -> HttpResponse:
    def result(values: Values) -> dict[str, Any]:
        made, warnings = calculations.synthetic_wave(values)
        slow = made.method == "matched" and made.target.sample_count > _LONG_WAVE_SAMPLES
        return {
            "row": synthesis_row(made),
            "warnings": warnings,
            "figure": _figure(
                "draw_synthesis", made, intensity_by_seed(made, _FEWER_SEEDS if slow else _SEEDS)
            ),
            "download": _data_address("text/csv", write_jma_csv(made.record)),
        }

    return _page(request, "synthesis", SynthesisForm, result)


def _page(
    request: HttpRequest,
    name: str,
    form_class: type[RecordForm],
    calculate: Callable[[Values], dict[str, Any]],
) -> HttpResponse:
    form = form_class(request.POST, request.FILES) if request.method == "POST" else form_class()
    result: dict[str, Any] = {}
    if form.is_valid():
        try:
            result = calculate(form.cleaned_data)
        except InputError as error:
            for problem in error.problems:
                beside_field = problem.field in form.fields
                form.add_error(
                    problem.field if beside_field else None,
                    (problem.cause if beside_field else problem).render(gettext),
                )
    return render(request, f"calculators/{name}.html", {"form": form, "result": result, "calculator": name})


def _figure(drawing: str, *arguments: object) -> str:
    # matplotlib loads with the first figure, not in every web process at start-up.
    from intensity.figures import _canvas, _records

    draw = getattr(_records, drawing)
    return _data_address(
        "image/png", _canvas.render(lambda figure, say: draw(figure, say, *arguments), gettext)
    )


def _csv(header: Sequence[str], rows: Iterable[Row]) -> str:
    return _data_address("text/csv", "".join(csv_chunks(header, rows, for_excel=True)).encode())


def _data_address(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
