"""Any two of a system's plans, and its plan beside another system's."""

from functools import cached_property

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from agencies.models import Membership, System
from agencies.roles import Permission
from plans.domain.codes import Code, shorten
from plans.domain.comparing.diff import DOWN, OTHER, UP, Difference, DifferenceGroup
from plans.domain.comparing.other_system import compare_peers
from plans.domain.content import Content
from plans.domain.errors import NoPlanError
from plans.domain.responses import STANDARD_RESPONDERS, responder_name
from plans.models import Plan
from plans.views.access import system_view
from plans.views.plans.differences import Comparison, Wording
from plans.views.plans.states import Timeline


def _numbered(plans: list[Plan], text: str | None, default: Plan | None) -> Plan | None:
    if not text:
        return default
    found = next((plan for plan in plans if str(plan.number) == text.strip()), None)
    if found is None:
        raise NoPlanError(f"There is no plan “{shorten(text)}” to compare.")
    return found


@system_view(Permission.READ_PLANS)
def compare(request: HttpRequest, member: Membership) -> HttpResponse:
    """Compare the plans `from` and `to`; by default the last plan and its base."""
    timeline = Timeline(member.system)
    new = _numbered(timeline.plans, request.GET.get("to"), next(reversed(timeline.live), None))
    base = timeline.by_key.get(new.base_id or 0, new) if new else None
    old = _numbered(timeline.plans, request.GET.get("from"), base)
    comparison = None
    if old and new:
        comparison = Comparison(old.content, new.content, request.GET)
        comparison.labels = (str(old), str(new))
        comparison.other_wording = f"In plan {old.number}"
    context = {
        "choices": [(plan, timeline.state(plan)) for plan in timeline.plans],
        "old": old,
        "new": new,
        "comparison": comparison,
    }
    return render(request, "plans/compare.html", context)


def _zone_of(content: Content, asked: str) -> str:
    """Return the zone asked for, or the default: it may be that of the system compared before."""
    if asked in content.zones:
        return asked
    return content.default_zone


class PeerComparison(Comparison):
    """Our plan beside another system's. Ours is `before`, and gives the wording."""

    other_wording = "Their wording"
    headings = {DOWN: "They send less", UP: "They send more", OTHER: "Neither more nor less"}

    def __init__(self, ours: Content, theirs: Content, query: QueryDict) -> None:
        super().__init__(ours, theirs, query)
        self.zone = _zone_of(ours, query.get("zone", ""))
        self.their_zone = _zone_of(theirs, query.get("their_zone", ""))
        self.peers = compare_peers(ours, theirs, self.zone, self.their_zone)

    @cached_property
    def differences(self) -> list[Difference]:
        return self.peers.differences

    @cached_property
    def responders(self) -> dict[str, str]:
        return {name: responder_name(name) for name in STANDARD_RESPONDERS}

    def zone_names(self, zones: tuple[str, ...]) -> list[str]:
        return []

    def unmoved(self, group: DifferenceGroup) -> list[str]:
        return []

    def wording(self, codes: tuple[Code, ...]) -> Wording:
        return Wording.of(codes, self.before, self.after)


def sharing_with(system: System) -> QuerySet[System]:
    """Return the systems to compare with. A demo, open to anyone, never sees a real one."""
    if not system.share_plans:
        return System.objects.none()
    return System.objects.filter(share_plans=True, is_demo=system.is_demo).exclude(pk=system.pk)


@system_view(Permission.READ_PLANS)
def compare_systems(request: HttpRequest, member: Membership) -> HttpResponse:
    """Compare a plan with one of the system `with`, which must share its plans."""
    system, slug = member.system, request.GET.get("with")
    peers = list(sharing_with(system))
    other = next((peer for peer in peers if peer.slug == slug), None)
    context: dict[str, object] = {"peers": peers, "other": other}
    if slug and other is None:
        raise Http404
    if other:
        sides = []
        for name, owner in (("plan", system), ("their_plan", other)):
            timeline = Timeline(owner)
            default = timeline.current.plan if timeline.current else next(iter(timeline.live), None)
            sides.append(_numbered(timeline.live, request.GET.get(name), default))
            context[f"{name}_choices"] = [(p, timeline.state(p)) for p in reversed(timeline.live)]
        ours, theirs = context["sides"] = sides
        if ours and theirs:
            comparison = context["comparison"] = PeerComparison(
                ours.content, theirs.content, request.GET
            )
            comparison.labels = (system.name, other.name)
    return render(request, "plans/compare_systems.html", context)
