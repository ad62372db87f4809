"""Who has which role, and who is invited."""

from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers

from agencies.models import Membership
from agencies.models.invitations import Invitation
from agencies.roles import Permission
from plans.actions.invitations import (
    invite,
    invite_again,
    invite_with_agency,
    link_to_hand_over,
    revoke_invitation,
)
from plans.actions.mail import can_mail
from plans.actions.systems import check_may_appoint, save_member
from plans.views.access import posted, reported, shown_on, system_view
from plans.views.setup.editing import Editor
from plans.views.setup.forms import InvitationForm, RoleForm


class _InvitationForm(InvitationForm):
    """An invitation, with the person's agency where that is not listed yet."""

    agency_name = forms.CharField(label="New agency’s name", max_length=200, required=False)
    agency_code = forms.CharField(
        label="New agency’s short name",
        max_length=30,
        required=False,
        help_text="As in the table's columns and in CAD, such as SFD. It cannot be changed later.",
    )

    NEW_AGENCY = ("agency_name", "agency_code")

    def clean(self) -> dict[str, Any]:
        super().clean()
        typed = self.cleaned_data
        if not any(typed.get(name) for name in self.NEW_AGENCY):
            return typed
        if typed.get("agency"):
            self.add_error("agency", "Choose an agency or add a new one, not both.")
        for name in self.NEW_AGENCY:
            if typed.get(name) == "":
                self.add_error(name, "A new agency needs both a name and a short name.")
        return typed

    def person_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in self.NEW_AGENCY]

    def new_agency_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.NEW_AGENCY]

    def adds_agency(self) -> bool:
        return any(field.value() for field in self.new_agency_fields())

    def save(self) -> Invitation:
        typed = self.cleaned_data
        person = {"by": self.member, "email": typed["email"], "role": typed["role"]}
        if typed["agency_code"]:
            return invite_with_agency(
                **person, code=typed["agency_code"], name=typed["agency_name"]
            )
        return invite(**person, agency=typed["agency"])


def _invited(request: HttpRequest, member: Membership, invitation: Invitation) -> HttpResponse:
    if invitation.mail_due:
        messages.success(request, f"Invited {invitation}. A link goes to them by email.")
        return redirect("people", member.system.slug)
    # In this response alone: a message would keep it in a cookie or the session.
    link = link_to_hand_over(by=member, invitation=invitation)
    context = {"tab": "people", "invitation": invitation, "link": link}
    response = render(request, "setup/hand_over.html", context)
    add_never_cache_headers(response)
    return response


@system_view(Permission.MANAGE, "GET", "POST")
def people(request: HttpRequest, member: Membership) -> HttpResponse:
    form = _InvitationForm(posted(request), member=member)
    if form.is_valid():
        with shown_on(form):
            return _invited(request, member, form.save())
    everyone = member.system.memberships.select_related("user", "agency")
    invitations = Invitation.objects.unanswered().filter(system=member.system)
    context = {
        "tab": "people",
        "people": everyone.order_by("-active", "pk"),
        "invitations": invitations.select_related("agency"),
        "can_mail": can_mail(),
        "has_mail_server": settings.RUNCARD_SENDS_MAIL,
        "form": form,
    }
    return render(request, "setup/people.html", context)


@system_view(Permission.MANAGE, "GET", "POST")
def person(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    row = get_object_or_404(member.system.memberships, pk=number)
    check_may_appoint(member, row.role)
    save = partial(save_member, by=member, user=row.user)
    editor = Editor(row, RoleForm, save, reverse("people", args=[member.system.slug]))
    if row == member and request.method == "POST":
        # They may be giving up the right to see the list.
        editor.back = reverse("start")
    context = {"tab": "people", "heading": str(row), "subheading": row.user.email}
    return editor.respond(request, member, "setup/edit.html", context)


@system_view(Permission.MANAGE, "POST")
def change_invitation(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation, system=member.system, pk=number)
    with reported(request):
        if "again" in request.POST:
            return _invited(request, member, invite_again(by=member, invitation=invitation))
        if "revoke" in request.POST:
            revoke_invitation(by=member, invitation=invitation)
            messages.success(request, f"Revoked the invitation of {invitation.email}.")
    return redirect("people", member.system.slug)
