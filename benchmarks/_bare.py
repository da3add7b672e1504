"""The least that Django REST framework can do to store a response: the yardstick for the surge."""

import django
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import path

from yuremap import settings as yuremap

settings.configure(
    SECRET_KEY="benchmark",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    DATABASES=yuremap.DATABASES,
    REST_FRAMEWORK={
        "DEFAULT_AUTHENTICATION_CLASSES": [],
        "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
        "UNAUTHENTICATED_USER": None,
    },
)
django.setup()

from django.db import models  # noqa: E402
from rest_framework import generics, serializers  # noqa: E402


class Row(models.Model):
    id = models.UUIDField(primary_key=True)
    latitude = models.FloatField()
    longitude = models.FloatField()
    answers = models.JSONField()

    class Meta:
        app_label = "bare"

    def __str__(self) -> str:
        return str(self.id)


class RowSerializer(serializers.Serializer[Row]):
    id = serializers.UUIDField()
    latitude = serializers.FloatField()
    longitude = serializers.FloatField()
    answers = serializers.DictField()

    def create(self, validated_data: dict[str, object]) -> Row:
        return Row.objects.create(**validated_data)


urlpatterns = [path("bare/", generics.CreateAPIView.as_view(serializer_class=RowSerializer))]
application = get_wsgi_application()


def make_table() -> None:
    with connection.schema_editor() as editor:
        editor.create_model(Row)
