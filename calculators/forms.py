"""What each calculator asks for. The API validates with the same forms."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from intensity.formats.source import Source
from intensity.instrumental import UNITS_IN_GAL

Values = Mapping[str, Any]


class _SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = _SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Source]:
        if self.required and not data:
            raise forms.ValidationError(_("Choose a file first."))
        return [Source.from_upload(upload) for upload in data or []]


class CalculatorForm(forms.Form):
    """`everyday` fields come first on the page; the others are folded away."""

    everyday: tuple[str, ...] = ()

    def clean(self) -> dict[str, Any]:
        """A field left empty takes its initial value."""
        given = self.cleaned_data
        return {
            name: self.fields[name].initial if value in (None, "") else value for name, value in given.items()
        }

    def everyday_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.everyday]

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.everyday]


class RecordForm(CalculatorForm):
    everyday: tuple[str, ...] = ("files",)

    files = FilesField(  # type: ignore[assignment]
        label=_("Record files"),
        help_text=_(
            "Drop or choose all three components, or an archive. "
            "K-NET, KiK-net, JMA CSV, PEER AT2 or a table."
        ),
    )
    unit = forms.ChoiceField(
        label=_("Unit, for a plain table, miniSEED or SAC"),
        choices=[("", "—"), *((unit, unit) for unit in UNITS_IN_GAL)],
        required=False,
    )
    sampling_hz = forms.FloatField(
        label=_("Sampling rate (Hz), for a table with no time column"), required=False
    )


class InstantForm(RecordForm):
    window_s = forms.FloatField(label=_("Window (s)"), initial=1.0, required=False)
    step_s = forms.FloatField(label=_("Step (s)"), initial=0.1, min_value=0.01, required=False)
    threshold = forms.FloatField(label=_("Threshold"), initial=5.0, min_value=1, max_value=8, required=False)


class SynthesisForm(RecordForm):
    everyday = ("distance_km", "files", "intensity", "method")

    distance_km = forms.FloatField(
        label=_("Distance to the fault (km)"),
        help_text=_(
            "The relations hold from 1 to 30 km, for a crustal earthquake of about M7.3, "
            "on ground that does not liquefy."
        ),
        required=False,
    )
    files = FilesField(
        label=_("Or a record to follow"), help_text=_("Drop or choose all three components."), required=False
    )
    intensity = forms.FloatField(
        label=_("Instrumental intensity"),
        help_text=_("Leave it empty to use the distance's or the record's."),
        required=False,
    )
    method = forms.ChoiceField(
        label=_("Method"),
        choices=[("matched", _("Matched to the target")), ("paper", _("As in the paper"))],
        initial="matched",
        required=False,
    )
    seed = forms.IntegerField(
        label=_("Seed"), help_text=_("The same seed gives the same wave."), initial=0, required=False
    )
    hv = forms.FloatField(
        label=_("H/V ratio"), help_text=_("Default: the record's, or 1.41."), min_value=0.01, required=False
    )
    hv_files = FilesField(label=_("Or H/V from a table (frequency_hz, hv) or a record"), required=False)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if not self.errors and bool(values["files"]) == (values["distance_km"] is not None):
            self.add_error("distance_km", _("Give either a distance or a record."))
        if values.get("hv") and values["hv_files"]:
            self.add_error("hv", _("Give H/V as a ratio or as a file, not both."))
        return values
