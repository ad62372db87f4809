from typing import Any

from django.apps import AppConfig
from django.core.management import call_command
from django.db.models.signals import post_migrate


class PlansConfig(AppConfig):
    name = "plans"

    def ready(self) -> None:
        post_migrate.connect(_finish_schema, sender=self)


def _finish_schema(using: str, **_: Any) -> None:
    """Install the parts of the schema that are in no migration."""
    from plans.models import triggers

    call_command("createcachetable", database=using, verbosity=0)
    triggers.install(using)
