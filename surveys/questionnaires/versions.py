"""Adding versions. None is ever changed: an edited file must carry a new version number."""

import json
from typing import TypeVar

from django.conf import settings
from django.db.models import QuerySet

from intensity.errors import InputError, Message, Problem
from intensity.formats.coefficients import coefficients_to_document, read_coefficients
from intensity.formats.questionnaire import questionnaire_to_document, read_questionnaire
from intensity.formats.source import Source
from surveys.models import CoefficientVersion, Organisation, QuestionnaireVersion

V = TypeVar("V", QuestionnaireVersion, CoefficientVersion)


def import_version(model: type[V], *, organisation: Organisation, source: Source) -> tuple[V, bool]:
    """The stored version, and whether it is new."""
    # The bundled files go in first, so that an edited copy cannot take their names.
    bundled(model, organisation)
    return _store(model, organisation, source)


def bundled(model: type[V], organisation: Organisation) -> V:
    path = settings.BUNDLED_QUESTIONNAIRE if model is QuestionnaireVersion else settings.BUNDLED_COEFFICIENTS
    return _store(model, organisation, Source.from_path(path))[0]


def versions_of(model: type[V], organisation: Organisation) -> QuerySet[V]:
    bundled(model, organisation)
    return model.objects.filter(organisation=organisation)


def _store(model: type[V], organisation: Organisation, source: Source) -> tuple[V, bool]:
    if model is QuestionnaireVersion:
        document = questionnaire_to_document(read_questionnaire(source))
    else:
        document = coefficients_to_document(read_coefficients(source))
    stored, created = model.objects.get_or_create(
        organisation=organisation,
        key=document["id"],
        version=document["version"],
        defaults={"document": json.dumps(document, ensure_ascii=False, indent=2) + "\n"},
    )
    earlier = json.loads(stored.document)
    if model is CoefficientVersion:
        # A table's title is only its file's name.
        earlier["title"] = document["title"]
    if earlier != document:
        cause = Message(
            "%(reference)s is already stored with other content, and never changes. "
            'Give the file a new "version".',
            reference=stored.reference,
        )
        raise InputError(Problem(cause, file=source.name))
    return stored, created
