"""Calibrations and adoptions by API."""

import math
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from intensity.calibration import Method
from intensity.calibration._matching import DEFAULT_RADIUS_M, RADIUS_LIMITS_M
from intensity.formats.validation import validation_to_document
from surveys.access.visibility import managed_calibration, managed_survey, staff_organisation, staff_user
from surveys.api_support import geojson_response
from surveys.calibration import comparing, figures
from surveys.calibration.adopting import adopt
from surveys.calibration.matching import matching_of
from surveys.calibration.running import start_calibration
from surveys.models import Adoption, Calibration, CoefficientVersion, Survey
from surveys.models.calibrations import Job
from surveys.problems import explain
from surveys.setup.api import VersionField

_GEOJSON = {(200, "application/geo+json"): OpenApiTypes.OBJECT}
_JOB_FIELDS = ("id", "status", "progress", "problems", "created_at")


class OwnSurveyField(serializers.SlugRelatedField[Survey]):
    queryset = Survey.objects.none()

    def get_queryset(self) -> QuerySet[Survey]:
        return staff_organisation(self.context["request"]).surveys.all()


class MatchingSerializer(serializers.Serializer[Any]):
    surveys = OwnSurveyField(
        slug_field="slug", many=True, allow_empty=False, help_text="Slugs. Several are pooled."
    )
    radius_m = serializers.FloatField(
        default=DEFAULT_RADIUS_M, min_value=RADIUS_LIMITS_M[0], max_value=RADIUS_LIMITS_M[1]
    )
    left_out = serializers.ListField(
        child=serializers.IntegerField(), default=list, help_text="Numbers of stations not to use."
    )

    def validate_surveys(self, surveys: list[Survey]) -> list[Survey]:
        return list(dict.fromkeys(surveys))

    def validate_radius_m(self, radius_m: float) -> float:
        if math.isnan(radius_m):
            raise serializers.ValidationError(gettext("This must be a number."))
        return radius_m


class NewCalibrationSerializer(MatchingSerializer):
    method = serializers.ChoiceField([method.value for method in Method], default=Method.BEST.value)
    with_conditions = serializers.BooleanField(
        default=True, help_text="Estimate α for structure, floor and age."
    )

    def get_fields(self) -> dict[str, Any]:
        # A serializer has an attribute of this name.
        parent = VersionField(CoefficientVersion, help_text="A reference. Default: the first survey's set.")
        return super().get_fields() | {"parent": parent}


class _JobSerializer(serializers.ModelSerializer[Any]):
    problems = serializers.SerializerMethodField(help_text="Why it failed.")

    def get_problems(self, job: Job) -> list[str]:
        return [explain(problem) for problem in job.causes]


class CalibrationSummarySerializer(_JobSerializer):
    surveys = serializers.SerializerMethodField()
    result = serializers.CharField(source="result.reference", allow_null=True, help_text="The set to adopt.")
    result_id = serializers.IntegerField(allow_null=True, help_text="Its id under coefficient-sets/.")

    class Meta:
        model = Calibration
        fields = [
            *_JOB_FIELDS,
            "surveys",
            "method",
            "radius_m",
            "left_out",
            "with_conditions",
            "result",
            "result_id",
        ]

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"parent": serializers.CharField(source="parent.reference")}

    def get_surveys(self, job: Calibration) -> list[str]:
        return list(job.comparisons.values_list("survey__slug", flat=True))


class CalibrationSerializer(CalibrationSummarySerializer):
    validation = serializers.SerializerMethodField(
        help_text="As `yuremap calibrate --format json` prints it."
    )
    figures = serializers.SerializerMethodField(help_text="The names under figures/.")

    class Meta(CalibrationSummarySerializer.Meta):
        fields = [*CalibrationSummarySerializer.Meta.fields, "validation", "figures"]

    def get_validation(self, job: Calibration) -> dict[str, Any] | None:
        return validation_to_document(job.validation, gettext) if job.validation else None

    def get_figures(self, job: Calibration) -> list[str]:
        return figures.figure_names(job)


