from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.management.base import RuncardCommand, get_system
from plans.management.output import write_whole


class Command(RuncardCommand):
    help = "Write the brief of these proposals as a PDF of at most two pages."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument("numbers", nargs="+", type=int, metavar="N", help="a proposal's number")
        parser.add_argument("--output", required=True, help="the PDF to write")

    def handle(self, *args: Any, **options: Any) -> None:
        from plans.exporting.brief import brief_pdf

        system, proposals = get_system(options["system"]), []
        for number in dict.fromkeys(options["numbers"]):
            proposal = system.proposals.filter(number=number).first()
            if proposal is None:
                raise RuncardError(f"{system.name} has no proposal {shorten(str(number))}.")
            proposals.append(proposal)
        write_whole(Path(options["output"]), brief_pdf(proposals, timezone.now()))
