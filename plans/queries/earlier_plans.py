"""The plans that a CAD may have held before it loads a given one."""

from plans.domain.timeline import periods
from plans.models import Plan


def earlier_plans(plan: Plan) -> tuple[Plan, ...]:
    """Return the plans published before this one, and later ones after which it holds again.

    Those are a temporary plan that it returns from, and a withdrawn one that was to replace it.
    """
    plans = list(Plan.objects.of(plan.system))
    timeline = periods([each for each in plans if not each.withdrawn_at])
    own = [period for period in timeline if period.plan == plan]

    def comes_before(other: Plan) -> bool:
        if other.number <= plan.number or not own:
            return other.number < plan.number
        if other.withdrawn_at and not other.replaced_by_id:
            return own[-1].is_open(other.withdrawn_at)
        return other.effective_from < own[-1].starts

    return tuple(filter(comes_before, plans))
