"""Telling people. The notice is part of the action; the mail follows once that has committed."""

from collections.abc import Iterable

from django.utils import timezone

from agencies.models import Membership
from plans.actions.acting import Act
from plans.actions.mail import can_mail, one_line, send_after_commit
from plans.models import Notice

SUBJECT_LIMIT = 300


def notify(
    act: Act, members: Iterable[Membership], subject: str, body: str = "", path: str = ""
) -> None:
    subject = one_line(subject)[:SUBJECT_LIMIT]
    due = can_mail()
    raised = Notice.objects.bulk_create(
        Notice(to=member, at=act.now, subject=subject, body=body, path=path, mail_due=due)
        for member in dict.fromkeys(members)
    )
    if raised and due:
        send_after_commit()


def mark_read(*, by: Membership, first: int, last: int) -> None:
    """Mark notices by number, so that one which arrived after the page was shown stays unread."""
    by.notices.filter(pk__range=(first, last), read_at=None).update(read_at=timezone.now())
