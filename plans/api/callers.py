"""Who is asking the API: an agency's token, a signed-in member, or a visitor to a public plan."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache

from django.http import HttpRequest
from django.utils import timezone

from agencies.models import Agency, Membership, System
from agencies.models.tokens import Token, token_digest
from plans.api.errors import NotFound, Unauthorized
from plans.api.token_query import audit_head_for
from plans.domain.codes import shorten
from plans.domain.errors import NoPlanError
from plans.domain.timeline import Period, periods
from plans.domain.times import parse_instant, show_instant
from plans.models import Plan


@dataclass(frozen=True, eq=False)
class Caller:
    system: System
    agency: Agency | None = None
    is_visitor: bool = False
    # One of these, unless it is a visitor.
    token: Token | None = None
    member: Membership | None = None

    @property
    def descriptors(self) -> bool:
        return self.system.public_descriptors or not self.is_visitor

    @cached_property
    def timeline(self) -> list[Period[Plan]]:
        return periods(list(Plan.objects.of(self.system).live()))

    def period(self, at: str | None = None) -> Period[Plan]:
        """Return the period of the plan in force now, or at a typed instant."""
        instant = parse_instant(at, self.system.tz) if at else timezone.now()
        started = bisect_right(self.timeline, instant, key=_start)
        if not started:
            when = show_instant(instant, self.system.tz, seconds=True)
            raise NoPlanError(f"{self.system.name} has no plan in force at {when}.")
        return self.timeline[started - 1]


def _start(period: Period[Plan]) -> datetime:
    return period.starts


def identify(request: HttpRequest, slug: str) -> Caller:
    header = request.META.get("HTTP_AUTHORIZATION")
    if header is None:
        return _without_token(request, slug)
    scheme, _, secret = header.strip().partition(" ")
    if scheme.lower() != "bearer":
        raise Unauthorized("Send the token as “Authorization: Bearer TOKEN”.")
    digest = token_digest(secret.strip())
    head = audit_head_for(digest)
    if head is None:
        raise Unauthorized("This token is unknown or revoked, or its agency is retired.")
    caller = _token_holder(digest, head)
    if caller.system.slug != slug:
        raise NotFound(f"This token is for {caller.system.slug}, not “{shorten(slug)}”.")
    return caller


@lru_cache(maxsize=128)
def _token_holder(digest: str, audit_head: str) -> Caller:
    """Return a token's caller. Every action moves the audit head, so this is never stale."""
    token = Token.objects.select_related("agency__system").get(digest=digest)
    return Caller(token.agency.system, token.agency, token=token)


def _without_token(request: HttpRequest, slug: str) -> Caller:
    # PostgreSQL refuses a query that holds a NUL.
    slug = slug.replace("\0", "?")
    if request.user.is_authenticated:
        member = Membership.objects.current().filter(user=request.user, system__slug=slug).first()
        if member:
            return Caller(member.system, member.agency, member=member)
    if system := System.objects.filter(slug=slug, public_plan=True).first():
        return Caller(system, is_visitor=True)
    if request.user.is_authenticated:
        raise NotFound(f"You have no system “{shorten(slug)}”.")
    raise Unauthorized("Send a token as “Authorization: Bearer TOKEN”, or sign in.")
