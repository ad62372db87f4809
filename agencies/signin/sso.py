"""Single sign-on by OpenID Connect. It opens accounts that exist, and never makes one."""

import logging
import secrets
import time
from typing import Any, NoReturn

from allauth.account.signals import user_logged_in
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.models import SocialAccount, SocialLogin
from allauth.socialaccount.providers.base import AuthError
from django.conf import settings
from django.contrib import messages
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from agencies.models import User

logger = logging.getLogger("runcard.signin")

PROVIDER = "sso"
# No answer, an error or no JSON; or an answer that lacks what OpenID Connect requires.
PROVIDER_FAULTS = (OSError, KeyError)
# Session keys: when the person last proved who they are, and the forms that wait for that.
CONFIRMED_AT, HELD = "confirmed_at", "held_forms"
MOST_HELD = 5
UNREACHABLE = "The sign-on service could not be reached. Try again in a moment."


def provider_name() -> str:
    """Return the provider's name, or nothing where single sign-on is off."""
    return settings.RUNCARD_OIDC["name"] if settings.RUNCARD_OIDC else ""


def is_linked(user: User) -> bool:
    accounts = SocialAccount.objects.filter(user=user, provider=PROVIDER)
    return bool(settings.RUNCARD_OIDC) and accounts.exists()


def ask_provider(request: HttpRequest, held: dict[str, Any]) -> HttpResponseBase:
    """Have the provider ask for the person's credentials again, and keep their form meanwhile."""
    key = secrets.token_hex(8)
    waiting = list(request.session.get(HELD, {}).items())[1 - MOST_HELD :]
    request.session[HELD] = dict([*waiting, (key, held)])
    back = f"{reverse('account_reauthenticate')}?held={key}"
    provider = get_adapter(request).get_provider(request, PROVIDER)
    try:
        return provider.redirect(
            request, "redirect", next_url=back, auth_params={"prompt": "login", "max_age": "0"}
        )
    except PROVIDER_FAULTS as error:
        log_failure(error)
        messages.error(request, UNREACHABLE)
        return redirect(back)


def log_failure(cause: object) -> None:
    """Tell the operator why a sign-on failed. The person is told only that it did."""
    text = f"{type(cause).__name__}: {cause}" if isinstance(cause, Exception) else str(cause)
    if settings.RUNCARD_OIDC:
        text = text.replace(settings.RUNCARD_OIDC["secret"], "[hidden]")
    text = " ".join(text.split())[:500]
    if "invalid_client" in text or "unauthorized_client" in text:
        text += " Check RUNCARD_OIDC_CLIENT_SECRET, which may have expired, and the client ID."
    logger.error("Single sign-on failed: %s", text)


def unreachable_page(request: HttpRequest) -> HttpResponse:
    reason = f"{UNREACHABLE} If you have a Runcard password, it still works."
    return _failure_page(request, reason, status=503)


def _failure_page(request: HttpRequest, reason: str, status: int) -> HttpResponse:
    context = {"reason": reason}
    return render(request, "socialaccount/authentication_error.html", context, status=status)


def _claims(login: SocialLogin) -> dict[str, Any]:
    data = login.account.extra_data
    return {**data.get("userinfo", {}), **data.get("id_token", {})}


def _note_time_of_asking(request: HttpRequest, login: SocialLogin) -> None:
    asked = _claims(login).get("auth_time")
    if isinstance(asked, int | float):
        request.session[CONFIRMED_AT] = min(asked, time.time())


@receiver(user_logged_in)
def _after_sign_in(request: HttpRequest, sociallogin: SocialLogin | None = None, **_: Any) -> None:
    if sociallogin:
        _note_time_of_asking(request, sociallogin)


def _verified_address(login: SocialLogin) -> str | None:
    # Both claims from one source, so that neither vouches for the other's address.
    for claims in map(login.account.extra_data.get, ("userinfo", "id_token")):
        address = str((claims or {}).get("email") or "")
        if address and address.isascii():
            ours = address.lower().rpartition("@")[2] in settings.RUNCARD_OIDC_VERIFIED_DOMAINS
            verified = claims.get("email_verified", ours)
            return address.lower() if verified is True or verified == "true" else None
    return None


class ProviderAdapter(DefaultSocialAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest, sociallogin: SocialLogin) -> bool:
        return False

    def on_authentication_error(
        self,
        request: HttpRequest,
        provider: Any,
        error: str | None = None,
        exception: Exception | None = None,
        extra_context: dict[str, Any] | None = None,
    ) -> None:
        if error == AuthError.CANCELLED:
            return
        told = " ".join(request.GET.get(name, "") for name in ("error", "error_description"))
        log_failure(exception or told.strip() or "The answer belongs to no sign-on in progress.")
        if isinstance(exception, OSError):
            raise ImmediateHttpResponse(unreachable_page(request))

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        process = sociallogin.state.get("process")
        if process == "redirect":
            if sociallogin.is_existing and sociallogin.user == request.user:
                _note_time_of_asking(request, sociallogin)
        elif process == "connect":
            # Whoever found a browser signed in could otherwise add their own key to the account.
            _refuse(request, "Sign out, and then sign in through the sign-on service.")
        elif not sociallogin.is_existing:
            self._link(request, sociallogin)

    def _link(self, request: HttpRequest, login: SocialLogin) -> None:
        address = _verified_address(login)
        if address is None:
            _refuse(request, "The sign-on service did not confirm that the email address is yours.")
        user = User.objects.filter(email=address, is_active=True, is_demo=False).first()
        if user is None:
            _refuse(request, f"{address} has no account here. Ask your EMS agency to invite you.")
        if is_linked(user):
            _refuse(
                request,
                f"{address} belongs to another identity at the sign-on service. "
                "Ask the installation's operator to unlink it.",
            )
        login.connect(request, user)


def _refuse(request: HttpRequest, reason: str) -> NoReturn:
    raise ImmediateHttpResponse(_failure_page(request, reason, status=403))
