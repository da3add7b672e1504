"""Stored questionnaires and coefficient sets cannot be updated.

SQLite drops a table's triggers when a migration rebuilds it: such a migration must create them again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

_TABLES = ("surveys_questionnaireversion", "surveys_coefficientversion")
_REFUSAL = "'a stored version never changes'"


def add_triggers(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    action = f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
    if editor.connection.vendor == "postgresql":
        editor.execute(
            "CREATE FUNCTION surveys_refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
            f"$$ BEGIN RAISE EXCEPTION {_REFUSAL} USING ERRCODE = 'restrict_violation'; END $$"
        )
        action = "EXECUTE FUNCTION surveys_refuse_change()"
    for table in _TABLES:
        editor.execute(f"CREATE TRIGGER {table}_fixed BEFORE UPDATE ON {table} FOR EACH ROW {action}")


def drop_triggers(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute("DROP FUNCTION surveys_refuse_change() CASCADE")
    else:
        for table in _TABLES:
            editor.execute(f"DROP TRIGGER {table}_fixed")


class Migration(migrations.Migration):
    dependencies = [("surveys", "0001_initial")]
    operations = [migrations.RunPython(add_triggers, drop_triggers)]
