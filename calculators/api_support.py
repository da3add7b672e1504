"""What the calculators' routes share: a form validates the request, and describes it in OpenAPI."""

from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext
from rest_framework import serializers
from rest_framework.request import Request

from calculators.forms import CalculatorForm, FilesField, Values
from intensity.errors import Message, Problem


def valid_form(form_class: Callable[..., CalculatorForm], request: Request) -> CalculatorForm:
    given: Any = request.data
    form = form_class(given, request.FILES) if isinstance(given, dict) else None
    if form is None or any(_is_misshapen(given.get(name), field) for name, field in form.fields.items()):
        raise serializers.ValidationError({"non_field_errors": [gettext("This must be a JSON object.")]})
    if not form.is_valid():
        raise serializers.ValidationError(
            {name: list(map(str, errors)) for name, errors in form.errors.items()}
        )
    return form


def valid_values(form_class: Callable[..., CalculatorForm], request: Request) -> Values:
    return valid_form(form_class, request).cleaned_data


def _is_misshapen(value: object, field: forms.Field) -> bool:
    """A form would read true as the number 1."""
    is_flag = isinstance(field, forms.BooleanField)
    return isinstance(value, dict | list) or (isinstance(value, bool) and not is_flag)


def said(messages: Iterable[Problem | Message]) -> list[str]:
    return [message.render(gettext) for message in messages]


def request_schema(form_class: type[CalculatorForm], *, files: bool) -> dict[str, Any]:
    """OpenAPI for a form's fields."""
    properties: dict[str, Any] = {}
    for name, field in form_class.base_fields.items():
        if isinstance(field, FilesField):
            properties |= (
                {name: {"type": "array", "items": {"type": "string", "format": "binary"}}} if files else {}
            )
        elif isinstance(field, forms.BooleanField):
            properties[name] = {"type": "boolean"}
        elif isinstance(field, forms.ModelChoiceField):
            properties[name] = {"type": "string"}
        elif isinstance(field, forms.ChoiceField):
            properties[name] = {"type": "string", "enum": [value for value, _ in field.choices if value]}  # type: ignore[union-attr,misc]
        else:
            properties[name] = {"type": "number" if isinstance(field, forms.FloatField) else "integer"}
        if field.initial is not None:
            properties[name]["default"] = field.initial
    required = [name for name, field in form_class.base_fields.items() if field.required]
    return {"type": "object", "properties": properties, **({"required": required} if required else {})}


def result_fields(*, texts: str = "", numbers: str = "", series: str = "") -> dict[str, Any]:
    return {
        **{
            name: serializers.CharField(allow_null=name in ("start_time", "method")) for name in texts.split()
        },
        **{name: serializers.FloatField(allow_null=True) for name in numbers.split()},
        **{name: serializers.ListField(child=serializers.FloatField()) for name in series.split()},
    }


def text_lists(*names: str) -> dict[str, Any]:
    return {name: serializers.ListField(child=serializers.CharField()) for name in names}
