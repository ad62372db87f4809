"""Each recipient's record of each change of plan."""

from datetime import datetime

from django.utils import timezone

from agencies.models import Agency, Membership
from agencies.models.tokens import Token
from agencies.roles import Permission
from agencies.storage import if_writable
from plans.actions.acting import Act
from plans.actions.tokens import acting_for_cad
from plans.domain.errors import NotAllowed, OutOfDate
from plans.domain.timeline import Period, periods
from plans.domain.times import show_instant
from plans.models import Delivery, Plan
from plans.queries.periods import open_periods
from plans.queries.same_answers import same_table

# All that a delivery takes over from one with the same answers.
_PROGRESS = (
    "downloaded_at",
    "confirmed_at",
    "verified_at",
    "partly_verified_at",
    "proof",
    "not_covered",
    "proved_by_own_download",
    "differs",
)


def sync_deliveries(act: Act) -> None:
    """Keep one delivery per recipient for the plan in force and for every change to come."""
    timeline = periods(list(Plan.objects.of(act.system).live()))
    steps = [
        (before, period)
        for before, period in zip([None, *timeline], timeline, strict=False)
        if period.is_open(act.now)
    ]
    due = {(period.plan.pk, period.starts) for _, period in steps}
    # Only an agency with someone to read the notice has been told.
    told = set(
        Membership.objects.current().filter(system=act.system).values_list("agency", flat=True)
    )
    held = Delivery.objects.filter(plan__system=act.system)
    was_due = []
    for delivery in held.filter(starts_at__gt=act.now).select_related("plan"):
        cancelled = (delivery.plan_id, delivery.starts_at) not in due
        if cancelled != delivery.cancelled:
            delivery.cancelled = cancelled
            delivery.save(update_fields=["cancelled"])
            if cancelled:
                was_due.append(delivery)
    for agency in act.system.agencies.filter(kind__in=Agency.RECIPIENTS, active=True):
        called_off = [each for each in was_due if each.agency_id == agency.pk]
        for before, period in steps:
            notified = {"notified_at": act.now if agency.pk in told else None}
            delivery, is_new = held.get_or_create(
                agency=agency, plan=period.plan, starts_at=period.starts, defaults=notified
            )
            if is_new or _has_lost_its_source(delivery, before):
                _carry_over(delivery, before, called_off)


def _has_lost_its_source(delivery: Delivery, before: Period[Plan] | None) -> bool:
    """Return whether it shares the progress of a plan that no longer comes just before it."""
    source = delivery.carried_from
    if source is None:
        return False
    return before is None or (source.plan_id, source.starts_at) != (before.plan.pk, before.starts)


def _carry_over(
    delivery: Delivery, before: Period[Plan] | None, called_off: list[Delivery]
) -> None:
    """Give a delivery the progress of one with the same answers, if there is one.

    That is the delivery that it replaces at the same instant, or else the one just before it.
    """
    replaced = [
        each
        for each in called_off
        if each.starts_at == delivery.starts_at and each.carried_from_id is None
        if (each.downloaded_at or each.is_loaded or each.proof)
        and same_table(each.plan, delivery.plan)
    ]
    previous = None
    if before and not replaced and same_table(before.plan, delivery.plan):
        own = before.plan.deliveries.filter(agency=delivery.agency_id)
        previous = own.filter(starts_at=before.starts).first()
    source = replaced[0] if replaced else previous
    if source or delivery.carried_from_id:
        delivery.carried_from = previous
        _copy_progress(source or Delivery(), delivery)


def _copy_progress(source: Delivery, delivery: Delivery) -> None:
    downloaded_at = source.downloaded_at or delivery.downloaded_at
    for name in _PROGRESS:
        setattr(delivery, name, getattr(source, name))
    delivery.downloaded_at = downloaded_at
    delivery.save(update_fields=[*_PROGRESS, "carried_from"])
    for follower in delivery.carried_to.all():
        _copy_progress(delivery, follower)


def save_progress(delivery: Delivery) -> None:
    """Store a delivery's progress as its own, and pass it on to those that share it."""
    delivery.carried_from = None
    _copy_progress(delivery, delivery)


def record_download(*, agency: Agency | None, plan: Plan) -> None:
    """Note a recipient's first download of a plan. Any token earns this receipt."""
    if agency is None or agency.kind not in Agency.RECIPIENTS:
        return
    waiting = plan.deliveries.filter(agency=agency, downloaded_at=None, cancelled=False)
    if waiting.exists():
        now = timezone.now()
        starts = [period.starts for period in open_periods(plan.system, now)]
        keys = list(waiting.filter(starts_at__in=starts).values_list("pk", flat=True))
        with if_writable("A download receipt"):
            while keys:
                Delivery.objects.filter(pk__in=keys).update(downloaded_at=now)
                followers = Delivery.objects.filter(carried_from__in=keys, downloaded_at=None)
                keys = list(followers.values_list("pk", flat=True))


def still_due(act: Act, delivery: Delivery) -> Delivery:
    """Return the delivery as it is now, if this member may speak for it and it still matters."""
    member = act.member
    fresh = Delivery.objects.select_related("agency", "plan").get(pk=delivery.pk)
    is_theirs = member.may(Permission.MANAGE) or fresh.agency_id == member.agency_id
    if fresh.plan.system_id != act.system.pk or not is_theirs:
        raise NotAllowed("This delivery is another agency's.")
    due = {period.starts: period.plan for period in open_periods(act.system, act.now)}
    instead = due.get(fresh.starts_at)
    if instead == fresh.plan:
        return fresh
    if instead and same_table(instead, fresh.plan):
        raise OutOfDate(
            f"{fresh.plan} goes on as plan {instead.number}, with the same answers. "
            f"There is nothing to load again: use plan {instead.number} here."
        )
    when = show_instant(fresh.starts_at, act.system.tz)
    fate = "will no longer take over at" if fresh.cancelled else "has been replaced since"
    raise OutOfDate(f"{fresh.plan} {fate} {when}. See the CAD page for what to load.")


def confirm_loaded(*, by: Membership | Token, delivery: Delivery) -> Delivery:
    """Record the recipient's own word. Differences that a file showed still stand."""
    with acting_for_cad(by, Permission.CONFIRM_LOADING) as act:
        delivery = still_due(act, delivery)
        if delivery.confirmed_at is None:
            _set_confirmed(act, delivery, act.now, "delivery.confirmed", "confirmed loading")
        return delivery


def take_back_confirmation(*, by: Membership | Token, delivery: Delivery) -> Delivery:
    """Undo a confirmation that was given by mistake. What files have proved stays."""
    with acting_for_cad(by, Permission.CONFIRM_LOADING) as act:
        delivery = still_due(act, delivery)
        if delivery.confirmed_at is not None:
            did = "took back its confirmation of"
            _set_confirmed(act, delivery, None, "delivery.unconfirmed", did)
        return delivery


def _set_confirmed(
    act: Act, delivery: Delivery, at: datetime | None, action: str, did: str
) -> None:
    delivery.confirmed_at = at
    save_progress(delivery)
    when = show_instant(delivery.starts_at, act.system.tz)
    summary = f"{delivery.agency} {did} plan {delivery.plan.number} for {when}"
    act.record(action, summary, plan=delivery.plan)
