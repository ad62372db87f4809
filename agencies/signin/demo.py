"""The demo's accounts, which anyone may use and which exist only beside the examples."""

from dataclasses import dataclass

from django.conf import settings
from django.db.models import QuerySet

from agencies.models import Membership, System
from agencies.roles import Role

WORK = {
    Role.DIRECTOR: "Edits the table, approves proposals and publishes plans.",
    Role.STAFF: "Drafts changes, imports tables, and manages agencies and people.",
    Role.DISTRICT: "Proposes its own deviations from the standard.",
    Role.PROVIDER: "Reads and comments, and is told what changes for the ambulance.",
    Role.DISPATCH: "Reads the plan, and confirms that it is loaded.",
    Role.VENDOR: "Downloads the plan, and checks CAD against it.",
    Role.REVIEWER: "Reads proposals and comments for the committee.",
}


@dataclass(frozen=True)
class Offer:
    role: str
    work: str
    members: list[Membership]


def demo_members() -> QuerySet[Membership]:
    members = Membership.objects.current().filter(user__is_demo=True, system__is_demo=True)
    return members if settings.RUNCARD_DEMO else members.none()


def offers() -> dict[System, list[Offer]]:
    """Return each example's accounts by role, in the order that they were loaded."""
    systems: dict[System, list[Membership]] = {}
    for member in demo_members().order_by("system_id", "pk"):
        systems.setdefault(member.system, []).append(member)
    return {
        system: [
            Offer(str(role.label), work, holders)
            for role, work in WORK.items()
            if (holders := [member for member in members if member.role == role])
        ]
        for system, members in systems.items()
    }
