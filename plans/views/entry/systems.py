"""Choosing a system, and setting up a new one."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from agencies.models import System, User
from agencies.models.systems import lower_case_slug
from plans.actions.systems import may_start_system, start_system
from plans.views.access import memberships_of, posted, shown_on
from plans.views.setup.forms import FIXED, time_zones


class FoundingForm(forms.Form):
    name = forms.CharField(label="Name", max_length=200, help_text="Such as your EMS agency's.")
    slug = forms.CharField(
        label="Short name",
        max_length=50,
        validators=[lower_case_slug],
        help_text=f"Lower-case letters, digits and hyphens. {FIXED}",
    )
    time_zone = forms.ChoiceField(label="Time zone", choices=time_zones)
    edition = forms.CharField(
        label="MPDS edition",
        max_length=50,
        help_text="The one that your call-takers use, such as v14. You import its codes later.",
    )

    def clean_slug(self) -> str:
        slug: str = self.cleaned_data["slug"]
        if System.objects.filter(slug=slug).exists():
            raise forms.ValidationError("Another system has this short name.")
        return slug


@login_required
@require_safe
def start(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    memberships = memberships_of(request)
    if len(memberships) == 1 and "all" not in request.GET:
        return redirect(memberships[0].system)
    context = {"memberships": memberships, "may_found": may_start_system(request.user)}
    return render(request, "setup/start.html", context)


@login_required
@require_http_methods(["GET", "POST"])
def found(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    if not may_start_system(request.user):
        raise PermissionDenied("Only a medical director or the operator sets up a system.")
    form = FoundingForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            system = start_system(by=request.user, **form.cleaned_data).system
            messages.success(request, f"{system} is set up, with you as its medical director.")
            return redirect("setup", system.slug)
    return render(request, "setup/found.html", {"form": form})
