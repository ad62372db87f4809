"""Finding a system's profiles and plans by name and number."""

from agencies.models import System
from plans.domain.codes import shorten
from plans.domain.errors import NoPlanError, RuncardError
from plans.domain.layouts.profiles import Profile
from plans.exporting.builtin_profiles import SHIPPED
from plans.models import Plan


def profiles_of(system: System) -> dict[str, Profile]:
    return SHIPPED | {row.name: row.profile for row in system.profiles.filter(active=True)}


def find_profile(profiles: dict[str, Profile], name: str | None) -> Profile | None:
    """Return the profile of this name, or None where none is asked for."""
    if name and name.lower() not in profiles:
        known = ", ".join(profiles)
        raise RuncardError(f"Unknown profile “{shorten(name)}”. The profiles are: {known}.")
    return profiles[name.lower()] if name else None


def find_plan(system: System, number: int) -> Plan:
    """Return the system's plan with this number, even if it was withdrawn."""
    plan = Plan.objects.of(system).filter(number=number).first()
    if plan is None:
        raise NoPlanError(f"{system.name} has no plan {shorten(str(number))}.")
    return plan
