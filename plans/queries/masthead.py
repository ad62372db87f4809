"""What heads a plan's appendix, beyond what the plan's own document says."""

from typing import NamedTuple

from agencies.models import System
from plans.domain.times import show_date
from plans.models import Plan
from plans.models.letterheads import Letterhead


class Masthead(NamedTuple):
    logo: bytes = b""
    supersedes: str = ""


def masthead_of(system: System, base: Plan | None) -> Masthead:
    """Return the logo, and what a plan that builds on `base` supersedes."""
    letterhead = Letterhead.objects.filter(system=system).first() or Letterhead()
    if base is None:
        return Masthead(bytes(letterhead.logo), letterhead.replaces)
    document = base.read()
    earlier = f"{base}, effective {show_date(document.effective_from)}"
    if number := document.content.policy.number:
        earlier += f" (policy {number})"
    return Masthead(bytes(letterhead.logo), earlier)
