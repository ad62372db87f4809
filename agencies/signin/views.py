from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account import views as allauth
from allauth.account.utils import get_next_redirect_url
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from agencies.reauthentication import challenge, question_page
from agencies.signin import demo, outbox, sso

View = Callable[..., HttpResponseBase]


class SignIn(allauth.LoginView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "examples": demo.offers().items(),
            "provider": sso.provider_name(),
        }


class ResetPassword(allauth.PasswordResetView):
    form_class = outbox.ResetForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"sends_mail": settings.RUNCARD_SENDS_MAIL}


def demo_sign_in(request: HttpRequest) -> HttpResponseBase:
    if not demo.demo_members().exists():
        raise Http404
    return _enter_demo(request)


@require_POST
def _enter_demo(request: HttpRequest) -> HttpResponseBase:
    chosen = request.POST.get("member")
    member = next((each for each in demo.demo_members() if str(each.pk) == chosen), None)
    if member is None:
        raise Http404
    login(request, member.user)
    home = member.system.get_absolute_url()
    wanted = get_next_redirect_url(request) or ""
    # A page of another example would be "not found" for this account.
    elsewhere = wanted.startswith("/s/") and not wanted.startswith(home)
    return redirect(home if elsewhere or wanted in ("", "/") else wanted)


@sensitive_post_parameters()
@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def reauthenticate(request: HttpRequest) -> HttpResponseBase:
    """Ask again before an account's own settings, and resume after the sign-on service."""
    if request.method == "POST":
        return challenge(request) or redirect(get_next_redirect_url(request) or "start")
    held = request.session.get(sso.HELD, {}).get(request.GET.get("held"))
    return question_page(request, held or {"action": request.get_full_path()})


@require_POST
def provider_sign_in(request: HttpRequest, provider_id: str) -> HttpResponseBase:
    try:
        return oidc.login(request, provider_id)
    except sso.PROVIDER_FAULTS as error:
        sso.log_failure(error)
        messages.error(request, sso.UNREACHABLE)
        return redirect("account_login")


def provider_callback(request: HttpRequest, provider_id: str) -> HttpResponseBase:
    """Finish a sign-on. allauth asks the provider for its addresses before it expects a fault."""
    try:
        return oidc.callback(request, provider_id)
    except sso.PROVIDER_FAULTS as error:
        sso.log_failure(error)
        return sso.unreachable_page(request)


def not_for_demo(view: View) -> View:
    """Refuse a view to shared accounts, which must stay open to the next visitor."""

    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if getattr(request.user, "is_demo", False):
            raise PermissionDenied("Demo accounts have no password and no authenticator app.")
        return view(request, **kwargs)

    return login_required(guarded)
