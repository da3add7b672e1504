"""A survey's districts."""

from django.db import models

from surveys.models.surveys import Survey


class District(models.Model):
    survey = models.ForeignKey(Survey, models.CASCADE, related_name="districts")
    code = models.CharField(max_length=64)
    name = models.CharField(max_length=100)
    municipality = models.CharField(max_length=100, blank=True)
    population = models.PositiveIntegerField(null=True)
    households = models.PositiveIntegerField(null=True)
    # The boundary in full, as WKB, places points. The outline, as GeoJSON, is simplified for drawing.
    boundary = models.BinaryField(null=True)
    outline = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["survey", "code"], name="district_code_once")]

    def __str__(self) -> str:
        return self.name
