"""What a request may see or manage. What it may not see does not exist for it."""

from typing import cast

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from surveys.access.accounts import organisation_of
from surveys.models import Calibration, Earthquake, Organisation, ResponseImport, Survey

_SURVEYS = Survey.objects.select_related("questionnaire", "coefficients", "earthquake", "organisation")


def staff_organisation(request: HttpRequest) -> Organisation:
    if (organisation := organisation_of(request.user)) is None:
        raise PermissionDenied
    return organisation


def staff_user(request: HttpRequest) -> User:
    staff_organisation(request)
    return cast(User, request.user)


def manages(request: HttpRequest, survey: Survey) -> bool:
    return organisation_of(request.user) == survey.organisation


def managed_survey(request: HttpRequest, slug: str) -> Survey:
    return get_object_or_404(_SURVEYS, slug=slug, organisation=staff_organisation(request))


def managed_earthquake(request: HttpRequest, pk: int) -> Earthquake:
    return get_object_or_404(staff_organisation(request).earthquakes, pk=pk)


def managed_import(request: HttpRequest, slug: str, pk: int) -> ResponseImport:
    return get_object_or_404(managed_survey(request, slug).imports.defer("content"), pk=pk)


def managed_calibration(request: HttpRequest, pk: int) -> Calibration:
    return get_object_or_404(
        staff_organisation(request).calibrations.select_related("parent", "result"), pk=pk
    )


def visible_survey(request: HttpRequest, slug: str) -> Survey:
    """Anyone sees a survey once it has opened; its staff also see it before."""
    survey = get_object_or_404(_SURVEYS, slug=slug)
    if survey.status == Survey.Status.DRAFT and not manages(request, survey):
        raise Http404
    return survey


def survey_with_visible_results(request: HttpRequest, slug: str) -> Survey:
    survey = visible_survey(request, slug)
    if not survey.results_public and not manages(request, survey):
        raise Http404
    return survey
