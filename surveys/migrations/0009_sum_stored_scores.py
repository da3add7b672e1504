"""The running sums of the scores that were stored before there were any."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

_HOUR = {
    "postgresql": "floor(extract(epoch FROM r.submitted_at) / 3600)",
    # Days since the Julian epoch are never negative, so casting them rounds down.
    "sqlite": "CAST(julianday(substr(r.submitted_at, 1, 13) || ':30') * 24 AS INTEGER) - 58574100",
}


def sum_scores(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    groups = (
        ("place", "COALESCE(r.district_id, 0)", "COALESCE(r.mesh_250m, 0)", "NOT r.excluded"),
        ("hour", _HOUR[editor.connection.vendor], "0", "NOT r.excluded"),
        ("batch", "r.batch_id", "0", "NOT r.excluded AND r.batch_id IS NOT NULL"),
        ("excluded", "0", "0", "r.excluded"),
    )
    for kind, key, mesh, condition in groups:
        editor.execute(
            f"""
            INSERT INTO surveys_tally (
                survey_id, coefficients_id, key, mesh, kind, total, n, intensity_sum, intensity_square_sum,
                cv_count, cv_sum, n_not_felt, n_not_felt_counted, n_too_few
            )
            SELECT
                r.survey_id, s.coefficients_id, {key}, {mesh}, '{kind}', COUNT(*), COUNT(s.intensity),
                COALESCE(SUM(s.intensity), 0), COALESCE(SUM(s.intensity * s.intensity), 0),
                COUNT(s.cv), COALESCE(SUM(s.cv), 0),
                COUNT(CASE WHEN s.status = 'not_felt' THEN 1 END),
                COUNT(CASE WHEN s.status = 'not_felt' THEN s.intensity END),
                COUNT(CASE WHEN s.status = 'too_few_answers' THEN 1 END)
            FROM surveys_score s JOIN surveys_response r ON r.id = s.response_id
            WHERE {condition}
            GROUP BY 1, 2, 3, 4
            """
        )


class Migration(migrations.Migration):
    dependencies = [("surveys", "0008_running_sums")]
    operations = [migrations.RunPython(sum_scores, migrations.RunPython.noop)]
