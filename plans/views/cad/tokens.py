"""API tokens: made, shown once, revoked."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from agencies.models import Agency, Membership
from agencies.models.tokens import Token
from agencies.roles import Permission
from plans.actions.tokens import issue_token, revoke_token, token_agencies
from plans.views.access import reported, system_view


class TokenForm(forms.Form):
    agency = forms.ModelChoiceField(Agency.objects.none(), empty_label=None)
    name = forms.CharField(max_length=100, label="What it is for", help_text="Such as: live CAD")
    may_write = forms.BooleanField(
        label="It may also confirm and reconcile deliveries",
        required=False,
        help_text="For the program that loads plans into CAD. This cannot be changed later.",
    )

    def __init__(self, data: Any, agencies: Any) -> None:
        # Those that load plans are the likeliest to need a token.
        likeliest = agencies.filter(kind__in=Agency.RECIPIENTS).first()
        super().__init__(data, initial={"agency": likeliest})
        self.fields["agency"].queryset = agencies  # type: ignore[attr-defined]


@never_cache
@system_view(Permission.READ_PLANS, "GET", "POST")
def token_list(request: HttpRequest, member: Membership) -> HttpResponse:
    agencies = token_agencies(member)
    active = agencies.filter(active=True)
    form, made = TokenForm(request.POST or None, active), None
    if form.is_valid():
        with reported(request):
            # Straight into this response: a session or a message would store the secret.
            made = issue_token(by=member, **form.cleaned_data)
            form = TokenForm(None, active)
    tokens = Token.objects.filter(agency__in=agencies).select_related("agency", "created_by__user")
    context = {
        "form": form,
        "made": made,
        "tokens": sorted(tokens, key=lambda token: token.revoked_at is not None),
        "api": request.build_absolute_uri(f"/api/v1/systems/{member.system.slug}"),
    }
    return render(request, "cad/tokens.html", context)


@system_view(Permission.READ_PLANS, "POST")
def revoke(request: HttpRequest, member: Membership, key: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=key, agency__in=token_agencies(member))
    revoke_token(by=member, token=token)
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("tokens", member.system.slug)
