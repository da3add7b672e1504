"""The damage database: an earthquake's map layers."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from intensity.errors import Message
from surveys.models.surveys import Earthquake


class HazardLayer(models.Model):
    """`document` is GeoJSON in the format "yuremap-layer". A layer never changes once it is stored."""

    class Kind(models.TextChoices):
        ZONES = "zones", _("Intensity zones")
        LAND = "land", _("Land")
        LIQUEFACTION = "liquefaction", _("Liquefaction")
        ROAD = "road", _("Road damage")
        RAIL = "rail", _("Rail damage")

    class Origin(models.TextChoices):
        FILE = "file", _("From a file")
        STATIONS = "stations", _("Contoured from stations")
        SURVEY = "survey", _("Contoured from a survey")
        BOTH = "both", _("Contoured from a survey and stations")

    earthquake = models.ForeignKey(Earthquake, models.CASCADE, related_name="layers")
    kind = models.CharField(max_length=12, choices=Kind)
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.FILE)
    name = models.CharField(max_length=200, blank=True)
    document = models.TextField()
    feature_count = models.PositiveIntegerField()
    classes = models.JSONField(default=list)
    stored_notes = models.JSONField(default=list)
    simulated = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name or self.get_origin_display()

    @property
    def notes(self) -> list[Message]:
        return [Message.from_dict(note) for note in self.stored_notes]


class ZoneMeasures(models.Model):
    """A cache of what was measured of an earthquake's zones. `key` names all that it depends on."""

    earthquake = models.OneToOneField(Earthquake, models.CASCADE, related_name="+")
    key = models.TextField()
    rows = models.JSONField()

    def __str__(self) -> str:
        return self.key
