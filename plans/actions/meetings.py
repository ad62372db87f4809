"""Setting a committee's agenda, and recording what it recommended."""

from collections.abc import Collection, Mapping
from datetime import date

from django.db.models import Max, Q

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.actions import decisions
from plans.actions.acting import Act, acting, validate
from plans.actions.notices import notify
from plans.actions.optimistic_locking import version_of
from plans.actions.proposal_steps import others
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.models.meetings import Meeting, MeetingItem
from plans.models.proposals import Status
from plans.queries.meetings import open_to_discussion

MINUTES_LIMIT = 50_000


def call_meeting(
    *, by: Membership, committee: str, day: date, proposals: Collection[int]
) -> Meeting:
    """Put these proposals, by number, before a new meeting."""
    with acting(by, Permission.RECOMMEND) as act:
        last = act.system.meetings.aggregate(last=Max("number"))["last"] or 0
        meeting = Meeting(system=act.system, number=last + 1)
        return _set_agenda(act, meeting, committee, day, proposals, "Called a meeting")


def change_agenda(
    *,
    by: Membership,
    meeting: Meeting,
    expected_version: int,
    committee: str,
    day: date,
    proposals: Collection[int],
) -> Meeting:
    with acting(by, Permission.RECOMMEND) as act:
        meeting = _current(act, meeting, expected_version)
        _require_not_held(meeting)
        return _set_agenda(act, meeting, committee, day, proposals, "Changed the agenda")


def cancel_meeting(*, by: Membership, meeting: Meeting, expected_version: int) -> None:
    with acting(by, Permission.RECOMMEND) as act:
        meeting = _current(act, meeting, expected_version)
        _require_not_held(meeting)
        meeting.canceled = True
        act.save(meeting, "Canceled")
        _announce(act, meeting, "meeting.canceled", f"Canceled the meeting: {meeting}")


def record_meeting(
    *,
    by: Membership,
    meeting: Meeting,
    expected_version: int,
    day: date,
    attendees: str,
    minutes: str,
    recommendations: Mapping[int, str],
) -> Meeting:
    """Record a meeting, or correct its record. `recommendations` are by proposal number."""
    with acting(by, Permission.RECOMMEND) as act:
        meeting = _current(act, meeting, expected_version)
        if day > act.now.astimezone(act.system.tz).date():
            raise RuncardError("That date is still to come. Give the day that the committee met.")
        items = {item.proposal.number: item for item in meeting.agenda()}
        if unknown := recommendations.keys() - items.keys():
            raise OutOfDate(f"Proposal {min(unknown)} is not on this meeting's agenda.")
        what = "Corrected the minutes" if meeting.held else "Recorded the minutes"
        meeting.day, meeting.held = day, True
        meeting.attendees = clean_text(attendees, "Who attended", required=True)
        meeting.minutes = clean_text(minutes, "The minutes", limit=MINUTES_LIMIT)
        act.save(meeting, what)
        for number, text in recommendations.items():
            _recommend(act, items[number], text)
        _announce(act, meeting, "meeting.recorded", f"{what}: {meeting}")
        return meeting


def _current(act: Act, meeting: Meeting, expected_version: int) -> Meeting:
    """Return the meeting as it is now, unless someone changed it after this person opened it."""
    found = act.system.meetings.filter(pk=meeting.pk).first()
    if found is None:
        raise NotAllowed("This meeting belongs to another system.")
    if found.canceled:
        raise OutOfDate("This meeting was canceled, so nothing was saved.")
    if version_of(found) != expected_version:
        raise OutOfDate(
            "Someone changed this meeting while you had it open, so nothing was saved. "
            "Compare what you typed with the record, and save again."
        )
    return found


def _require_not_held(meeting: Meeting) -> None:
    if meeting.held:
        raise RuncardError("This meeting has been held, so its agenda stays as it was.")


def _set_agenda(
    act: Act, meeting: Meeting, committee: str, day: date, numbers: Collection[int], what: str
) -> Meeting:
    meeting.committee = clean_text(committee, "The committee's name", limit=120, required=True)
    meeting.day = day
    validate(meeting)
    act.save(meeting, what)
    offered = {proposal.number: proposal for proposal in open_to_discussion(act.system, meeting)}
    if unknown := set(numbers) - offered.keys():
        raise OutOfDate(f"Proposal {min(unknown)} is no longer waiting, so nothing was saved.")
    items = {item.proposal_id: item for item in meeting.items.all()}
    for number, proposal in offered.items():
        item = items.get(proposal.pk)
        if number in numbers and proposal.submitted_at:
            item = item or MeetingItem(meeting=meeting, proposal=proposal)
            item.on_agenda, item.submitted_at = True, proposal.submitted_at
            act.save(item, what)
        elif item and item.on_agenda:
            item.on_agenda = False
            act.save(item, what)
    _announce(act, meeting, "meeting.called", f"{what}: {meeting}")
    return meeting


def _recommend(act: Act, item: MeetingItem, text: str) -> None:
    text = clean_text(text, f"The recommendation on proposal {item.proposal.number}")
    if text == item.recommendation:
        return
    item.recommendation = text
    act.save(item, "Recorded the recommendation")
    # It goes beside the signature only while the director has the version that was discussed.
    if text and item.proposal.status == Status.SUBMITTED and not item.edited_since:
        decisions.recommend(by=act.member, proposal=item.proposal, recommendation=text)


def _announce(act: Act, meeting: Meeting, action: str, summary: str) -> None:
    """Record the meeting as it now stands, and tell the committee and the districts concerned."""
    agenda = meeting.agenda()
    details = {
        "meeting": meeting.number,
        "attendees": meeting.attendees,
        "minutes": meeting.minutes,
        "recommendations": {str(item.proposal.number): item.recommendation for item in agenda},
    }
    act.record(action, summary, details=details)
    districts = [item.proposal.agency_id for item in agenda if item.proposal.agency_id]
    concerned = Q(role__in=[Role.DIRECTOR, Role.REVIEWER])
    concerned |= Q(role=Role.DISTRICT, agency__in=districts)
    body = "\n".join(str(item.proposal) for item in agenda)
    notify(act, others(act).filter(concerned), summary, body, meeting.get_absolute_url())
