from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.commands import sendtestemail
from django.core.validators import validate_email

from plans.actions.mail import one_line
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.management.base import RuncardCommand


class Command(RuncardCommand, sendtestemail.Command):
    help = "Try the mail settings by sending a message."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.RUNCARD_SENDS_MAIL:
            raise RuncardError("No mail is sent, because RUNCARD_MAIL_URL is not set.")
        for address in options["email"]:
            try:
                validate_email(address)
            except ValidationError:
                raise RuncardError(f"“{shorten(address)}” is not an email address.") from None
        server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
        try:
            super().handle(*args, **options)
        except (OSError, ValueError) as error:
            cause = one_line(f"{type(error).__name__}: {error}")
            raise RuncardError(f"The message was not sent through {server}. {cause}") from None
        self.stdout.write(f"The mail server at {server} took the message.")
