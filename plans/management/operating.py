"""What the operator's commands share."""

from argparse import ArgumentParser

from agencies.models import User
from plans.actions.mail import can_mail, send_waiting
from plans.management.base import RuncardCommand


def add_reason(parser: ArgumentParser) -> None:
    parser.add_argument("--reason", required=True, help="why; it goes in the audit log")


def find_account(email: str) -> User | None:
    return User.objects.filter(email__iexact=email.strip()).first()


def mail_notices(command: RuncardCommand) -> None:
    """Send the notices that the command raised, and say where they could not go."""
    if not can_mail():
        command.warn("The notices are on the site only, because RUNCARD_MAIL_URL is not set.")
        return
    for address, cause in send_waiting().failures:
        command.warn(f"Mail to {address} waits for `runcard send_notices`: {cause}")
