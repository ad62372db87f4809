"""Each recipient's record of each change of plan."""

from django.utils import timezone

from agencies.models import Agency, Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.domain.errors import NotAllowed, OutOfDate
from plans.domain.times import show_instant
from plans.models import Delivery, Plan
from plans.queries.periods import open_periods


def sync_deliveries(act: Act) -> None:
    """One delivery per recipient for the plan in force and for every change to come."""
    due = {(period.plan.pk, period.starts) for period in open_periods(act.system, act.now)}
    # Only an agency with someone to read the notice has been told.
    told = set(
        Membership.objects.current().filter(system=act.system).values_list("agency", flat=True)
    )
    held = Delivery.objects.filter(plan__system=act.system)
    for delivery in held.filter(starts_at__gt=act.now):
        cancelled = (delivery.plan_id, delivery.starts_at) not in due
        if cancelled != delivery.cancelled:
            delivery.cancelled = cancelled
            delivery.save(update_fields=["cancelled"])
    for agency in act.system.agencies.filter(kind__in=Agency.RECIPIENTS, active=True):
        for plan, starts in sorted(due):
            notified = {"notified_at": act.now if agency.pk in told else None}
            held.get_or_create(agency=agency, plan_id=plan, starts_at=starts, defaults=notified)


def record_download(*, agency: Agency | None, plan: Plan) -> None:
    """A receipt, not a decision: a token can earn it, and only the first download writes."""
    if agency is None or agency.kind not in Agency.RECIPIENTS:
        return
    waiting = plan.deliveries.filter(agency=agency, downloaded_at=None, cancelled=False)
    if waiting.exists():
        now = timezone.now()
        starts = [period.starts for period in open_periods(plan.system, now)]
        if keys := list(waiting.filter(starts_at__in=starts).values_list("pk", flat=True)):
            waiting.filter(pk__in=keys).update(downloaded_at=now)


def still_due(act: Act, delivery: Delivery) -> Delivery:
    """The delivery as it is now, if this person may speak for it and it still matters."""
    member = act.member
    fresh = Delivery.objects.select_related("agency", "plan").get(pk=delivery.pk)
    is_theirs = member.may(Permission.MANAGE) or fresh.agency_id == member.agency_id
    if fresh.plan.system_id != act.system.pk or not is_theirs:
        raise NotAllowed("This delivery is another agency's.")
    due = {(period.plan.pk, period.starts) for period in open_periods(act.system, act.now)}
    if (fresh.plan_id, fresh.starts_at) not in due:
        when = show_instant(fresh.starts_at, act.system.tz)
        fate = "will no longer take over at" if fresh.cancelled else "has been replaced since"
        raise OutOfDate(f"{fresh.plan} {fate} {when}. See the CAD page for what to load.")
    return fresh


def confirm_loaded(*, by: Membership, delivery: Delivery) -> Delivery:
    """The recipient's own word. Differences that a reconciliation found stand until a clean one."""
    with acting(by, Permission.CONFIRM_LOADING) as act:
        delivery = still_due(act, delivery)
        if delivery.confirmed_at is None:
            delivery.confirmed_at = act.now
            delivery.save(update_fields=["confirmed_at"])
            when = show_instant(delivery.starts_at, act.system.tz)
            summary = f"{delivery.agency} confirmed loading plan {delivery.plan.number} for {when}"
            act.record("delivery.confirmed", summary, plan=delivery.plan)
        return delivery
