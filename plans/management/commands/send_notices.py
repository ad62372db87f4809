from typing import Any

from django.core.management import CommandError

from plans.actions.mail import Sent, can_mail, send_waiting
from plans.actions.reminders import raise_reminders
from plans.management import installation, jobs
from plans.management.base import RuncardCommand


class Command(RuncardCommand):
    help = "Raise the reminders that are due, and send all waiting mail. Run it every hour."

    def handle(self, *args: Any, **options: Any) -> None:
        installation.require_system()
        self.stderr.write(f"Using {installation.location()}.", style_func=str)
        raised = raise_reminders()
        jobs.note_run(jobs.SEND_NOTICES)
        sent = send_waiting(retry=True) if can_mail() else Sent()
        if not can_mail():
            self.warn(
                "No mail is sent, because RUNCARD_MAIL_URL is not set. Reminders wait for it."
            )
        self.stdout.write(
            f"Reminders raised: {raised}. Mails sent: {sent.count}. Failed: {len(sent.failures)}."
        )
        for address, cause in sent.failures:
            self.warn(f"{address}: {cause}")
        if sent.failures:
            raise CommandError("Some mail could not be sent. The next run tries it again.")
