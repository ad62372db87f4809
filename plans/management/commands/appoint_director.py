from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.urls import reverse

from agencies.models import User
from agencies.signin.outbox import reset_link
from plans.actions.operating import appoint_director
from plans.domain.drafting.validation import clean_text
from plans.management import installation
from plans.management.base import RuncardCommand, get_system
from plans.management.operating import add_reason, find_account, mail_notices


class Command(RuncardCommand):
    help = "Make a new or existing account a system's medical director."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument("email")
        add_reason(parser)
        parser.add_argument("--name", help="for a new account; default: its address")

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require_current()
        system = get_system(options["system"])
        email = clean_text(options["email"], "The email address").strip().lower()
        user = find_account(email)
        is_new = user is None
        if user is None:
            user = User(email=email, name=options["name"] or email)
            user.set_unusable_password()
        elif options["name"] not in (None, user.name):
            self.warn(f"The account exists, and keeps its name: {user}.")
        appoint_director(system=system, user=user, reason=options["reason"])
        self.stdout.write(
            f"{user.email} is a medical director of {system}, in {installation.location()}."
        )
        if is_new:
            self.stdout.write(
                "The account is new. Give them this link to choose a password. "
                f"It works once, for an hour:\n{reset_link(user)}\n"
                f"Later they can ask for one at {settings.RUNCARD_URL}"
                f"{reverse('account_reset_password')}, or you can run `runcard changepassword`."
            )
        mail_notices(self)
