"""What stations observed in an earthquake."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from intensity import stations
from surveys.models.surveys import Earthquake


class Station(models.Model):
    """Holds the fields of `intensity.stations.Station`."""

    class Origin(models.TextChoices):
        RECORD = "record", _("Record")
        TABLE = "table", _("Table")
        CATALOGUE = "catalogue", _("JMA catalogue")
        BULLETIN = "bulletin", _("JMA bulletin")
        SIMULATION = "simulation", _("Simulated")

    earthquake = models.ForeignKey(Earthquake, models.CASCADE, related_name="stations")
    code = models.CharField(max_length=64)
    name = models.CharField(max_length=100, blank=True)
    origin = models.CharField(max_length=12, choices=Origin)
    file = models.TextField(blank=True)
    intensity = models.FloatField(null=True)
    reported_class = models.CharField(max_length=2, blank=True)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    precision_m = models.FloatField(null=True)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["earthquake", "code"], name="station_code_once"),
            models.CheckConstraint(
                name="station_value_or_class", condition=Q(intensity__isnull=True) | Q(reported_class="")
            ),
            models.CheckConstraint(
                name="station_whole_position",
                condition=Q(latitude__isnull=True, longitude__isnull=True, precision_m__isnull=True)
                | Q(latitude__isnull=False, longitude__isnull=False, precision_m__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.code

    @property
    def observation(self) -> stations.Station:
        return stations.Station(
            code=self.code,
            name=self.name,
            origin=stations.Origin(self.origin),
            file=self.file,
            intensity=self.intensity,
            reported_class=self.reported_class,
            latitude=self.latitude,
            longitude=self.longitude,
            precision_m=self.precision_m,
        )

    @property
    def intensity_class(self) -> str:
        return self.observation.intensity_class

    @property
    def kind(self) -> str:
        """One of value, class, or missing for a station that sent neither."""
        return "value" if self.intensity is not None else "class" if self.reported_class else "missing"
