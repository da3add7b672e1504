import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0002_versions_never_change"),
    ]

    operations = [
        migrations.CreateModel(
            name="Station",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=64)),
                ("name", models.CharField(blank=True, max_length=100)),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("record", "Record"),
                            ("table", "Table"),
                            ("catalogue", "JMA catalogue"),
                            ("bulletin", "JMA bulletin"),
                            ("simulation", "Simulated"),
                        ],
                        max_length=12,
                    ),
                ),
                ("file", models.TextField(blank=True)),
                ("intensity", models.FloatField(null=True)),
                ("reported_class", models.CharField(blank=True, max_length=2)),
                ("latitude", models.FloatField(null=True)),
                ("longitude", models.FloatField(null=True)),
                ("precision_m", models.FloatField(null=True)),
                (
                    "earthquake",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stations",
                        to="surveys.earthquake",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "constraints": [
                    models.UniqueConstraint(fields=("earthquake", "code"), name="station_code_once"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("intensity__isnull", True), ("reported_class", ""), _connector="OR"
                        ),
                        name="station_value_or_class",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(
                                ("latitude__isnull", True),
                                ("longitude__isnull", True),
                                ("precision_m__isnull", True),
                            ),
                            models.Q(
                                ("latitude__isnull", False),
                                ("longitude__isnull", False),
                                ("precision_m__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="station_whole_position",
                    ),
                ],
            },
        ),
    ]
