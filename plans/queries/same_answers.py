"""Whether a CAD that holds one plan holds another too."""

from functools import lru_cache

from plans.models import Plan


def same_table(one: Plan, other: Plan) -> bool:
    """Return whether two plans' flat tables have the same rows with the same answers."""
    return _same_table(one, other, one.digest, other.digest)


@lru_cache(maxsize=256)
def _same_table(one: Plan, other: Plan, *digests: str) -> bool:
    """Kept by digest, since a row's key can come round again in a restored database."""
    old, new = one.content, other.content
    shapes = [
        (each.flat_table_codes, each.default_zone, set(each.zones), set(each.responders))
        for each in (old, new)
    ]
    return shapes[0] == shapes[1] and all(
        answer.dispatched == old.resolve(code, zone)[responder].dispatched
        for code in new.flat_table_codes
        for zone in new.zones
        for responder, answer in new.resolve(code, zone).items()
    )


def latest_reissue(plan: Plan) -> Plan | None:
    """Return the plan that now stands in place of a withdrawn one, if it was reissued."""
    successor = plan.replaced_by
    while successor and successor.withdrawn_at:
        successor = successor.replaced_by
    return successor


def reissue_with_same_answers(plan: Plan) -> Plan | None:
    """Return the plan that a withdrawn one goes on as, so that CAD has nothing to remove."""
    successor = latest_reissue(plan)
    return successor if successor and same_table(plan, successor) else None
