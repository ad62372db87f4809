"""Sending the mail that actions leave behind, outside their transaction and their request."""

import logging
import re
import secrets
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import timedelta
from email.header import Header
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import connections, transaction
from django.db.models import Q, QuerySet
from django.dispatch import receiver
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from agencies.models import Membership, System
from agencies.models.invitations import EarlierLink, Invitation, hash_token
from agencies.models.mail import AccountMail
from agencies.signin import outbox
from plans.models import Notice

logger = logging.getLogger(__name__)

# A claim older than this belongs to a sender that died. A live one waits 30 minutes at most.
CLAIM_LASTS = timedelta(minutes=30, seconds=30)
# By then a notice is no longer news. It stays in its reader's list.
GIVE_UP_AFTER = timedelta(days=30)
# Whoever asked for a reset yesterday has asked again, or no longer expects it.
_GIVE_UP_RESETS_AFTER = timedelta(days=1)
TOKEN_BYTES = 32
# An error from a mail server can quote the message, link included.
_TOKEN_LIKE = re.compile(r"[\w-]{32,}")

_mailing = ContextVar("mailing", default=True)
_sender = ThreadPoolExecutor(max_workers=1, thread_name_prefix="mail")
# Apart, so that a reset does not wait behind a plan's notices at a slow server.
_account_sender = ThreadPoolExecutor(max_workers=1, thread_name_prefix="account-mail")

_Row = Invitation | Notice | AccountMail


@dataclass
class Sent:
    count: int = 0
    # (address, cause) of each mail that is still waiting.
    failures: list[tuple[str, str]] = field(default_factory=list)


@contextmanager
def without_mail() -> Iterator[None]:
    """Keep notices that are raised inside from ever being mailed. They reach people's lists."""
    token = _mailing.set(False)
    try:
        yield
    finally:
        _mailing.reset(token)


def is_mailing() -> bool:
    """Return False inside `without_mail`."""
    return _mailing.get()


def can_mail() -> bool:
    """Return whether a mail would go now: to a mail server, or in the demo to the console."""
    return is_mailing() and outbox.mail_is_set_up()


def send_after_commit() -> None:
    transaction.on_commit(lambda: _start(_sender, _send_untried), robust=True)


@receiver(outbox.queued)
def _send_account_mail_soon(**_: Any) -> None:
    if _is_in_memory():
        _send_untried_account_mail()
    else:
        transaction.on_commit(lambda: _start(_account_sender, _send_untried_account_mail))


def _is_in_memory() -> bool:
    # Django's in-memory outbox cannot be slow, and is read as soon as the action returns.
    return settings.EMAIL_BACKEND == "django.core.mail.backends.locmem.EmailBackend"


def _start(sender: ThreadPoolExecutor, send: Callable[[], Sent]) -> None:
    if _is_in_memory():
        send()
    else:
        sender.submit(_send_in_background, send)


def _send_in_background(send: Callable[[], Sent]) -> None:
    try:
        for address, cause in send().failures:
            logger.warning("Mail to %s waits for `runcard send_notices`: %s", address, cause)
    except Exception:
        logger.exception("Mail could not be sent. It waits for `runcard send_notices`.")
    finally:
        connections.close_all()


_DUE = Q(mail_due=True)
_UNTRIED = Q(mail_due=True, mail_error="")


def _send_untried() -> Sent:
    return _send(_systems_mail(_UNTRIED))


def _send_untried_account_mail() -> Sent:
    _drop_needless_account_mail()
    return _send(_account_mail(_UNTRIED))


def send_waiting(*, retry: bool = False) -> Sent:
    """Send what has not been tried, and with `retry` what has failed. Safe to run in parallel."""
    _drop_needless_account_mail()
    due = _DUE if retry else _UNTRIED
    return _send([*_account_mail(due), *_systems_mail(due)])


def waiting_mail() -> list[_Row]:
    """Return every mail that has yet to go."""
    return [*_account_mail(_DUE), *_systems_mail(_DUE)]


def _systems_mail(due: Q) -> list[_Row]:
    notices = Notice.objects.filter(
        due, at__gt=timezone.now() - GIVE_UP_AFTER, to__in=Membership.objects.current()
    )
    return [
        *Invitation.objects.usable().filter(due).select_related("system", "invited_by__user"),
        *notices.select_related("to__user", "to__system").order_by("pk"),
    ]


