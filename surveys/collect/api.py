"""Responses by API: anyone submits; staff read and settle places."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response as ApiResponse
from rest_framework.views import APIView

from intensity.errors import InputError, Message
from intensity.questionnaire import Status
from intensity.scale import CLASSES, classify
from surveys.access.clients import client_address
from surveys.access.visibility import is_researcher, managed_survey, visible_survey
from surveys.api_support import Pages, StrictJsonParser
from surveys.audit.log import Kind, record
from surveys.collect.rate_limit import TooManySubmissions
from surveys.collect.submitting import IdTaken, Receipt, Sent, SurveyNotOpen, submit_response
from surveys.models import Response, Score, Survey
from surveys.places.districts import settle_place, unplaced_responses
from surveys.reports.snapshot import snapshot_of
from surveys.results.areas import stored_scores_of


class CoordinateField(serializers.FloatField):
    def __init__(self) -> None:
        super().__init__(required=False, allow_null=True)

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        return super().to_internal_value(data)


class IdField(serializers.UUIDField):
    def to_internal_value(self, data: Any) -> Any:
        # A small integer would pass as a UUID, and collide with another sender's.
        if not isinstance(data, str):
            self.fail("invalid", value=data)
        return super().to_internal_value(data)


class AnswersField(serializers.DictField):
    def run_child_validation(self, data: Any) -> Any:
        """The questionnaire checks them."""
        return data


class PlaceSerializer(serializers.Serializer[Any]):
    district = serializers.CharField(required=False, allow_blank=True, allow_null=True, max_length=200)
    latitude = CoordinateField()
    longitude = CoordinateField()

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if value is not None}


class SubmissionSerializer(PlaceSerializer):
    id = IdField(
        source="response_id", help_text="Made by the sender, so that sending again stores nothing new."
    )
    address = serializers.CharField(
        required=False,
        allow_blank=True,
        allow_null=True,
        help_text="A town name, if there is no district or point.",
    )
    batch = serializers.CharField(
        required=False, allow_blank=True, help_text="A batch's code. An unknown one is ignored."
    )
    answers = AnswersField(help_text='Choice numbers or text by question id: {"16": 4}.')


# Building a serializer's fields costs more than all the rest of a submission. Validating keeps no state.
_SUBMISSION = SubmissionSerializer()


class ScoreSerializer(serializers.Serializer[Score]):
    id = serializers.CharField(source="response.reference")
    iq = serializers.FloatField(allow_null=True)
    intensity = serializers.FloatField(allow_null=True)
    cv = serializers.FloatField(allow_null=True)
    se = serializers.FloatField(allow_null=True, help_text="Standard error. Only an ordinal model gives it.")
    misfit = serializers.FloatField(
        allow_null=True, help_text="Only an ordinal model gives it. Above 3 is odd."
    )
    n_items = serializers.IntegerField()
    status = serializers.ChoiceField([status.value for status in Status])
    questionnaire = serializers.SerializerMethodField()
    coefficients = serializers.SerializerMethodField()
    simulated = serializers.SerializerMethodField()

    def get_fields(self) -> dict[str, Any]:
        # A keyword cannot be declared as an attribute.
        intensity_class = serializers.ChoiceField(CLASSES, source="intensity_class", allow_null=True)
        return super().get_fields() | {"class": intensity_class}

    def get_questionnaire(self, score: Score) -> str:
        return str(self.context["survey"].questionnaire.reference)

    def get_coefficients(self, score: Score) -> str:
        return str(self.context["survey"].coefficients.reference)

    def get_simulated(self, score: Score) -> bool:
        return bool(self.context["survey"].simulated)


class StoredResponseSerializer(ScoreSerializer):
    number = serializers.IntegerField(source="response.pk", help_text="The response's place in its address.")
    answers = serializers.DictField(source="response.answers")
    district = serializers.CharField(source="response.district.code", allow_null=True)
    placed_by = serializers.CharField(source="response.placed_by")
    latitude = serializers.FloatField(source="response.latitude", allow_null=True)
    longitude = serializers.FloatField(source="response.longitude", allow_null=True)
    address = serializers.CharField(source="response.address")
    channel = serializers.CharField(source="response.channel")
    submitted_at = serializers.DateTimeField(source="response.submitted_at")
    batch = serializers.CharField(source="response.batch.code", allow_null=True)
    excluded = serializers.BooleanField(source="response.excluded")
    original_choices = serializers.DictField(
        source="response.original_choices", allow_null=True, help_text="If corrected."
    )


class Conflict(exceptions.APIException):
    status_code = 409


def _scores(survey: Survey) -> QuerySet[Score]:
    heavy = ("response__district__boundary", "response__district__outline")
    return (
        stored_scores_of(survey)
        .select_related("response__district", "response__batch")
        .defer(*heavy)
        .order_by("response_id")
    )


def sent_by_api(request: HttpRequest, data: object) -> Sent:
    if not isinstance(data, dict):
        raise InputError(Message("This must be a JSON object."))
    return Sent(
        channel=Response.Channel.API, client=client_address(request), **_SUBMISSION.run_validation(data)
    )


def receipt_body(sent: Sent, receipt: Receipt) -> dict[str, Any]:
    survey, score = receipt.survey, receipt.score
    return {
        "id": str(sent.response_id),
        **score._asdict(),
        "questionnaire": survey.questionnaire.reference,
        "coefficients": survey.coefficients.reference,
        "simulated": survey.simulated,
        "class": None if score.intensity is None else str(classify(score.intensity)),
    }


class Responses(APIView):
    anonymous_methods = ("POST",)
    parser_classes = [StrictJsonParser]
    pagination_class = Pages

    @extend_schema(
        parameters=[OpenApiParameter("unplaced", bool, description="Only those that wait for a place.")],
        responses=StoredResponseSerializer(many=True),
    )
    def get(self, request: Request, slug: str) -> ApiResponse:
        """The stored responses with their scores.

        A researcher gets the rows of their de-identified export.
        """
        survey = managed_survey(request, slug)
        record(survey, Message("Read responses by API."), Kind.EXPORT)
        if is_researcher(request):
            header, rows = snapshot_of(survey).for_researchers().response_table()
            pages = Pages()
            return pages.get_paginated_response(
                [dict(zip(header, row, strict=True)) for row in pages.paginate_queryset(rows, request) or ()]
            )
        scores = _scores(survey)
        if request.query_params.get("unplaced") in ("true", "1"):
            scores = scores.filter(response__in=unplaced_responses(survey))
        return Pages().respond(request, scores, StoredResponseSerializer, survey=survey)

    @extend_schema(
        request=SubmissionSerializer,
        responses={
            201: OpenApiResponse(ScoreSerializer, "Stored and committed."),
            200: OpenApiResponse(ScoreSerializer, "This id was already stored with the same content."),
            403: OpenApiResponse(description="The survey is not open."),
            409: OpenApiResponse(description="This id is stored with other content."),
            429: OpenApiResponse(description="Too many submissions from this address. See Retry-After."),
        },
    )
    def post(self, request: Request, slug: str) -> ApiResponse:
        """Submit a response. A district or a point is enough of a place."""
        survey, sent = visible_survey(request, slug), sent_by_api(request, request.data)
        try:
            receipt = submit_response(survey=survey, sent=sent)
        except SurveyNotOpen:
            raise exceptions.PermissionDenied(_("This survey is not taking responses.")) from None
        except IdTaken:
            raise Conflict({"id": [_("This id is already stored with other content.")]}) from None
        except TooManySubmissions as refusal:
            raise exceptions.Throttled(refusal.retry_after_s) from None
        return ApiResponse(receipt_body(sent, receipt), status=201 if receipt.created else 200)


class ResponsePlace(APIView):
    @extend_schema(request=PlaceSerializer, responses=StoredResponseSerializer)
    def put(self, request: Request, slug: str, number: int) -> ApiResponse:
        """Settle a response's place: a district by code or name, or a point if it gave none."""
        survey = managed_survey(request, slug)
        given = PlaceSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        settle_place(response=get_object_or_404(survey.responses, pk=number), **given.validated_data)
        score = _scores(survey).get(response_id=number)
        return ApiResponse(StoredResponseSerializer(score, context={"survey": survey}).data)
