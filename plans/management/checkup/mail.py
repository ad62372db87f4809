"""Whether the mail server answers, and mail is getting through."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.core.mail import get_connection

from plans.actions.mail import one_line, waiting_mail
from plans.management.checkup.findings import Finding, ok, problem, warning

# The operator is waiting, and no message is at stake.
_PATIENCE = timedelta(seconds=30)


def check_mail_server() -> Iterator[Finding]:
    """Connect and sign in, without sending anything."""
    if not settings.RUNCARD_SENDS_MAIL:
        yield warning(
            "No mail is sent, not even password resets.", "Set RUNCARD_MAIL_URL in runcard.env."
        )
        return
    server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
    try:
        with get_connection(timeout=_PATIENCE.total_seconds()):
            pass
    except (OSError, ValueError) as error:
        cause = one_line(f"{type(error).__name__}: {error}")
        yield problem(
            f"The mail server at {server} cannot be used. {cause}",
            "Check RUNCARD_MAIL_URL, then try `runcard sendtestemail you@example.org`.",
        )
    else:
        yield ok(f"The mail server at {server} answers.")


def check_outbox() -> Iterator[Finding]:
    waiting = waiting_mail()
    if causes := [row.mail_error for row in waiting if row.mail_error]:
        yield problem(
            f"Mails that failed: {len(causes):,}. The last cause: {causes[-1]}",
            "Remove the cause. `runcard send_notices` tries again, and names each address.",
        )
    elif waiting:
        yield ok(f"Mails waiting to go: {len(waiting):,}.")
