"""Invitations, researchers' surveys, and the audit log."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from intensity.errors import Message
from surveys.models.organisations import Organisation, Role
from surveys.models.surveys import Survey


class Invitation(models.Model):
    """A link that works once. Only a digest of its secret is kept."""

    class Purpose(models.TextChoices):
        FIRST_RUN = "first_run"
        ORGANISATION = "organisation", _("Administrator of a new organisation")
        JOIN = "join"
        PASSWORD = "password", _("New password")

    purpose = models.CharField(max_length=12, choices=Purpose)
    digest = models.CharField(max_length=64, unique=True)
    # For a new organisation, this is the one that sent the link.
    organisation = models.ForeignKey(Organisation, models.CASCADE, null=True, related_name="invitations")
    role = models.CharField(max_length=15, choices=Role, default=Role.ADMINISTRATOR)
    survey = models.ForeignKey(Survey, models.CASCADE, null=True, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    note = models.CharField(max_length=100, blank=True)
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.note


class ResearchGrant(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="research_grants")
    survey = models.ForeignKey(Survey, models.CASCADE, related_name="research_grants")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "survey"], name="granted_once")]

    def __str__(self) -> str:
        return f"{self.user} in {self.survey}"


class AuditEntry(models.Model):
    """Names are copied, so that an entry outlives what it names. It never holds an answer or a place."""

    class Kind(models.TextChoices):
        CHANGE = "change", _("Changes")
        ADOPTION = "adoption", _("Adoptions")
        EXPORT = "export", _("Exports")
        ACCOUNT = "account", _("Accounts")

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="audit_entries")
    kind = models.CharField(max_length=10, choices=Kind)
    username = models.CharField(max_length=150, blank=True)
    survey_slug = models.CharField(max_length=50, blank=True)
    event = models.JSONField()
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> Message:
        return Message.from_dict(self.event)
