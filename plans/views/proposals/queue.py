"""The review queue."""

from django.core.paginator import Paginator
from django.db.models import Count, Expression, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from agencies.models import Membership
from agencies.roles import Permission
from plans.models import Assignment, Comment, Decision, Override, Proposal, Setting
from plans.models.orders import is_surge
from plans.models.proposals import OPEN, Status
from plans.views.access import system_view

_CLOSED = {"published": [Status.PUBLISHED], "closed": [Status.REJECTED, Status.WITHDRAWN]}


def _count(rows: QuerySet) -> Expression:
    own = rows.filter(proposal=OuterRef("pk")).order_by().values("proposal")
    return Coalesce(Subquery(own.annotate(count=Count("pk")).values("count")), 0)


def listed(member: Membership) -> QuerySet[Proposal]:
    """Return the proposals that this person may see, with what a list says of each."""
    settings, assignments, overrides = (
        _count(model.objects.filter(undone=False, struck=""))
        for model in (Setting, Assignment, Override)
    )
    advice = Decision.objects.filter(
        kind=Decision.Kind.RECOMMENDED, at__gte=OuterRef("submitted_at")
    )
    return (
        Proposal.objects.visible_to(member)
        .select_related("author__user", "agency", "order")
        .annotate(
            change_count=settings + assignments + overrides,
            comment_count=_count(Comment.objects.all()),
            recommended=_count(advice),
        )
    )


@system_view(Permission.READ_PROPOSALS)
def queue(request: HttpRequest, member: Membership) -> HttpResponse:
    tab, words = request.GET.get("show", ""), request.GET.get("q", "").replace("\0", "").strip()
    context: dict[str, object] = {"today": timezone.localdate(), "words": words}
    if tab in _CLOSED:
        found = listed(member).filter(status__in=_CLOSED[tab]).order_by("-updated_at", "-number")
        if words:
            found = found.filter(Q(title__icontains=words) | Q(rationale__icontains=words))
        context |= {"tab": tab, "page_obj": Paginator(found, 30).get_page(request.GET.get("page"))}
    else:
        waiting = listed(member).filter(status__in=OPEN).order_by("-urgent", "submitted_at", "pk")
        approved = [p for p in waiting if p.status == Status.APPROVED]
        context |= {
            "submitted": [p for p in waiting if p.status == Status.SUBMITTED],
            "approved": [p for p in approved if not is_surge(p)],
            "surges": [p for p in approved if is_surge(p)],
            "drafts": [p for p in waiting if p.status in (Status.DRAFT, Status.RETURNED)],
        }
    return render(request, "proposals/queue.html", context)
