"""The lots in which a survey is handed out."""

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.crypto import get_random_string
from django.utils.translation import gettext_lazy as _

from surveys.models.surveys import Survey


def new_batch_code() -> str:
    # No look-alike characters: it is typed from paper.
    return get_random_string(6, "abcdefghjkmnpqrstuvwxyz23456789")


class Batch(models.Model):
    class Kind(models.TextChoices):
        SCHOOL = "school", _("School")
        ASSOCIATION = "association", _("Neighbourhood association")
        POST = "post", _("Post")
        OTHER = "other", _("Other")

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="batches")
    code = models.CharField(max_length=12, default=new_batch_code, editable=False)
    name = models.CharField(_("Name"), max_length=100)
    kind = models.CharField(_("Handed out through"), max_length=12, choices=Kind, default=Kind.SCHOOL)
    sent = models.PositiveIntegerField(
        _("Number sent"), null=True, blank=True, validators=[MaxValueValidator(10**7)]
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["survey", "code"], name="batch_code_once"),
            models.UniqueConstraint(fields=["survey", "name"], name="batch_name_once"),
        ]

    def __str__(self) -> str:
        return self.name
