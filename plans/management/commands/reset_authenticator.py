from argparse import ArgumentParser
from typing import Any

from plans.actions.operating import reset_authenticator
from plans.domain.codes import shorten
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.management import installation
from plans.management.base import RuncardCommand
from plans.management.operating import add_reason, find_account, mail_notices


class Command(RuncardCommand):
    help = "Remove the authenticator app of someone who has lost it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        add_reason(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require_current()
        email = clean_text(options["email"], "The email address")
        user = find_account(email)
        if user is None:
            raise RuncardError(f"“{shorten(email)}” has no account in {installation.location()}.")
        reset_authenticator(user=user, reason=options["reason"])
        self.stdout.write(
            f"Removed the authenticator app of {user.email}, in {installation.location()}. "
            "They sign in with their password, and then set up a new one."
        )
        mail_notices(self)
