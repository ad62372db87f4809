import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import transaction

from agencies.models import System
from config import server
from plans import examples
from plans.domain.errors import RuncardError
from plans.management import installation
from plans.management.base import RuncardCommand

HOST = "127.0.0.1"


class Command(RuncardCommand):
    help = "Load the example systems, once, and serve them on this machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000")
        parser.add_argument("--no-serve", action="store_true", help="only load the examples")

    def handle(self, *args: Any, **options: Any) -> None:
        if not (installation.is_empty() or installation.is_demo()):
            raise RuncardError(
                f"A real installation is in {installation.location()}, and the demo would open "
                f"it to anyone. {installation.ELSEWHERE}"
            )
        if options["no_serve"]:
            self.load()
            self.stdout.write(f"The examples are in {installation.location()}.")
            return
        if settings.SECURE_SSL_REDIRECT:
            raise RuncardError("The demo is for this machine only. Unset RUNCARD_URL.")
        # Before the wait, and again after it.
        _, port = server.claim_port(HOST, options["port"])
        url = f"http://{HOST}:{port}"
        self.load()
        server.claim_port(HOST, port)
        # Forked workers inherit the settings, and spawned ones the environment.
        settings.RUNCARD_DEMO, settings.RUNCARD_URL = True, url
        os.environ.update(RUNCARD_DEMO="1", RUNCARD_URL=url)

        def ready() -> None:
            self.stdout.write(f"The Runcard demo is at {url}/  (Ctrl+C stops it)")
            self.stdout.flush()

        server.run(HOST, port, workers=1, threads=server.THREADS, ready=ready)

    def load(self) -> None:
        """Load each example that is not loaded yet."""
        slugs = examples.example_slugs()
        if not slugs and not installation.is_demo():
            raise RuncardError(
                "This copy of Runcard has no examples. `runcard setup` starts a real installation."
            )
        installation.migrate()
        for slug in slugs:
            with transaction.atomic():
                if not System.objects.filter(slug=slug).exists():
                    self.stderr.write(f"Loading {slug}…", style_func=str)
                    examples.load_example(slug, warn=lambda line: self.warn(f"  {line}"))
