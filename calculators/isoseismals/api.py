"""The isoseismal calculators by API."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from calculators.api_support import request_schema, result_fields, said, text_lists, valid_values
from calculators.forms import CalculatorForm
from calculators.isoseismals import calculations, forms

Handler = Callable[[Any, Request], Response]

_MEASURES = (
    "area_km2 r_min_km r_mean_km r_max_km eccentricity azimuth_deg rays land_area_km2 area_by_rays_km2"
)


def _described(
    name: str, form_class: type[CalculatorForm], *, files: bool = False, **columns: str
) -> Callable[[Handler], Handler]:
    rows = inline_serializer(f"Isoseismal{name}Row", result_fields(**columns), many=True)
    return extend_schema(
        request={
            "multipart/form-data" if files else "application/json": request_schema(form_class, files=files)
        },
        responses=inline_serializer(f"Isoseismal{name}", {"rows": rows, **text_lists("warnings")}),
    )


def _answer(outcome: calculations.Outcome) -> Response:
    return Response({"rows": outcome.rows, "warnings": said(outcome.warnings)})


class Radii(APIView):
    @_described(
        "Radii",
        forms.RadiiForm,
        texts="relation class validity",
        numbers="radius_km area_km2 low_km high_km sd_log_radius",
    )
    def post(self, request: Request) -> Response:
        """Each relation's radius and area. `low_km` and `high_km` bound 95% of earthquakes."""
        return _answer(calculations.radii(valid_values(forms.RadiiForm, request)))


class Magnitude(APIView):
    @_described(
        "Magnitude", forms.MagnitudeForm, texts="relation class validity", numbers="magnitude low high"
    )
    def post(self, request: Request) -> Response:
        """The magnitude that gives a zone this area, with its 95% interval."""
        return _answer(calculations.magnitude(valid_values(forms.MagnitudeForm, request)))


class Motion(APIView):
    @_described(
        "Motion",
        forms.MotionForm,
        texts="validity",
        numbers="intensity acceleration_low_gal acceleration_high_gal velocity_low_cm_s velocity_high_cm_s",
    )
    def post(self, request: Request) -> Response:
        """The ranges of peak acceleration and velocity at an intensity."""
        return _answer(calculations.motion(valid_values(forms.MotionForm, request)))


class Measure(APIView):
    @_described("Measure", forms.MeasureForm, files=True, texts="method", numbers=_MEASURES)
    def post(self, request: Request) -> Response:
        """A zone's area, its three circles and its best ellipse."""
        return _answer(calculations.measure(valid_values(forms.MeasureForm, request)))
