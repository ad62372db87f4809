"""The periodic review's agenda, and its signed reports."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import reviews
from plans.queries.review_agenda import review_agenda
from plans.views.access import posted, reported, shown_on, system_view
from plans.views.downloading import attachment


class _SignatureForm(forms.Form):
    keep_rest = forms.CharField(
        label="Reason for keeping the items that are not decided",
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )
    note = forms.CharField(label="Summary", widget=forms.Textarea({"rows": 3, "data-keep": True}))
    next_review = forms.DateField(
        label="Next review by", widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )


@system_view(Permission.READ_PROPOSALS)
def agenda(request: HttpRequest, member: Membership) -> HttpResponse:
    form = _SignatureForm(initial={"next_review": timezone.localdate() + timedelta(days=365)})
    return _show(request, member, form)


def _show(request: HttpRequest, member: Membership, form: _SignatureForm) -> HttpResponse:
    context = {
        "agenda": review_agenda(member.system, timezone.now()),
        "form": form,
        "reports": member.system.review_reports.select_related("review").defer("document"),
    }
    return render(request, "committee/review.html", context, status=400 if form.errors else 200)


def _back(member: Membership, key: str) -> HttpResponse:
    anchor = f"#item-{key}" if key.isalnum() and key.isascii() else ""
    return redirect(reverse("periodic_review", args=[member.system.slug]) + anchor)


@system_view(Permission.DECIDE, "POST")
def keep(request: HttpRequest, member: Membership) -> HttpResponse:
    key = request.POST.get("key", "")
    with reported(request):
        reviews.keep_item(by=member, key=key, reason=request.POST.get("reason", ""))
        return _back(member, key)
    return _back(member, "")


@system_view(Permission.DECIDE, "POST")
def draft(request: HttpRequest, member: Membership) -> HttpResponse:
    with reported(request):
        key = request.POST.get("key", "")
        proposal = reviews.draft_item(by=member, key=key)
        if proposal is None:
            return _back(member, key)
        if proposal.entries():
            return redirect(proposal)
        # Only the director can say what these codes should be sent.
        messages.info(request, f"Click a cell to put a change into proposal {proposal.number}.")
        codes = request.POST.get("q", "")
        query = urlencode({"draft": str(proposal.number), "findings": "1", "q": codes})
        return redirect(f"{reverse('table', args=[member.system.slug])}?{query}")
    return _back(member, "")


@system_view(Permission.DECIDE, "POST")
def sign(request: HttpRequest, member: Membership) -> HttpResponse:
    form = _SignatureForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            expected = request.POST.get("agenda", "")
            report = reviews.sign_review(by=member, expected_digest=expected, **form.cleaned_data)
            messages.success(request, "The review is signed.")
            return redirect(report)
    return _show(request, member, form)


@system_view(Permission.READ_PROPOSALS)
def report(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    found = get_object_or_404(member.system.review_reports, number=number)
    return render(request, "committee/report.html", {"report": found, "signed": found.read()})


@system_view(Permission.READ_PROPOSALS)
def report_pdf(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    from plans.exporting.review_report import review_report_pdf

    found = get_object_or_404(member.system.review_reports, number=number)
    name = f"{member.system.slug}-review-{number}.pdf"
    return attachment(name, review_report_pdf(found), "application/pdf")
