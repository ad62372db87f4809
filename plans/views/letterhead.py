"""The page where staff set how the PDF appendix is headed."""

from base64 import b64encode

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.letterheads import LOGO_BYTES, save_letterhead
from plans.models import Plan
from plans.queries.masthead import masthead_of
from plans.views.access import posted, shown_on, system_view


class _LetterheadForm(forms.Form):
    logo = forms.FileField(
        required=False,
        help_text="A PNG or JPEG picture. It is printed about an inch high.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label="Print no logo", required=False)
    replaces = forms.CharField(
        label="What the first plan supersedes",
        required=False,
        max_length=200,
        help_text="Such as “Policy 12, effective Jul 1, 2023”. Later plans name the one before.",
    )

    def chosen_logo(self) -> bytes | None:
        if upload := self.cleaned_data["logo"]:
            return upload.read(LOGO_BYTES + 1)
        if self.cleaned_data["remove_logo"]:
            return b""
        return None


@system_view(Permission.MANAGE, "GET", "HEAD", "POST")
def letterhead(request: HttpRequest, member: Membership) -> HttpResponse:
    held = masthead_of(member.system)
    form = _LetterheadForm(
        posted(request), request.FILES or None, initial={"replaces": held.replaces}
    )
    if form.is_valid():
        with shown_on(form):
            replaces = form.cleaned_data["replaces"]
            save_letterhead(by=member, replaces=replaces, logo=form.chosen_logo())
            messages.success(request, "Saved. Every plan's PDF now has this letterhead.")
            return redirect(request.path)
    context = {
        "form": form,
        "tab": "letterhead",
        "logo": b64encode(held.logo).decode(),
        "latest": Plan.objects.of(member.system).live().first(),
    }
    return render(request, "letterhead/form.html", context, status=400 if form.errors else 200)


urlpatterns = [path("settings/letterhead/", letterhead, name="letterhead")]
