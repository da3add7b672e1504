"""Questionnaires and coefficient sets, stored as their files. A database trigger refuses any change."""

import json
from functools import lru_cache

from django.db import models
from django.utils.translation import get_language

from intensity.formats.coefficients import coefficients_from_document
from intensity.formats.questionnaire import questionnaire_from_document
from intensity.questionnaire import CoefficientSet, Questionnaire
from surveys.models.organisations import Organisation


@lru_cache(maxsize=64)
def _questionnaire(document: str) -> Questionnaire:
    return questionnaire_from_document(json.loads(document))


@lru_cache(maxsize=64)
def _coefficients(document: str) -> CoefficientSet:
    return coefficients_from_document(json.loads(document))


class Version(models.Model):
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    key = models.CharField(max_length=64)
    version = models.PositiveIntegerField()
    # Text, not JSONField: PostgreSQL would reorder the keys.
    document = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["organisation", "key", "version"], name="%(class)s_once")
        ]

    def __str__(self) -> str:
        return f"{self.definition.title.in_language(get_language())} ({self.reference})"

    @property
    def reference(self) -> str:
        return f"{self.key}@{self.version}"

    @property
    def definition(self) -> Questionnaire | CoefficientSet:
        raise NotImplementedError


class QuestionnaireVersion(Version):
    @property
    def definition(self) -> Questionnaire:
        return _questionnaire(self.document)


class CoefficientVersion(Version):
    @property
    def definition(self) -> CoefficientSet:
        return _coefficients(self.document)
