"""Saving and retiring a system's export profiles."""

from dataclasses import replace

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import acting, validate
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.layouts.profiles import Profile, check_profile
from plans.exporting.builtin_profiles import SHIPPED
from plans.models.profiles import ExportProfile


def save_profile(*, by: Membership, profile: Profile, seen: int = 0) -> ExportProfile:
    """Store a profile. `seen` is the version that was edited, and 0 for a new one."""
    with acting(by, Permission.MANAGE) as act:
        check_profile(profile)
        name = clean_text(profile.name, "The short name", required=True)
        clean_text(profile.title, "The description", limit=200)
        row = act.system.profiles.filter(name=name).first()
        if (name in SHIPPED and not row) or (row and not seen):
            raise RuncardError(f"There is already a profile named {name}. Choose another name.")
        # Only a profile that was already in use may go on losing hand-offs.
        profile = replace(profile, may_drop_hand_offs=bool(row and row.profile.may_drop_hand_offs))
        row = row or ExportProfile(system=act.system, name=name)
        if row.pk and row.profile == profile:
            return row
        if row.version != seen:
            raise OutOfDate(
                "Someone else saved this profile after you opened it, so yours was not saved. "
                "Open it again in another tab to see theirs."
            )
        summary = f"{'Changed' if row.pk else 'Added'} the export profile {name}"
        row.definition, row.version = profile.to_json(), row.version + 1
        validate(row)
        act.save(row, summary)
        act.record("profile.saved", summary, details=row.definition)
        return row


def set_profile_active(*, by: Membership, name: str, active: bool) -> None:
    with acting(by, Permission.MANAGE) as act:
        for row in act.system.profiles.filter(name=name, active=not active):
            row.active = active
            verb = "restored" if active else "retired"
            summary = f"{verb.capitalize()} the export profile {name}"
            act.save(row, summary)
            act.record(f"profile.{verb}", summary)
