"""Taking one response from the public."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction
from django.utils.crypto import salted_hmac

from intensity._text import clean_text
from intensity.errors import InputError, Message, Problem, located
from intensity.formats._response_places import check_address
from intensity.questionnaire import Answers, check_answers
from intensity.spatial import check_point
from surveys.collect.rate_limit import count_submission
from surveys.collect.storing import Entry, derive, store
from surveys.models import Response, Score, Survey
from surveys.places.gazetteer import gazetteer_of
from surveys.results.areas import stored_scores_of


class SurveyNotOpen(Exception):
    pass


class IdTaken(Exception):
    """The id is stored with other content, or its response was erased."""


@dataclass(frozen=True)
class Receipt:
    score: Score
    created: bool


def submit_response(
    *,
    survey: Survey,
    response_id: UUID,
    answers: Mapping[str, object],
    district: str = "",
    latitude: float | None = None,
    longitude: float | None = None,
    address: str = "",
    batch: str = "",
    channel: Response.Channel,
    client: str,
) -> Receipt:
    """Store a response once. Returns only after the commit.

    A repeat is acknowledged even after the survey has closed: the sender may have missed the first answer.
    """
    reference = str(response_id)
    if not survey.is_open and stored_score(survey, reference) is None:
        raise SurveyNotOpen
    if survey.erasures.filter(reference=reference).exists():
        raise IdTaken
    entry = _checked(survey, reference, answers, district, latitude, longitude, address)
    derived = derive(survey, [entry])
    # A mistyped code must not cost the response.
    handed_out_in = (
        survey.batches.filter(code=batch.lower()).first() if batch.isascii() and batch.isalnum() else None
    )
    sender = salted_hmac("sender", f"{survey.pk}:{client}", algorithm="sha256").hexdigest()[:16]
    try:
        with transaction.atomic():
            store(survey, [entry], derived, channel=channel, batch=handed_out_in, sender=sender)
            count_submission(client)
        created = True
    except IntegrityError:
        created = False
    if (score := stored_score(survey, reference)) is None:
        raise IntegrityError("The response was refused by a constraint other than its id.")
    stored = score.response
    given = Entry(
        reference,
        stored.given_answers,
        stored.given_district,
        stored.latitude,
        stored.longitude,
        stored.address,
    )
    if given != entry and not stored.minimised:
        raise IdTaken
    return Receipt(score, created)


def stored_score(survey: Survey, reference: str) -> Score | None:
    """Under the survey's set. The survey is read again if it has adopted another since it was read."""
    for _ in range(2):
        if (
            score := stored_scores_of(survey)
            .filter(response__reference=reference)
            .select_related("response")
            .first()
        ):
            return score
        survey.refresh_from_db(fields=["coefficients", "results_revision"])
    return None


def _checked(
    survey: Survey,
    reference: str,
    answers: Mapping[str, object],
    district: str,
    latitude: float | None,
    longitude: float | None,
    address: str,
) -> Entry:
    problems: list[Problem] = []

    def attempt(field: str, check: Callable[[], Any]) -> Any:
        try:
            with located(field=field):
                return check()
        except InputError as error:
            problems.extend(error.problems)

    checked = attempt("answers", lambda: checked_answers(survey, answers))
    code = attempt("district", lambda: _checked_district(survey, district))
    attempt("latitude", lambda: check_point(latitude, longitude))
    address = attempt("address", lambda: check_address(address))
    if not (district or address != "" or latitude is not None or longitude is not None):
        problems.append(Problem(Message("Give a district, or a latitude and longitude."), field="district"))
    if problems:
        raise InputError(*problems)
    return Entry(reference, checked, code, latitude, longitude, address)


def checked_answers(survey: Survey, answers: Mapping[str, object]) -> Answers:
    try:
        checked = check_answers(survey.questionnaire.definition, answers)
    except InputError as error:
        names = [(problem.cause, clean_text(problem.field[:40])) for problem in error.problems]
        raise InputError(*(Problem(cause, field=f"answers.{name}") for cause, name in names)) from None
    if not checked:
        raise InputError(Message("No question is answered."))
    return checked


def _checked_district(survey: Survey, code: str) -> str:
    if not code:
        return ""
    if (district := gazetteer_of(survey).index.by_code(code)) is None:
        raise InputError(Message('"%(value)s" is not one of the districts.', value=code))
    return district.code
