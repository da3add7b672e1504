"""The calculators by API."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from calculators import calculations
from calculators.forms import FilesField, InstantForm, RecordForm, SynthesisForm
from intensity.errors import Message, Problem
from intensity.formats._instrumental_results import Batch, Row, curve_columns, synthesis_row
from intensity.formats.records import write_jma_csv


def _values(form_class: type[RecordForm], request: Request) -> calculations.Values:
    given = request.data
    if not isinstance(given, dict) or any(isinstance(given.get(name), dict | list | bool) for name in given):
        raise serializers.ValidationError({"non_field_errors": [gettext("This must be a JSON object.")]})
    form = form_class(given, request.FILES)
    if not form.is_valid():
        raise serializers.ValidationError(
            {name: list(map(str, errors)) for name, errors in form.errors.items()}
        )
    return form.cleaned_data


def _said(messages: Iterable[Problem | Message]) -> list[str]:
    return [message.render(gettext) for message in messages]


def _batch_response(batch: Batch, records: list[Row]) -> Response:
    return Response(
        {"records": records, "warnings": _said(batch.warnings), "problems": _said(batch.problems)}
    )


def _request_schema(form_class: type[RecordForm], *, files: bool) -> dict[str, Any]:
    """OpenAPI for a form's fields."""
    properties: dict[str, Any] = {}
    for name, field in form_class.base_fields.items():
        if isinstance(field, FilesField):
            properties |= (
                {name: {"type": "array", "items": {"type": "string", "format": "binary"}}} if files else {}
            )
        elif isinstance(field, forms.ChoiceField):
            properties[name] = {"type": "string", "enum": [value for value, _ in field.choices if value]}  # type: ignore[union-attr,misc]
        else:
            properties[name] = {"type": "number" if isinstance(field, forms.FloatField) else "integer"}
        if field.initial is not None:
            properties[name]["default"] = field.initial
    required = [name for name, field in form_class.base_fields.items() if field.required]
    return {"type": "object", "properties": properties, **({"required": required} if required else {})}


def _fields(*, texts: str = "", numbers: str = "", series: str = "") -> dict[str, Any]:
    return {
        **{name: serializers.CharField(allow_null=name == "start_time") for name in texts.split()},
        **{name: serializers.FloatField(allow_null=True) for name in numbers.split()},
        **{name: serializers.ListField(child=serializers.FloatField()) for name in series.split()},
    }


def _lists(*names: str) -> dict[str, Any]:
    return {name: serializers.ListField(child=serializers.CharField()) for name in names}


def _batch_schema(name: str, record: dict[str, Any]) -> Any:
    records = inline_serializer(f"{name}Record", record, many=True)
    return inline_serializer(name, {"records": records, **_lists("warnings", "problems")})


class Instrumental(APIView):
    @extend_schema(
        request={"multipart/form-data": _request_schema(RecordForm, files=True)},
        responses=_batch_schema(
            "Instrumental",
            _fields(
                texts="station class sensor start_time",
                numbers="intensity_raw intensity pga_gal pgv_cm_s sampling_hz pga_times_pgv "
                "latitude longitude",
            ),
        ),
    )
    def post(self, request: Request) -> Response:
        """Instrumental intensity, PGA and PGV of each record. `problems` lists the records left out."""
        batch = calculations.intensities(_values(RecordForm, request))
        return _batch_response(batch, batch.rows)


class Instant(APIView):
    @extend_schema(
        request={"multipart/form-data": _request_schema(InstantForm, files=True)},
        responses=_batch_schema(
            "Instant",
            _fields(
                texts="station sensor start_time",
                numbers="peak threshold onset_s rise_s duration_s span_s",
                series="time_s intensity converted",
            ),
        ),
    )
    def post(self, request: Request) -> Response:
        """The instant and converted intensity of each record, with its rise time and durations."""
        batch = calculations.instant_curves(_values(InstantForm, request))
        records = [
            row | curve_columns(curve) for row, (_, curve) in zip(batch.rows, batch.curves, strict=True)
        ]
        return _batch_response(batch, records)


class Synthesize(APIView):
    @extend_schema(
        request={
            "application/json": _request_schema(SynthesisForm, files=False),
            "multipart/form-data": _request_schema(SynthesisForm, files=True),
        },
        responses=inline_serializer(
            "Synthesis",
            _fields(
                texts="method class csv",
                numbers="seed target_intensity intensity_raw curve_rms rise_s duration_s pga_gal pgv_cm_s",
            )
            | _lists("warnings"),
        ),
    )
    def post(self, request: Request) -> Response:
        """A synthetic wave from `distance_km`, or like the record in `files`. `csv` is its file."""
        made, warnings = calculations.synthetic_wave(_values(SynthesisForm, request))
        wave = write_jma_csv(made.record).decode("cp932")
        return Response(synthesis_row(made) | {"warnings": _said(warnings), "csv": wave})
