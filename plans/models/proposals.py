"""Proposals, and the discussion and decisions around them."""

import json
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from django.db import models
from django.db.models import Q
from django.urls import reverse
from simple_history.models import HistoricalRecords

from agencies.models import Agency, Membership, System
from agencies.roles import Permission
from plans.domain.content import Content, canonical_json, digest_of
from plans.domain.document import content_from_json
from plans.domain.drafting.changes import Batch, Change, RuleChange, SettingChange
from plans.domain.errors import OutOfDate
from plans.domain.rules import Cell
from plans.models.changes import Assignment, Override, Setting, read_value
from plans.models.code_lists import Edition


class Status(models.TextChoices):
    DRAFT = "draft", "Draft"
    SUBMITTED = "submitted", "Submitted"
    RETURNED = "returned", "Returned"
    APPROVED = "approved", "Approved"
    PUBLISHED = "published", "Published"
    REJECTED = "rejected", "Rejected"
    WITHDRAWN = "withdrawn", "Withdrawn"


class Basis(models.TextChoices):
    QI_REVIEW = "qi-review", "QI review"
    CASE_STUDY = "case-study", "Case study"
    BEST_PRACTICE = "best-practice", "Best practice"
    OTHER = "other", "Other"


class Source(models.TextChoices):
    EDIT = "edit", "Edited in the table"
    IMPORT = "import", "Imported"
    UPGRADE = "upgrade", "Edition upgrade"
    RESTORE = "restore", "Restores an earlier plan"
    UNDO = "undo", "Undoes a published proposal"


# Those that may still be edited; an edit takes a submitted or approved one back to draft.
OPEN = (Status.DRAFT, Status.RETURNED, Status.SUBMITTED, Status.APPROVED)


class Entry(NamedTuple):
    change: Change
    # The director's reason for striking it, or "".
    struck: str


class ProposalQuerySet(models.QuerySet["Proposal"]):
    def visible_to(self, member: Membership) -> "ProposalQuerySet":
        """Return those that this person may read: a draft only if it is their own side's."""
        if not member.may(Permission.READ_PROPOSALS):
            return self.none()
        visible = Q(submitted_at__isnull=False)
        if member.may(Permission.DRAFT):
            visible |= Q(agency=member.district)
        return self.filter(visible, system=member.system_id)

    def ready_to_publish(self) -> "ProposalQuerySet":
        """Return the approved ones, without prepared surges: those wait to be started."""
        return self.filter(status=Status.APPROVED).exclude(order__is_surge=True).order_by("number")

    def editable_by(self, member: Membership) -> "ProposalQuerySet":
        if not member.may(Permission.DRAFT):
            return self.none()
        return self.filter(system=member.system_id, agency=member.district, status__in=OPEN)

    def current_draft(self, member: Membership) -> "Proposal | None":
        """Return the draft where this person's edits gather unless they name another proposal."""
        own = self.editable_by(member).filter(author=member, source=Source.EDIT, amends=None)
        return own.filter(status=Status.DRAFT, submitted_at=None).order_by("-number").first()


