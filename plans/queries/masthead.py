"""What heads a plan's appendix, beyond what the plan's own document says."""

from typing import NamedTuple

from agencies.models import System
from plans.models.letterheads import Letterhead


class Masthead(NamedTuple):
    logo: bytes = b""
    # What the first plan supersedes.
    replaces: str = ""


def masthead_of(system: System) -> Masthead:
    letterhead = Letterhead.objects.filter(system=system).first()
    if letterhead:
        return Masthead(bytes(letterhead.logo), letterhead.replaces)
    return Masthead()
