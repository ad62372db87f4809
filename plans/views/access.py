"""Who is asking: every page of a system starts here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from agencies.models import Membership
from agencies.roles import Permission
from plans.domain.errors import NoPlanError, NotAllowed, OutOfDate, RuncardError

View = Callable[..., HttpResponseBase]


def memberships_of(request: HttpRequest) -> list[Membership]:
    if not request.user.is_authenticated:
        return []
    return list(Membership.objects.current().filter(user=request.user).order_by("system__name"))


def status_of(error: RuncardError) -> int:
    statuses = {NotAllowed: 403, NoPlanError: 404, OutOfDate: 409}
    return next((status for kind, status in statuses.items() if isinstance(error, kind)), 400)


def system_view(permission: Permission, *methods: str) -> Callable[[View], View]:
    """Guard a view, and call it as `view(request, member, ...)` in the system's time zone.

    Methods default to GET. To an outsider the system does not exist. An uncaught RuncardError
    becomes a page.
    """

    def decorate(view: View) -> View:
        allowed = require_http_methods([*methods] or ["GET", "HEAD"])(view)

        @wraps(view)
        def guarded(request: HttpRequest, system: str, **kwargs: Any) -> HttpResponseBase:
            memberships = memberships_of(request)
            member = next((m for m in memberships if m.system.slug == system), None)
            if member is None:
                raise Http404
            vars(request).update(member=member, memberships=memberships)
            with timezone.override(member.system.tz):
                try:
                    if not member.may(permission):
                        role = member.get_role_display()
                        raise NotAllowed(f"Your role, {role}, may not {permission.value}.")
                    return allowed(request, member, **kwargs)
                except RuncardError as error:
                    return render(
                        request, "refused.html", {"error": error}, status=status_of(error)
                    )

        return login_required(guarded)

    return decorate


@contextmanager
def reported(request: HttpRequest) -> Iterator[None]:
    """Show an action's refusal as a message and go on after the block. NotAllowed stays a 403."""
    try:
        yield
    except NotAllowed:
        raise
    except RuncardError as error:
        messages.error(request, str(error))


def posted(request: HttpRequest) -> Any:
    """Return a form's data, or None to leave the form unbound."""
    if request.method == "POST":
        return request.POST
    return None


@contextmanager
def shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Show an action's refusal as the form's error. NotAllowed stays a 403."""
    try:
        yield
    except NotAllowed:
        raise
    except RuncardError as error:
        form.add_error(None, str(error))


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Return what every template of a system knows: the member, the system and unread notices."""
    member: Membership | None = getattr(request, "member", None)
    if member is None:
        return {}
    return {
        "member": member,
        "system": member.system,
        "memberships": getattr(request, "memberships", []),
        "unread": member.notices.filter(read_at=None).count,
    }
