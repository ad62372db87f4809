"""The brief, the cover note and the bulletin, as downloads."""

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.exporting.catalogue import find_plan
from plans.views.access import system_view
from plans.views.downloading import attachment
from plans.views.proposals.page import find_proposal

# ReportLab is imported where it is used, so that a server starts without it.
_PDF = "application/pdf"


@system_view(Permission.READ_PROPOSALS)
def brief(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    from plans.exporting.brief import brief_pdf

    data = brief_pdf([find_proposal(member, number)], timezone.now())
    return attachment(f"{member.system.slug}-proposal-{number}-brief.pdf", data, _PDF)


@system_view(Permission.READ_PLANS)
def cover_note(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    from plans.exporting.brief import cover_note_pdf

    data = cover_note_pdf(find_plan(member.system, number))
    return attachment(f"{member.system.slug}-plan-{number}-cover-note.pdf", data, _PDF)


@system_view(Permission.READ_PLANS)
def bulletin(request: HttpRequest, member: Membership, number: int) -> HttpResponse:
    from plans.exporting.bulletin import bulletin_pdf

    data = bulletin_pdf(find_plan(member.system, number))
    return attachment(f"{member.system.slug}-plan-{number}-bulletin.pdf", data, _PDF)
