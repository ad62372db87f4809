"""Published plans, and finding the one in force."""

from collections import OrderedDict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from threading import Lock

from django.db import models
from django.db.models import F, Max, Q
from django.urls import reverse
from django.utils import timezone

from agencies.models import Membership, System
from plans.domain.content import Content, digest_of
from plans.domain.document import PlanDocument, read_document
from plans.domain.errors import NoPlanError, RuncardError
from plans.domain.timeline import plan_name
from plans.domain.times import show_instant
from plans.models.proposals import Proposal

# How long before a review date people are told of it.
REVIEW_NEAR = timedelta(days=30)
_KEPT = 24
# By digest. A document never changes, so no process's copy can go stale.
_documents: OrderedDict[str, PlanDocument] = OrderedDict()
_documents_lock = Lock()


def _remembered(digest: str) -> PlanDocument | None:
    """Return a cached document, and keep it: browsing must not push out the plan in force."""
    with _documents_lock:
        if digest in _documents:
            _documents.move_to_end(digest)
        return _documents.get(digest)


class AlteredPlanError(RuncardError):
    """A stored document no longer matches its digest."""


class PlanQuerySet(models.QuerySet["Plan"]):
    def live(self) -> "PlanQuerySet":
        return self.filter(withdrawn_at=None)

    def regular(self) -> "PlanQuerySet":
        return self.filter(effective_until=None)

    def issues_of(self, plan: "Plan") -> "PlanQuerySet":
        """Return the plan's first issue, and every reissue and amendment of it."""
        return self.filter(Q(pk=plan.original_key) | Q(original=plan.original_key))

    def at(self, instant: datetime) -> "Plan | None":
        """Return the plan in force, as plans.domain.timeline.in_force does, in one query."""
        running = Q(effective_until=None) | Q(effective_until__gt=instant)
        plans = self.live().filter(running, effective_from__lte=instant)
        temporary_first = F("effective_until").desc(nulls_last=True)
        return plans.order_by("-effective_from", temporary_first, "-number").first()


class PlanManager(models.Manager["Plan"]):
    def get_queryset(self) -> PlanQuerySet:
        return PlanQuerySet(self.model, using=self._db).defer("document")

    def of(self, system: System) -> PlanQuerySet:
        return self.get_queryset().filter(system=system)

    def in_force(self, system: System, instant: datetime | None = None) -> "Plan":
        instant = instant or timezone.now()
        plan = self.of(system).at(instant)
        if plan is None:
            when = show_instant(instant, system.tz, seconds=True)
            raise NoPlanError(f"{system.name} has no plan in force at {when}.")
        return plan


class Plan(models.Model):
    """A published plan. Only the three fields of a withdrawal are ever filled in later."""

    system = models.ForeignKey(System, models.PROTECT, related_name="plans")
    number = models.PositiveIntegerField()
    base = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    # On a reissue: the plan that was first published with these proposals.
    original = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="reissues"
    )
    # The original of a temporary plan that this regular plan ends early.
    ends = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    proposals = models.ManyToManyField(Proposal, related_name="plans")
    effective_from = models.DateTimeField()
    effective_until = models.DateTimeField(null=True, blank=True)
    review_date = models.DateField()
    published_at = models.DateTimeField()
    published_by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=64)
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawn_reason = models.TextField(blank=True)
    # Set where it was withdrawn only to be reissued on another base.
    replaced_by = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    # Last, so that SQLite reads the other columns without walking through it.
    document = models.TextField()

    objects = PlanManager()

    class Meta:
        ordering = ["-number"]
        base_manager_name = "objects"
        indexes = [models.Index(fields=["system", "-effective_from"], name="plan_by_start")]
        constraints = [
            models.UniqueConstraint(fields=["system", "number"], name="plan_unique"),
            models.CheckConstraint(
                condition=Q(effective_until=None) | Q(effective_until__gt=F("effective_from")),
                name="plan_ends_after_start",
            ),
        ]

    def __str__(self) -> str:
        return plan_name(self)

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.system.slug, self.number])

    @property
    def is_temporary(self) -> bool:
        return self.effective_until is not None

    @property
    def original_key(self) -> int:
        """Return the primary key of the plan's first issue, which all its issues share."""
        return self.original_id or self.pk

    def read(self) -> PlanDocument:
        return _remembered(self.digest) or read_plans([self])[0]

    @property
    def content(self) -> Content:
        return self.read().content

    def next_review(self) -> date:
        """Return the review date, as the latest periodic review has moved it."""
        if review := self.reviews.last():
            return review.next_review
        return self.review_date


def read_plans(plans: Iterable[Plan]) -> list[PlanDocument]:
    """Return many plans' documents, in one query at most. An altered document is never served."""
    plans = list(plans)
    held = {plan.digest: _remembered(plan.digest) for plan in plans}
    unread = Plan.objects.filter(pk__in=[plan.pk for plan in plans if not held[plan.digest]])
    for number, digest, text in unread.values_list("number", "digest", "document"):
        if digest_of(text) != digest:
            raise AlteredPlanError(
                f"Plan {number} no longer matches its digest, so it is not used. "
                "Tell the installation's operator to run `runcard verify`."
            )
        held[digest] = document = read_document(text)
        with _documents_lock:
            _documents[digest] = document
            if len(_documents) > _KEPT:
                _documents.popitem(last=False)
    return [read for plan in plans if (read := held[plan.digest])]


class PlanNumbering(models.Model):
    """Where a system's numbers go on, after a restore has lost plans that CAD already holds."""

    system = models.OneToOneField(System, models.PROTECT, related_name="plan_numbering")
    next_number = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"Plans go on from {self.next_number}"


def next_plan_number(system: System) -> int:
    """Return the number that the system's next plan gets."""
    last = Plan.objects.of(system).aggregate(last=Max("number"))["last"] or 0
    if numbering := PlanNumbering.objects.filter(system=system).first():
        return max(last + 1, numbering.next_number)
    return last + 1


class PeriodicReview(models.Model):
    """A record that the director looked at a plan again and changed nothing."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="reviews")
    by = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    note = models.TextField()
    next_review = models.DateField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Review of {self.plan}"
