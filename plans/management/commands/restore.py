from argparse import ArgumentParser
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.db import IntegrityError
from django.utils.timesince import timesince

from agencies.models import Membership, System, User
from agencies.models.invitations import Invitation
from agencies.models.tokens import Token
from plans.actions.backups.archive import made_at
from plans.actions.backups.restoring import restore
from plans.actions.mail import one_line
from plans.actions.operating import describe_plans, record_restore, set_next_plan
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.times import show_instant
from plans.management import installation
from plans.management.base import RuncardCommand, get_system
from plans.management.commands.verify import report_on_installation
from plans.management.operating import mail_notices
from plans.models.plans import next_plan_number


class Command(RuncardCommand):
    help = "Fill an empty installation from a backup, verify it, and say what to check."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--next-plan",
            action="append",
            default=[],
            metavar="SYSTEM=N",
            help="the number of the system's next plan, where later plans than the backup's exist",
        )
        parser.add_argument(
            "--no-notices",
            action="store_true",
            help="tell nobody: for a drill, or a move to another database that loses nothing",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        file, tell = Path(options["file"]), not options["no_notices"]
        numbers = [_next_plan(text) for text in options["next_plan"]]
        made = made_at(file)
        installation.refuse_later_release()
        installation.require_utf8()
        rows = restore(file, finish=lambda: self.record(made, numbers, tell=tell))
        age = timesince(made).replace("\N{NO-BREAK SPACE}", " ")
        self.stdout.write(
            f"Restored {rows:,} rows into {installation.location()}.\n"
            f"The backup is from {show_instant(made, UTC)}, {age} ago. "
            "Whatever was done after that is gone.\n"
            f"{installation.keep_settings()}\n"
        )
        for line in _checklist():
            self.stdout.write(line)
        try:
            report_on_installation(self)
        except CommandError:
            self.warn("No mail was sent yet. `runcard send_notices` sends it.")
            raise
        if tell:
            mail_notices(self)

    def record(self, made: datetime, numbers: list[tuple[str, int]], *, tell: bool) -> None:
        for system in System.objects.order_by("pk"):
            try:
                record_restore(system=system, made_at=made, tell=tell)
            except IntegrityError:
                # The rows are kept as evidence, and `verify` names the place.
                self.warn(f"The restore is not in the log of {system.slug}, which was altered.")
        for slug, number in numbers:
            set_next_plan(system=get_system(slug), number=number, reason="Restored from a backup")


def _next_plan(text: str) -> tuple[str, int]:
    slug, _, number = text.partition("=")
    if not (number.isascii() and number.isdecimal() and len(number) < 10):
        raise RuncardError(f"--next-plan takes SYSTEM=N, such as lake=7, not “{shorten(text)}”.")
    return slug, int(number)


def _checklist() -> Iterator[str]:
    """Yield what may have been published or revoked since the backup."""
    for system in System.objects.order_by("slug"):
        yield f"\n{one_line(system.name)} ({system.slug})"
        yield f"  {describe_plans(system)} The next will be plan {next_plan_number(system)}."
        yield (
            "  If that number was used after the backup, run "
            f"`runcard set_next_plan {system.slug} N --reason ...` before anyone publishes."
        )
        tokens = Token.objects.filter(agency__system=system, agency__active=True, revoked_at=None)
        yield from _listed(
            "  API tokens that work. Revoke again any that was revoked since:",
            [f"{token.agency.code}: {token.name}, ending {token.ending}" for token in tokens],
        )
        members = Membership.objects.current().filter(system=system)
        yield from _listed(
            "  People with access. Repeat any deactivation or change of role since:",
            [f"{member.user.email}, {member.get_role_display()}" for member in members],
        )
        yield from _listed(
            "  Invitations that can be accepted. Revoke again any that was revoked since:",
            [str(invitation) for invitation in Invitation.objects.usable().filter(system=system)],
        )
    yield from _listed(
        "\nOperators:", [user.email for user in User.objects.filter(is_staff=True, is_active=True)]
    )
    yield "\nPasswords and authenticator apps are as they were at the backup, too.\n\n"


def _listed(heading: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield heading
        yield from (f"    {one_line(line)}" for line in lines)
