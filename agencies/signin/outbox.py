"""Mail about accounts. It waits in the outbox, so that no request waits for a mail server."""

from typing import Any

from allauth.account.forms import ResetPasswordForm, default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.core.mail import EmailMessage
from django.dispatch import Signal
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from agencies.models import User
from agencies.models.mail import AccountMail

queued = Signal()


def mail_is_set_up() -> bool:
    """Return whether mail goes anywhere: to a mail server, or in the demo to the console."""
    return settings.RUNCARD_SENDS_MAIL or settings.RUNCARD_DEMO or settings.DEBUG


def queue(email: str, **fields: Any) -> None:
    if mail_is_set_up():
        AccountMail.objects.create(email=email, at=timezone.now(), **fields)
        queued.send(AccountMail)


class ResetForm(ResetPasswordForm):
    """Does the same work for every address. Only the sender looks for its account."""

    def clean_email(self) -> str:
        return self.cleaned_data["email"].lower()

    def save(self, request: HttpRequest, **_: Any) -> str:
        queue(self.cleaned_data["email"], is_reset=True)
        return self.cleaned_data["email"]


def resettable_account(email: str) -> User | None:
    return User.objects.filter(email__iexact=email, is_active=True, is_demo=False).first()


def reset_link(user: User) -> str:
    key = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    return settings.RUNCARD_URL + reverse("account_reset_password_from_key", kwargs=key)


def message_of(mail: AccountMail) -> EmailMessage:
    """Write the mail. A reset's link is good for an hour from now."""
    headers = {"Auto-Submitted": "auto-generated"}
    if not mail.is_reset:
        return EmailMessage(mail.subject, mail.body, to=[mail.email], headers=headers)
    user = resettable_account(mail.email)
    if user is None:
        raise LookupError("The account has been deactivated.")
    context = {"site_url": settings.RUNCARD_URL, "password_reset_url": reset_link(user)}
    subject, body = (
        render_to_string(f"account/email/password_reset_key_{part}.txt", context).strip()
        for part in ("subject", "message")
    )
    subject = settings.ACCOUNT_EMAIL_SUBJECT_PREFIX + subject
    return EmailMessage(subject, body, to=[user.email], headers=headers)