class NewAdoptionSerializer(serializers.Serializer[Any]):
    coefficients = VersionField(
        CoefficientVersion, required=True, help_text="A reference, such as kobe1995@1."
    )


class AdoptionSerializer(_JobSerializer):
    coefficients = serializers.CharField(source="coefficients.reference")
    previous = serializers.CharField(source="previous.reference", help_text="Adopt this to go back.")

    class Meta:
        model = Adoption
        fields = [*_JOB_FIELDS, "coefficients", "previous", "finished_at"]


class Matches(APIView):
    @extend_schema(parameters=[MatchingSerializer], responses=_GEOJSON)
    def get(self, request: Request) -> HttpResponse:
        """Who a calibration would match: stations with their counts, and 250 m cells of responses."""
        given = MatchingSerializer(data=request.query_params, context={"request": request})
        given.is_valid(raise_exception=True)
        return geojson_response(matching_of(**given.validated_data).as_geojson())


class Calibrations(APIView):
    @extend_schema(responses=CalibrationSummarySerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your organisation's calibrations."""
        jobs = staff_organisation(request).calibrations.select_related("parent", "result").defer("report")
        return Response(CalibrationSummarySerializer(jobs, many=True).data)

    @extend_schema(request=NewCalibrationSerializer, responses={202: CalibrationSerializer})
    def post(self, request: Request) -> Response:
        """Queue a calibration. Ask for it again until its `status` is `done` or `failed`."""
        given = NewCalibrationSerializer(data=request.data, context={"request": request})
        given.is_valid(raise_exception=True)
        settings = given.validated_data | {"method": Method(given.validated_data["method"])}
        return Response(
            CalibrationSerializer(start_calibration(user=staff_user(request), **settings)).data, status=202
        )


class CalibrationDetail(APIView):
    @extend_schema(responses=CalibrationSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Its progress and, once it is done, its validation and its set."""
        return Response(CalibrationSerializer(managed_calibration(request, pk)).data)


class CalibrationAreas(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("geometry", bool, description="false leaves geometries null.")],
        responses=_GEOJSON,
    )
    def get(self, request: Request, pk: int, slug: str) -> HttpResponse:
        """One survey's areas under the parent set and under the result, and which change class."""
        comparisons = managed_calibration(request, pk).comparisons
        comparison = get_object_or_404(comparisons, survey__slug=slug, calibration__status=Job.Status.DONE)
        with_geometry = request.query_params.get("geometry") != "false"
        return geojson_response(comparing.as_geojson(comparison, with_geometry=with_geometry))


class CalibrationFigure(APIView):
    @extend_schema(operation_id="calibrations_figure", responses={(200, "image/png"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int, name: str) -> HttpResponse:
        """One of the figures that the calibration lists."""
        return figures.figure_response(managed_calibration(request, pk), name)


class Adoptions(APIView):
    @extend_schema(responses=AdoptionSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """Each change of the survey's coefficient set, the latest first."""
        adoptions = managed_survey(request, slug).adoptions.select_related("coefficients", "previous")
        return Response(AdoptionSerializer(adoptions, many=True).data)

    @extend_schema(request=NewAdoptionSerializer, responses={202: AdoptionSerializer})
    def post(self, request: Request, slug: str) -> Response:
        """Rescore the survey with another set. Its results change all at once, when that is done."""
        survey = managed_survey(request, slug)
        given = NewAdoptionSerializer(data=request.data, context={"request": request})
        given.is_valid(raise_exception=True)
        adoption = adopt(survey=survey, user=staff_user(request), **given.validated_data)
        return Response(AdoptionSerializer(adoption).data, status=202)


class AdoptionDetail(APIView):
    @extend_schema(responses=AdoptionSerializer)
    def get(self, request: Request, slug: str, pk: int) -> Response:
        """The progress of one change."""
        return Response(
            AdoptionSerializer(get_object_or_404(managed_survey(request, slug).adoptions, pk=pk)).data
        )
