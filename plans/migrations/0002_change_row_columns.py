from django.db import migrations, models
from django.db.models import Value
from django.db.models.functions import Left, StrIndex, Substr

TABLES = ("assignment", "historicalassignment", "override", "historicaloverride")
COLUMNS = {"responder": {}, "zone": {"blank": True}, "target": {}}


def before_the_bar(text):
    return Left(text, StrIndex(text, Value("|")) - 1)


def after_the_bar(text):
    return Substr(text, StrIndex(text, Value("|")) + 1)


def fill_from_keys(apps, schema_editor):
    rest = after_the_bar("key")
    for name in TABLES:
        rows = apps.get_model("plans", name).objects.using(schema_editor.connection.alias)
        rows.filter(key__regex=r"\|.*\|").update(
            responder=before_the_bar("key"), zone=before_the_bar(rest), target=after_the_bar(rest)
        )


class Migration(migrations.Migration):
    dependencies = [
        ('plans', '0001_initial'),
    ]

    operations = [
        *(
            migrations.AddField(
                model_name=table,
                name=column,
                field=models.CharField(default="", editable=False, max_length=120, **options),
            )
            for table in TABLES
            for column, options in COLUMNS.items()
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(fields=["target"], name="assignment_target"),
        ),
        migrations.AddIndex(
            model_name="override",
            index=models.Index(fields=["target"], name="override_target"),
        ),
        migrations.RunPython(fill_from_keys, migrations.RunPython.noop),
    ]