def _account_mail(due: Q) -> list[_Row]:
    return [mail for mail in AccountMail.objects.filter(due) if _is_wanted(mail)]


def _is_wanted(mail: AccountMail) -> bool:
    age = timezone.now() - mail.at
    if not mail.is_reset:
        return age < GIVE_UP_AFTER
    return age < _GIVE_UP_RESETS_AFTER and outbox.resettable_account(mail.email) is not None


def _drop_needless_account_mail() -> None:
    for mail in AccountMail.objects.all():
        if not _is_wanted(mail):
            mail.delete()


def _send(rows: Sequence[_Row]) -> Sent:
    sent = Sent()
    server = get_connection()
    for index, row in enumerate(rows):
        try:
            server.open()
        except Exception as error:
            # Waiting for a dead server once is enough.
            for waiting in rows[index:]:
                _record_failure(waiting, error, sent)
            break
        if not _claim(row):
            continue
        try:
            if not server.send_messages([_message_of(row)]):
                raise OSError("The mail server did not take the message.")
        except Exception as error:
            _record_failure(row, error, sent, mail_claimed_at=None)
            _close(server)
        else:
            _record_success(row)
            sent.count += 1
    _close(server)
    return sent


def _message_of(row: _Row) -> EmailMessage:
    if isinstance(row, AccountMail):
        return outbox.message_of(row)
    if isinstance(row, Invitation):
        return _invitation_mail(row)
    return _notice_mail(row)


def _stored(row: _Row) -> QuerySet[Any]:
    return type(row).objects.filter(pk=row.pk, mail_due=True)


def _record_success(row: _Row) -> None:
    if isinstance(row, AccountMail):
        row.delete()
    else:
        _stored(row).update(mail_due=False, mailed_at=timezone.now(), mail_error="")


def _claim(row: _Row) -> bool:
    """Take the row with one UPDATE, which only one of several senders can win."""
    now = timezone.now()
    free = Q(mail_claimed_at=None) | Q(mail_claimed_at__lt=now - CLAIM_LASTS)
    return bool(_stored(row).filter(free).update(mail_claimed_at=now))


def _record_failure(row: _Row, error: Exception, sent: Sent, **more: None) -> None:
    cause = one_line(_TOKEN_LIKE.sub("…", f"{type(error).__name__}: {error}"))[:300]
    _stored(row).update(mail_error=cause, **more)
    address = row.to.user.email if isinstance(row, Notice) else row.email
    sent.failures.append((address, cause))


def _close(server: Any) -> None:
    with suppress(Exception):
        server.close()


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _notice_mail(notice: Notice) -> EmailMessage:
    system = notice.to.system
    path = notice.path or reverse("notices", args=[system.slug])
    return _message(system, notice.to.user.email, notice.subject, path, notice=notice)


def new_link(invitation: Invitation) -> str:
    """Return a new path that accepts the invitation. Only a hash of it is kept.

    Links in earlier mails go on working. One that was passed on by hand is replaced.
    """
    token = secrets.token_urlsafe(TOKEN_BYTES)
    with transaction.atomic():
        stored = Invitation.objects.select_for_update().get(pk=invitation.pk)
        if stored.token_hash and stored.goes_by_mail:
            EarlierLink.objects.create(invitation=stored, token_hash=stored.token_hash)
        stored.token_hash = hash_token(token)
        stored.save(update_fields=["token_hash"])
    return reverse("invitation", args=[token])


def _invitation_mail(invitation: Invitation) -> EmailMessage:
    subject = f"{invitation.invited_by} invites you to Runcard"
    path = new_link(invitation)
    return _message(invitation.system, invitation.email, subject, path, invitation=invitation)


def _message(system: System, to: str, subject: str, path: str, **about: Any) -> EmailMessage:
    """Write a system's mail. `about` holds one row, under the name of its template."""
    [name] = about
    subject = one_line(f"[{system.name}] {subject}")
    if "=?" in subject:
        # Left as it is, a mail program would decode it into other text.
        subject = Header(subject, "utf-8").encode().replace("\n", "")
    with timezone.override(system.tz):
        context = {**about, "system": system, "link": settings.RUNCARD_URL + path}
        body = render_to_string(f"mail/{name}.txt", context)
    return EmailMessage(subject, body, to=[to], headers={"Auto-Submitted": "auto-generated"})
