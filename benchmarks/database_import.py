"""100,000 rows from an uploaded file to a committed import, in a throw-away database."""

import os
import statistics
from collections.abc import Iterator
from pathlib import Path

import django

from benchmarks import _data
from benchmarks._measure import Figure, seconds
from intensity.formats.source import Source

_ROWS = 100_000


def run(scratch: Path) -> Iterator[Figure]:
    os.environ.update(YUREMAP_DATA_DIR=str(scratch), DJANGO_SETTINGS_MODULE="yuremap.settings")
    django.setup()
    from django.db import connection

    _data.write_csv(scratch / "import.csv", _ROWS)
    source = Source.from_path(scratch / "import.csv")
    on_disk = connection.vendor == "sqlite"
    connection.settings_dict["TEST"]["NAME"] = (
        str(scratch / "bench.sqlite3") if on_disk else "yuremap_benchmark"
    )
    real_name = connection.settings_dict["NAME"]
    connection.creation.create_test_db(verbosity=0, autoclobber=True, serialize=False)
    try:
        taken = statistics.median(_import_once(f"run{number}", source) for number in range(3))
    finally:
        connection.creation.destroy_test_db(real_name, verbosity=0)
    yield Figure(f"Upload, preview and commit 100,000 rows ({connection.vendor})", taken, "s", at_most=20)


def _import_once(name: str, source: Source) -> float:
    from django.contrib.auth.models import User

    from surveys.models import Organisation
    from surveys.places.districts import store_districts
    from surveys.setup.surveys import create_survey
    from surveys.transfer import importing

    settings = {"slug": name, "title": name, "simulated": True}
    survey = create_survey(organisation=Organisation.objects.create(name=name), settings=settings)
    store_districts(survey=survey, districts=_data.districts())
    user = User.objects.create(username=name)

    def work() -> None:
        job = importing.upload(survey=survey, source=source, user=user)
        importing.advance(job.pk)
        job.refresh_from_db()
        importing.commit(job=job)
        importing.advance(job.pk)

    taken = seconds(work)
    if survey.responses.filter(scores__isnull=False, district__isnull=False).count() != _ROWS:
        raise RuntimeError("The import did not store every row.")
    return taken
