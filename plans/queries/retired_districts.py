"""Fire districts that have been retired, and whether a plan still needs them."""

from dataclasses import replace

from agencies.models import Agency, System
from plans.domain.content import Content


def retired_district_codes(system: System) -> list[str]:
    retired = system.agencies.filter(kind=Agency.Kind.FIRE, active=False)
    return list(retired.values_list("code", flat=True))


def without_retired_districts(system: System, before: Content, after: Content) -> Content:
    """Return `after` without the retired districts whose last deviation it has removed."""
    emptied = {cell.responder for cell in before.rules} - {cell.responder for cell in after.rules}
    if not emptied:
        return after
    gone = emptied.intersection(retired_district_codes(system))
    if not gone:
        return after
    return replace(after, agencies={c: name for c, name in after.agencies.items() if c not in gone})
