"""The operator's view of what is governed. Nothing here can be added, changed or deleted."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from agencies.admin import ReadOnly, WithHistory, site
from plans.models import (
    Assignment,
    AuditEvent,
    Delivery,
    Determinant,
    Edition,
    Override,
    Plan,
    Proposal,
    Protocol,
)
from plans.models.changes import RuleChangeRow
from plans.queries.published_rules import in_words, only_published


@admin.register(Plan, site=site)
class PlanAdmin(ReadOnly):
    list_display = ("number", "system", "effective_from", "effective_until", "withdrawn_at")
    list_filter = ("system",)
    fields = (*list_display, "review_date", "published_at", "published_by", "digest")


@admin.register(Proposal, site=site)
class ProposalAdmin(ReadOnly):
    """That it exists and how far it is. What it says is its system's unpublished work."""

    list_display = fields = ("number", "system", "status", "agency")
    list_filter = ("system", "status")


@admin.register(AuditEvent, site=site)
class AuditEventAdmin(ReadOnly):
    list_display = ("sequence", "system", "at", "actor_name", "action")
    list_filter = ("system", "action")
    fields = (*list_display, "actor_role", "proposal_number", "plan_number", "previous", "digest")
    ordering = ("-pk",)


@admin.register(Edition, site=site)
class EditionAdmin(WithHistory):
    list_display = fields = ("name", "system")


class _CodeListAdmin(WithHistory):
    list_select_related = ("edition__system",)

    @admin.display(ordering="edition__system__name")
    def system(self, row: Protocol | Determinant) -> str:
        return row.edition.system.name


@admin.register(Protocol, site=site)
class _ProtocolAdmin(_CodeListAdmin):
    list_display = fields = ("number", "title", "edition", "system")
    list_filter = ("edition__system",)
    search_fields = ("title",)


@admin.register(Determinant, site=site)
class _DeterminantAdmin(_CodeListAdmin):
    list_display = ("code", "descriptor", "edition", "system", "active")
    fields = (*list_display, "remark", "unused")
    list_filter = ("edition__system", "active")
    search_fields = ("code", "descriptor")


@admin.register(Assignment, Override, site=site)
class _RuleAdmin(WithHistory):
    """Only what is published. The rest is its system's unpublished work."""

    list_display = fields = ("target", "responder", "zone", "old", "new", "system", "number")
    list_filter = ("proposal__system",)
    list_select_related = ("proposal__system",)
    search_fields = ("target", "responder")
    ordering = ("-proposal_id", "responder", "target")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return only_published(super().get_queryset(request))

    @admin.display(description="Old value")
    def old(self, row: RuleChangeRow) -> str:
        return in_words(row.before)

    @admin.display(description="New value")
    def new(self, row: RuleChangeRow) -> str:
        return in_words(row.after)

    @admin.display(ordering="proposal__system__name")
    def system(self, row: RuleChangeRow) -> str:
        return row.proposal.system.name

    @admin.display(description="Proposal", ordering="proposal__number")
    def number(self, row: RuleChangeRow) -> int:
        return row.proposal.number


@admin.register(Delivery, site=site)
class DeliveryAdmin(ReadOnly):
    list_display = ("agency", "starts_at", "downloaded_at", "confirmed_at", "cancelled")
    fields = ("plan", *list_display)
    list_filter = ("agency__system",)
