"""What a browser's session must satisfy: recent use, and the second factor where one is due."""

import time
from collections.abc import Callable
from typing import Any, cast

from allauth.account.authentication import AUTHENTICATION_METHODS_SESSION_KEY
from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added
from django.conf import settings
from django.contrib.auth import logout, user_logged_in
from django.contrib.sessions.backends.base import UpdateError
from django.contrib.sessions.exceptions import SessionInterrupted
from django.db.models import Exists, OuterRef
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.cache import patch_cache_control

from agencies.models import Membership, User
from agencies.signin.refusals import api_error, is_api, send_to
from agencies.storage import if_writable

LAST_SEEN = "last_seen"
ENROLLED = "enrolled_authenticator"
# The time of last use is written this many times in one time-out, and not on every request.
STEPS = 30


@receiver(user_logged_in)
def _start_clock(request: HttpRequest, **_: Any) -> None:
    request.session[LAST_SEEN] = time.time()
    # Nothing runs on a schedule, so old sessions go here.
    request.session.clear_expired()


@receiver(authenticator_added)
def _note_enrollment(request: HttpRequest, **_: Any) -> None:
    request.session[ENROLLED] = True


class SessionRules:
    """A request without a session cookie, as a token's is, costs nothing here."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if settings.SESSION_COOKIE_NAME not in request.COOKIES or not request.user.is_authenticated:
            if "HX-Request" in request.headers:
                return self._for_visitors_htmx(request)
            return self.get_response(request)
        refusal = _end_if_idle(request) or _demand_second_factor(request)
        is_noted = _note_use(request)
        response = refusal or self.get_response(request)
        if not is_noted:
            _note_use_in_cookie(request, response)
        if not response.has_header("Cache-Control"):
            patch_cache_control(response, private=True, no_cache=True)
        return response

    def _for_visitors_htmx(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        if response.get("Location", "").startswith(reverse("account_login")):
            return send_to(request, "account_login", "You are signed out.")
        return response


def _idle_seconds(request: HttpRequest) -> float:
    in_cookie = request.get_signed_cookie(LAST_SEEN, "0", salt=str(request.session.session_key))
    return time.time() - max(request.session.get(LAST_SEEN, 0), float(in_cookie or 0))


def _note_use(request: HttpRequest) -> bool:
    """Write the time of this request when it is due. Return False if the database refused it."""
    step = settings.RUNCARD_IDLE_MINUTES * 60 / STEPS
    if not request.user.is_authenticated or _idle_seconds(request) <= step:
        return True
    request.session[LAST_SEEN] = time.time()
    try:
        with if_writable("A session's time of last use"):
            request.session.modified = False
            request.session.save()
            return True
    except UpdateError:
        raise SessionInterrupted("The session ended in another request.") from None
    return False


def _note_use_in_cookie(request: HttpRequest, response: HttpResponseBase) -> None:
    """Keep a reader signed in while nothing can be written, since nobody could sign in again."""
    response.set_signed_cookie(
        LAST_SEEN,
        str(time.time()),
        salt=str(request.session.session_key),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def _end_if_idle(request: HttpRequest) -> HttpResponse | None:
    if _idle_seconds(request) <= settings.RUNCARD_IDLE_MINUTES * 60:
        return None
    logout(request)
    if is_api(request) or request.path_info.startswith("/accounts/"):
        return None
    why = f"You were signed out after {settings.RUNCARD_IDLE_MINUTES} minutes without use."
    return send_to(request, "account_login", why)


def _demand_second_factor(request: HttpRequest) -> HttpResponse | None:
    user = cast(User, request.user)
    # Demo accounts are shared, so one visitor's authenticator would lock out the next.
    if user.is_demo:
        return None
    has_app, required = (
        User.objects.filter(pk=user.pk)
        .values_list(
            Exists(Authenticator.objects.filter(user=OuterRef("pk"), type=Authenticator.Type.TOTP)),
            Exists(
                Membership.objects.current().filter(user=OuterRef("pk"), system__require_totp=True)
            ),
        )
        .get()
    )
    records = request.session.get(AUTHENTICATION_METHODS_SESSION_KEY, [])
    passed = ENROLLED in request.session or any(record["method"] == "mfa" for record in records)
    if has_app and not passed:
        # This session began before the app was set up, somewhere else.
        why = "Enter a code from your authenticator app to go on."
        steps = ["mfa_reauthenticate"]
    elif required and not has_app:
        why = "Your EMS system requires an authenticator app. Set one up to go on."
        steps = ["mfa_activate_totp", "account_reauthenticate"]
    else:
        return None
    if is_api(request):
        return api_error(403, "second_factor_required", why)
    if request.path_info in map(reverse, [*steps, "account_logout"]):
        return None
    if request.path_info.startswith("/accounts/oidc/"):
        return None
    return send_to(request, steps[0], why)
