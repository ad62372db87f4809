from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from agencies.models import Membership
from plans.actions.reconciliations import record_reconciliation
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.text import join_truncated
from plans.exporting.catalogue import find_profile, profiles_of
from plans.exporting.exportable import require_live
from plans.exporting.reconciling import Result, read_as, reconcile
from plans.exporting.reconciling.causes import group_by_cause
from plans.exporting.reconciling.repairs import OWN_DOWNLOAD, is_own_download, repair_file
from plans.importing.files import read_path
from plans.management.base import RuncardCommand, get_system
from plans.management.output import write_whole
from plans.management.plans import add_plan_options, chosen_plan
from plans.management.tables import add_table_options, answers_from
from plans.models import Delivery, Plan
from plans.queries.delivery_status import scope_of
from plans.queries.periods import open_periods

_CAUSES_SHOWN = 10


class Command(RuncardCommand):
    help = "Compare what a CAD system holds with a plan. Exits 1 where they differ."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument(
            "file", help="in a profile's layout, or any table that read_table reads"
        )
        parser.add_argument("--profile", help="default: recognized from the file's headings")
        parser.add_argument("--zone", default="", help="with a profile: the file's one zone")
        add_plan_options(parser)
        parser.add_argument(
            "--record-as", metavar="EMAIL", help="keep the result, and count it toward the delivery"
        )
        parser.add_argument("--agency", help="with --record-as: whose CAD; default: that person's")
        parser.add_argument("--repairs", metavar="FILE", help="write just the rows that mend CAD")
        add_table_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        system = get_system(options["system"])
        plan = chosen_plan(system, options)
        require_live(plan)
        profiles = profiles_of(system)
        profile = find_profile(profiles, options["profile"])
        recording = _recording(plan, options["record_as"], options["agency"])
        path, answers = Path(options["file"]), answers_from(options)
        grid = read_as(
            profile, lambda encoding: read_path(path, encoding=answers.encoding or encoding)
        )
        # A pipe has been read by now, and cannot be read again.
        data = path.read_bytes() if path.is_file() else b""
        result = reconcile(
            plan,
            grid,
            profile=profile,
            candidates=profiles.values(),
            zone=options["zone"],
            answers=answers,
        )
        if recording:
            by, delivery = recording
            record_reconciliation(
                by=by, result=result, delivery=delivery, file_name=path.name, data=data
            )
            result = result.within(scope_of(delivery.agency_id))
        self._describe(result, data)
        if recording:
            self._describe_delivery(Delivery.objects.get(pk=delivery.pk))
        if options["repairs"]:
            self._write_repairs(result, Path(options["repairs"]))
        self.write_json(result.comparison.to_json())
        if result.comparison.entries:
            raise CommandError(result.verdict, returncode=1)
        self.warn(result.verdict)

    def _describe(self, result: Result, data: bytes) -> None:
        comparison = result.comparison
        for warning in comparison.warnings:
            self.warn(warning)
        if is_own_download(result, data):
            self.warn(OWN_DOWNLOAD)
        layout = f"the profile {comparison.profile}" if comparison.profile else "a response table"
        only = f" It holds only: {comparison.scope}." if comparison.scope else ""
        self.warn(f"Read as {layout}; {comparison.compared:,} entries compared.{only}")
        if outside := comparison.outside_names:
            self.warn(
                f"Outside the plan's business, and no difference: {join_truncated(outside, 20)}."
            )
        for cause in group_by_cause(comparison.to_json())[:_CAUSES_SHOWN]:
            self.warn(f"{len(cause.entries):,} × {cause.text}: {join_truncated(cause.codes, 4)}.")

    def _describe_delivery(self, delivery: Delivery) -> None:
        self.warn(f"{delivery}: {delivery.stage.lower()}.")
        for gap in delivery.not_covered:
            self.warn(f"Left to prove: {gap['message']}")

    def _write_repairs(self, result: Result, path: Path) -> None:
        if repairs := repair_file(result):
            write_whole(path, repairs)
        else:
            self.warn(f"No row would repair anything, so {path} was not written.")


def _recording(
    plan: Plan, email: str | None, agency: str | None
) -> tuple[Membership, Delivery] | None:
    if email is None:
        if agency:
            raise RuncardError("--agency needs --record-as, to say who is recording the result.")
        return None
    members = Membership.objects.current().filter(system=plan.system)
    member = members.filter(user__email__iexact=email).first()
    if member is None:
        raise RuncardError(f"{plan.system} has no member “{shorten(email)}”.")
    code = agency or (member.agency.code if member.agency else "")
    starts = [period.starts for period in open_periods(plan.system, timezone.now())]
    due = plan.deliveries.filter(starts_at__in=starts, cancelled=False)
    delivery = due.filter(agency__code__iexact=code).first()
    if delivery is None:
        codes = ", ".join(dict.fromkeys(due.values_list("agency__code", flat=True)))
        raise RuncardError(
            f"Name a recipient of plan {plan.number} with --agency: {codes or 'it has none now'}."
        )
    return member, delivery
