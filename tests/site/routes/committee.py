from datetime import date

from django.utils import timezone

from plans.actions import meetings, reviews
from plans.actions.optimistic_locking import version_of
from plans.queries.review_agenda import review_agenda
from tests.site.routes.callers import HOSTILE, READERS, action, form, under

COMMITTEE = "DSR"

SYSTEM = under(
    "/s/county/",
    ("meetings/", READERS),
    form("meetings/new/", COMMITTEE),
    ("meetings/{meeting}/", READERS),
    form("meetings/{meeting}/agenda/", COMMITTEE),
    action("meetings/{meeting}/cancel/", COMMITTEE),
    form("meetings/{meeting}/minutes/", COMMITTEE),
    ("meetings/{meeting}/packet/", READERS),
    ("review/", READERS),
    action("review/keep/", "D"),
    action("review/draft/", "D"),
    action("review/sign/", "D"),
    ("review/reports/{report}/", READERS),
    ("review/reports/{report}/pdf/", READERS),
)


def furnish(county, values):
    by, day, number = county.staff, date(2025, 6, 1), values["proposal"]
    meeting = meetings.call_meeting(by=by, committee=HOSTILE, day=day, proposals=[number])
    meetings.record_meeting(
        by=by,
        meeting=meeting,
        expected_version=version_of(meeting),
        day=day,
        attendees=HOSTILE,
        minutes=HOSTILE,
        recommendations={number: HOSTILE},
    )
    report = reviews.sign_review(
        by=county.director,
        expected_digest=review_agenda(county.system, timezone.now()).digest,
        next_review=date(2099, 1, 1),
        note=HOSTILE,
        keep_rest=HOSTILE,
    )
    return {"meeting": meeting.number, "report": report.number}
