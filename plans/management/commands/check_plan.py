from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from plans.domain.checks import ERROR, check_content, gather
from plans.domain.errors import RuncardError
from plans.importing.proposal.standalone_plan import content_of
from plans.management.base import RuncardCommand, get_instant, get_system
from plans.management.proposals import get_proposal
from plans.management.tables import add_table_options, read_file
from plans.models import Plan
from plans.queries.check_report import report_on, report_on_plan
from plans.queries.draft_content import proposal_contents


class Command(RuncardCommand):
    help = "Run the safety checks on the plan in force, a proposal or a table, and print JSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system", nargs="?")
        parser.add_argument("--file", help="a table to check in place of a system's plan")
        which = parser.add_mutually_exclusive_group()
        which.add_argument("--at", help="ISO time; without an offset, in the system's time zone")
        which.add_argument("--proposal", type=int, metavar="N", help="with this proposal in it")
        add_table_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if (options["system"] is None) == (options["file"] is None):
            raise RuncardError("Name a system, or give --file FILE, but not both.")
        found = self._of_system(options) if options["file"] is None else self._of_file(options)
        self.write_json(found)
        if any(finding["severity"] == ERROR for finding in found):
            raise CommandError("An error stops this from being published.", returncode=1)

    def _of_file(self, options: dict[str, Any]) -> list[dict[str, Any]]:
        if options["at"] is not None or options["proposal"] is not None:
            raise RuncardError("--at and --proposal go with a system, not with --file.")
        content = content_of(read_file(options["file"], options, self.warn))
        if not content.rules:
            raise RuncardError(
                f"{options['file']} has no responses to check. "
                "Name their columns with --map 'COLUMN=RESPONDER'."
            )
        hits = check_content(content)
        # A printed table seldom has a fallback: that is chosen when it is imported.
        others = [hit for hit in hits if hit.check != "no-fallback"]
        if len(others) < len(hits):
            self.warn("The table has no fallback. It will need one before it can be published.")
        return [finding.to_json() for finding in gather(others, content.code_list)]

    def _of_system(self, options: dict[str, Any]) -> list[dict[str, Any]]:
        system = get_system(options["system"])
        if options["proposal"] is None:
            plan = Plan.objects.in_force(system, get_instant(system, options["at"]))
            report = report_on_plan(system, plan)
        else:
            proposal = get_proposal(system, options["proposal"])
            before, after = proposal_contents(proposal)
            report = report_on(system, after, before, proposal)
        return [
            *({**f.to_json(), "new": f in report.new, "accepted": None} for f in report.open),
            *({**f.to_json(), "new": False, "accepted": by.reason} for f, by in report.accepted),
        ]
