"""Asking again who is at the keyboard, before a step that carries their signature.

The question is a page at the same address that holds everything typed as hidden fields, so
nothing is lost and two tabs cannot mix their forms up.
"""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from allauth.account.adapter import get_adapter
from allauth.account.authentication import AUTHENTICATION_METHODS_SESSION_KEY
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.cache import add_never_cache_headers
from django.views.decorators.debug import sensitive_variables

from agencies.models import User
from agencies.signin import sso

View = Callable[..., HttpResponseBase]

PASSWORD, METHOD = "reauthentication_password", "reauthentication_method"
_OURS = (PASSWORD, METHOD, "csrfmiddlewaretoken")


def recently_authenticated(request: HttpRequest) -> bool:
    """Tell whether the person has just proved who they are, by a provider's own time if any."""
    records = request.session.get(AUTHENTICATION_METHODS_SESSION_KEY, [])
    times = [record["at"] for record in records if record["method"] == "password"]
    last = max([*times, request.session.get(sso.CONFIRMED_AT, 0)])
    return time.time() - last < settings.ACCOUNT_REAUTHENTICATION_TIMEOUT


def reauthenticated(view: View) -> View:
    """Goes inside `@system_view`. A POST reaches the view only from someone who has just proved
    who they are. Demo accounts have nothing to prove it with, and pass.
    """

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method not in ("GET", "HEAD") and (question := challenge(request)):
            return question
        return view(request, *args, **kwargs)

    return guarded


@sensitive_variables()
def challenge(request: HttpRequest) -> HttpResponseBase | None:
    """Return the page to show instead, or None once the person is confirmed."""
    user = cast(User, request.user)
    form = request.POST.copy()
    password, method = form.get(PASSWORD), form.get(METHOD)
    for name in (PASSWORD, METHOD):
        form.pop(name, None)
    request.POST = form  # type: ignore[assignment]
    if user.is_demo or recently_authenticated(request):
        return None
    typed = [(name, value) for name in form if name not in _OURS for value in form.getlist(name)]
    held = {"action": request.get_full_path(), "typed": typed, "files": list(request.FILES)}
    error = ""
    if method == "provider" and sso.is_linked(user):
        return sso.ask_provider(request, held)
    if password is not None:
        try:
            if (
                get_adapter(request).authenticate(request, email=user.email, password=password)
                == user
            ):
                request.session[sso.CONFIRMED_AT] = time.time()
                return None
            error = "That is not your password."
        except ValidationError as refusal:
            error = " ".join(refusal.messages)
    return question_page(request, held, error)


def question_page(request: HttpRequest, held: dict[str, Any], error: str = "") -> HttpResponse:
    context = {
        **held,
        "error": error,
        "confirmed": recently_authenticated(request),
        "provider": sso.is_linked(cast(User, request.user)) and sso.provider_name(),
    }
    response = render(request, "account/confirm.html", context)
    add_never_cache_headers(response)
    if "HX-Request" in request.headers:
        response["HX-Retarget"] = response["HX-Reselect"] = "#main"
        response["HX-Reswap"] = "outerHTML show:window:top"
    return response
