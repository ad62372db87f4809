"""Accepting an invitation, with a new account or with one's own."""

from typing import Any

from allauth.account.utils import perform_login
from django import forms
from django.contrib import messages
from django.contrib.auth.forms import BaseUserCreationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from agencies.models import User
from plans.actions.invitations import (
    UnusableInvitation,
    accept_invitation,
    account_of,
    find_invitation,
)
from plans.views.access import posted, shown_on


class NewcomerForm(BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["name"]
        labels = {"name": "Your name"}
        help_texts = {"name": "As it should stand on what you propose or approve."}
        widgets = {"name": forms.TextInput({"autocomplete": "name"})}


@sensitive_post_parameters()
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def accept(request: HttpRequest, token: str) -> HttpResponse:
    """Show an invitation, and accept it on a POST only: mail scanners follow links."""
    try:
        invitation = find_invitation(token)
    except UnusableInvitation as error:
        return render(request, "setup/invitation_unusable.html", {"error": error}, status=404)
    account = account_of(invitation)
    form: Any = None
    if account and request.user == account:
        form = forms.Form(posted(request))
    elif account is None and not request.user.is_authenticated:
        form = NewcomerForm(posted(request), instance=User(email=invitation.email))
    if form is not None and form.is_valid():
        with shown_on(form):
            member = accept_invitation(token=token, user=account or form.save(commit=False))
            messages.success(request, f"Welcome to {member.system}.")
            if account:
                return redirect(member.system)
            home = member.system.get_absolute_url()
            return perform_login(request, member.user, redirect_url=home)
    return render(request, "setup/invitation.html", {"invitation": invitation, "form": form})
