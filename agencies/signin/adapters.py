"""Where Runcard's sign-in differs from allauth's."""

import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from agencies.models import User
from agencies.reauthentication import recently_authenticated
from agencies.signin import outbox

logger = logging.getLogger("runcard.signin")


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "That email address and password do not match.",
        "too_many_login_attempts": "Too many failed attempts. Try again in five minutes.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_reauthentication_required(self, **kwargs: Any) -> bool:
        return not recently_authenticated(self.request)

    def get_reauthentication_methods(self, user: User) -> list[dict[str, Any]]:
        """Runcard's own page comes first: it also serves accounts that have no password."""
        own = {
            "id": "reauthenticate",
            "description": "Use your password",
            "url": reverse("account_reauthenticate"),
        }
        methods = super().get_reauthentication_methods(user)
        return [own, *(method for method in methods if method["id"] == "mfa_reauthenticate")]

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth counts per Host header, which would give each server and port its own count.
        return str(credentials.get("email", "")).lower()

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        # Without the address that was typed, which is sometimes the password.
        logger.info("Wrong password from %s", self.get_client_ip(request))

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """Queue allauth's notices, such as that a password was changed."""
        context = {**context, "email": email, "site_url": settings.RUNCARD_URL}
        message = self.render_mail(template_prefix, email, context)
        outbox.queue(email, subject=message.subject, body=message.body)

    def is_safe_url(self, url: str) -> bool:
        return url_has_allowed_host_and_scheme(url, {self.request.get_host()})
