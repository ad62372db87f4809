"""The list of meetings, and one meeting's agenda, packet and minutes."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import meetings as actions
from plans.actions.optimistic_locking import version_of
from plans.models.meetings import Meeting
from plans.models.proposals import Status
from plans.queries.meetings import open_to_discussion
from plans.views.access import posted, reported, shown_on, system_view
from plans.views.committee.meeting_forms import AgendaForm, MinutesForm
from plans.views.downloading import attachment

_USUAL_COMMITTEES = ("Dispatch review committee", "Steering committee")


def _committees(member: Membership) -> list[str]:
    """Return the names to offer, the latest first."""
    used = member.system.meetings.values_list("committee", flat=True)
    return list(dict.fromkeys([*used, *_USUAL_COMMITTEES]))


def _find(member: Membership, number: int) -> Meeting:
    return get_object_or_404(member.system.meetings, number=number)


def _form_page(
    request: HttpRequest, template: str, form: AgendaForm | MinutesForm, **context: Any
) -> HttpResponse:
    """Show the form. After a refusal it keeps what was typed, and the next save goes through."""
    if form.is_bound and (meeting := context.get("meeting")):
        meeting.refresh_from_db()
        form.data = request.POST.copy()
        form.data["version"] = str(version_of(meeting))
    return render(request, template, {"form": form, **context}, status=400 if form.errors else 200)


@system_view(Permission.READ_PROPOSALS)
def meetings(request: HttpRequest, member: Membership) -> HttpResponse:
    context = {"meetings": member.system.meetings.filter(canceled=False)}
    return render(request, "committee/meetings.html", context)


@system_view(Permission.RECOMMEND, "GET", "HEAD", "POST")
def call(request: HttpRequest, member: Membership) -> HttpResponse:
    offered, committees = open_to_discussion(member.system), _committees(member)
    waiting = [proposal.number for proposal in offered if proposal.status == Status.SUBMITTED]
    initial = {"committee": committees[0], "proposals": waiting}
    form = AgendaForm(posted(request), offered=offered, initial=initial)
    if form.is_valid():
        with shown_on(form):
            given = form.cleaned_data
            meeting = actions.call_meeting(
                by=member,
                committee=given["committee"],
                day=given["day"],
                proposals=given["proposals"],
            )
            return redirect(meeting)
    return _form_page(request, "committee/agenda.html", form, committees=committees)


@system_view(Permission.READ_PROPOSALS)
def meeting_page(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    meeting = _find(member, number)
    context = {"meeting": meeting, "agenda": meeting.agenda()}
    return render(request, "committee/meeting.html", context)


@system_view(Permission.RECOMMEND, "GET", "HEAD", "POST")
def agenda(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    meeting = _find(member, number)
    initial = {
        "version": version_of(meeting),
        "committee": meeting.committee,
        "day": meeting.day,
        "proposals": [item.proposal.number for item in meeting.agenda()],
    }
    offered = open_to_discussion(member.system, meeting)
    form = AgendaForm(posted(request), offered=offered, initial=initial)
    if form.is_valid():
        with shown_on(form):
            given = form.cleaned_data
            actions.change_agenda(
                by=member,
                meeting=meeting,
                expected_version=given["version"],
                committee=given["committee"],
                day=given["day"],
                proposals=given["proposals"],
            )
            return redirect(meeting)
    context = {"meeting": meeting, "committees": _committees(member)}
    return _form_page(request, "committee/agenda.html", form, **context)


@system_view(Permission.RECOMMEND, "POST")
def cancel(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    meeting = _find(member, number)
    version = request.POST.get("version", "")
    with reported(request):
        expected = int(version) if version.isdecimal() and len(version) < 19 else 0
        actions.cancel_meeting(by=member, meeting=meeting, expected_version=expected)
        messages.success(request, "The meeting is canceled.")
    return redirect(meeting)


@system_view(Permission.RECOMMEND, "GET", "HEAD", "POST")
def minutes(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    meeting = _find(member, number)
    initial = {
        "version": version_of(meeting),
        "day": min(meeting.day, timezone.localdate()),
        "attendees": meeting.attendees,
        "minutes": meeting.minutes,
    }
    form = MinutesForm(posted(request), agenda=meeting.agenda(), initial=initial)
    if form.is_valid():
        with shown_on(form):
            given = form.cleaned_data
            actions.record_meeting(
                by=member,
                meeting=meeting,
                expected_version=given["version"],
                day=given["day"],
                attendees=given["attendees"],
                minutes=given["minutes"],
                recommendations=form.recommendations(),
            )
            messages.success(request, "Recorded. Each proposal now shows this meeting.")
            return redirect(meeting)
    return _form_page(request, "committee/minutes.html", form, meeting=meeting)


@system_view(Permission.READ_PROPOSALS)
def packet(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    from plans.exporting.packet import packet_pdf

    meeting = _find(member, number)
    name = f"{member.system.slug}-meeting-{meeting.day}.pdf"
    return attachment(name, packet_pdf(meeting), "application/pdf")
