"""Notices that the clock raises, each once for each person."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from agencies.models import Membership, System
from agencies.roles import Role
from plans.actions.mail import GIVE_UP_AFTER, is_mailing
from plans.domain.times import show_date, show_instant
from plans.models import Delivery, Notice, Plan
from plans.models.plans import REVIEW_NEAR
from plans.queries.delivery_status import LOADED

# Longer than a day, so that a daily run gives at least a day's warning.
CHANGE_NEAR = timedelta(hours=48)


def raise_reminders() -> int:
    """Raise the reminders that are due, and return how many are new.

    Their mail goes with the next `send_waiting`, however long it is until mail is set up.
    """
    now, raised = timezone.now(), 0
    for pk in list(System.objects.values_list("pk", flat=True)):
        with transaction.atomic():
            system = System.objects.select_for_update(no_key=True).get(pk=pk)
            raised += _review_dates(system, now) + _unconfirmed_changes(system, now)
    return raised


def _review_dates(system: System, now: datetime) -> int:
    today = now.astimezone(system.tz).date()
    live = Plan.objects.of(system).live()
    successor = live.regular().filter(effective_from__gt=now).order_by("effective_from").first()
    managers = _members(system).filter(role__in=[Role.DIRECTOR, Role.STAFF])
    raised = 0
    # A temporary plan does not suspend the review of the regular one beneath it.
    for plan in filter(None, dict.fromkeys([live.regular().at(now), live.at(now)])):
        due = plan.next_review()
        ends = plan.effective_until or (successor and successor.effective_from)
        if due > today + REVIEW_NEAR or (ends and ends.astimezone(system.tz).date() <= due):
            continue
        stage, verb = ("past", "was") if due < today else ("near", "is")
        raised += _remind(
            managers,
            now,
            occasion=f"review:{due}:{stage}",
            subject=f"{plan} {verb} due for review on {show_date(due)}",
            body="It stays in force. Publish a new plan, or record a review that changes nothing.",
            path=plan.get_absolute_url(),
        )
    return raised


def _unconfirmed_changes(system: System, now: datetime) -> int:
    deliveries = Delivery.objects.filter(
        plan__system=system,
        cancelled=False,
        starts_at__gt=now,
        starts_at__lte=now + CHANGE_NEAR,
    ).exclude(LOADED)
    recipients = _members(system).filter(role__in=[Role.DISPATCH, Role.VENDOR])
    raised = 0
    for delivery in deliveries.select_related("agency"):
        verb = "holds again" if delivery.is_return else "starts"
        why = "A temporary plan ends then. " if delivery.is_return else ""
        raised += _remind(
            recipients.filter(agency=delivery.agency),
            now,
            occasion=f"delivery:{delivery.pk}",
            subject=f"{delivery.plan} {verb} {show_instant(delivery.starts_at, system.tz)}",
            body=f"{why}{delivery.agency} has not confirmed that {delivery.plan} is loaded in CAD.",
            path=reverse("cad", args=[system.slug]),
        )
    return raised


def _members(system: System) -> QuerySet[Membership]:
    return Membership.objects.current().filter(system=system)


def _remind(members: QuerySet[Membership], now: datetime, *, occasion: str, **text: str) -> int:
    if is_mailing():
        # It still holds, so one that was never mailed is news again.
        lapsed = Q(mail_due=False) | Q(at__lte=now - GIVE_UP_AFTER)
        unmailed = Notice.objects.filter(lapsed, to__in=members, occasion=occasion, mailed_at=None)
        unmailed.update(mail_due=True, at=now)
    untold = members.exclude(notices__occasion=occasion)
    notices = [
        Notice(to=member, at=now, occasion=occasion, mail_due=is_mailing(), **text)
        for member in untold
    ]
    return len(Notice.objects.bulk_create(notices))