class Proposal(models.Model):
    system = models.ForeignKey(System, models.PROTECT, related_name="proposals")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=200, blank=True)
    rationale = models.TextField(blank=True)
    basis = models.CharField(max_length=20, choices=Basis, default=Basis.OTHER)
    source = models.CharField(max_length=10, choices=Source, default=Source.EDIT)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    author = models.ForeignKey(Membership, models.PROTECT, related_name="proposals")
    # The users who wrote, edited or submitted it, for the second-person rule.
    contributors = models.JSONField(default=list)
    # Set on a fire district's own proposal.
    agency = models.ForeignKey(
        Agency, models.PROTECT, null=True, blank=True, related_name="proposals"
    )
    edition = models.ForeignKey(Edition, models.PROTECT, related_name="+")
    rules_seen = models.CharField(max_length=64, blank=True)
    # Drafted against the plan in force rather than the last one scheduled.
    urgent = models.BooleanField(default=False)
    # Drafted against this temporary plan, which publishing it amends.
    amends = models.ForeignKey(
        "plans.Plan", models.PROTECT, null=True, blank=True, related_name="amendments"
    )
    undoes = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="reversals"
    )
    # The agencies, zones, words and codes that an import brings, as a plan's JSON without rules.
    additions = models.TextField(blank=True, default="")
    # Submitted by a district in a system where districts file their plans.
    filed = models.BooleanField(default=False)
    created_at = models.DateTimeField()
    updated_at = models.DateTimeField()
    submitted_at = models.DateTimeField(null=True, blank=True)
    comments_close = models.DateField(null=True, blank=True)
    # The signature that holds now; earlier ones stay among the decisions.
    approval = models.ForeignKey(
        "Decision", models.PROTECT, null=True, blank=True, related_name="+"
    )
    history = HistoricalRecords(excluded_fields=["additions"])

    objects = ProposalQuerySet.as_manager()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["system", "number"], name="proposal_unique")]

    def __str__(self) -> str:
        if self.title:
            return f"Proposal {self.number}: {self.title}"
        return f"Proposal {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.system.slug, self.number])

    @property
    def state(self) -> str:
        """Return the status in words. A filing is "filed", then "acknowledged"."""
        filing: dict[str, str] = {Status.SUBMITTED: "Filed", Status.APPROVED: "Acknowledged"}
        if self.filed and self.status in filing:
            return filing[self.status]
        return self.get_status_display()

    def require_status(self, *allowed: str) -> None:
        if self.status not in allowed:
            now = "a draft" if self.status == Status.DRAFT else self.state.lower()
            raise OutOfDate(f"Proposal {self.number} is now {now}, so nothing was done.")

    def entries(self) -> list[Entry]:
        return load_entries([self])[self.pk]

    def batch(self, entries: Iterable[Entry] | None = None) -> Batch:
        """Return the changes that are not struck."""
        if entries is None:
            entries = self.entries()
        changes = [entry.change for entry in entries if not entry.struck]
        return Batch(
            self.number, self.edition.name, changes, self.rules_seen, self.read_additions()
        )

    def read_additions(self) -> Content | None:
        if not self.additions:
            return None
        return _read_additions(self.additions)

    def digest(self, batch: Batch | None = None) -> str:
        """Return the SHA-256 of all that an approver signs, or of the changes in `batch` alone.

        It hashes the rows' stored text, so that later code cannot void a signature.
        """
        changes: list[tuple[str, str, str]] = []
        for model in (Setting, Assignment, Override):
            rows = model.objects.filter(proposal=self, undone=False)
            if batch is None:
                rows = rows.filter(struck="")
            changes += rows.values_list("key", "before", "after")
        if batch is not None:
            keys = {change.key for change in batch.changes}
            changes = [change for change in changes if change[0] in keys]
        attached = self.attachments.filter(removed=False).order_by("pk")
        content = {
            "system": self.system.slug,
            "number": self.number,
            "title": self.title,
            "rationale": self.rationale,
            "basis": self.basis,
            "edition": self.edition.name,
            "rules_seen": self.rules_seen,
            "changes": sorted(changes),
            "attachments": list(attached.values_list("name", "digest")),
        }
        if self.additions:
            content["additions"] = self.additions
        return digest_of(canonical_json(content))


@lru_cache(maxsize=8)
def _read_additions(text: str) -> Content:
    return content_from_json(json.loads(text))


def load_entries(proposals: Iterable[Proposal]) -> dict[int, list[Entry]]:
    """Return the changes of many proposals, by primary key, in three queries."""
    keys = [proposal.pk for proposal in proposals]
    found: dict[int, list[Entry]] = defaultdict(list)
    for model in (Setting, Assignment, Override):
        rows = model.objects.filter(proposal__in=keys, undone=False).order_by("pk")
        columns = rows.values_list("proposal", "key", "before", "after", "struck")
        for proposal, key, before, after, struck in columns:
            change: Change
            if model is Setting:
                change = SettingChange(key, json.loads(before), json.loads(after))
            else:
                change = RuleChange(Cell.from_key(key), read_value(before), read_value(after))
            found[proposal].append(Entry(change, struck))
    return found


class Decision(models.Model):
    """A signed step in a proposal's life. Name and role are as they were at the time."""

    class Kind(models.TextChoices):
        SUBMITTED = "submitted", "Submitted"
        RECOMMENDED = "recommended", "Committee's recommendation"
        RETURNED = "returned", "Returned"
        APPROVED = "approved", "Approved"
        ACKNOWLEDGED = "acknowledged", "Acknowledged"
        REJECTED = "rejected", "Rejected"
        WITHDRAWN = "withdrawn", "Withdrawn"
        REOPENED = "reopened", "Edited after submission"

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="decisions")
    kind = models.CharField(max_length=12, choices=Kind)
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    name = models.CharField(max_length=254)
    role = models.CharField(max_length=50)
    at = models.DateTimeField()
    comment = models.TextField(blank=True)
    # Of the proposal as submitted, recommended on or approved.
    digest = models.CharField(max_length=64, blank=True)
    self_approved = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} by {self.name}"


class Comment(models.Model):
    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="comments")
    # The key of the change that it is about, or "" for the whole proposal.
    key = models.CharField(max_length=120, blank=True)
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    text = models.TextField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text[:80]


class Attachment(models.Model):
    """A signed letter. It lives in the database, so that servers keep no files of their own."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    digest = models.CharField(max_length=64)
    removed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name
