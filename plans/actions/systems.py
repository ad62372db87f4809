"""Setting up a system: its settings, agencies, zones, words and people."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any, TypeVar

from django.db import IntegrityError, models, transaction

from agencies.models import Agency, Membership, System, User, Zone
from agencies.roles import Permission, Role
from plans.actions.acting import Act, acting, validate
from plans.actions.deliveries import sync_deliveries
from plans.domain.drafting.validation import clean_hand_off, clean_target_minutes, clean_text
from plans.domain.errors import NotAllowed, RuncardError
from plans.domain.lookup import check_announcement
from plans.domain.responses import FOLLOW, STANDARD_RESPONDERS
from plans.models import Edition, Plan, Priority, Term
from plans.models.plans import read_plans
from plans.models.proposals import Status
from plans.queries.draft_content import base_content

M = TypeVar("M", bound=models.Model)

# These decide who approves what, and who sees it.
DIRECTORS_SETTINGS = frozenset(
    {"district_mode", "second_person", "require_totp", "public_plan", "public_descriptors"}
    | {"share_plans"}
)
STAFF_SETTINGS = frozenset({"name", "time_zone", "announcement"})


def create_system(
    *,
    director: User,
    slug: str,
    name: str,
    time_zone: str,
    edition: str,
    zones: Mapping[str, str] | None = None,
    **settings: Any,
) -> Membership:
    """Create a system with its first director, whose membership is returned.

    The first of `zones` is the default. The caller decides who may do this.
    """
    with transaction.atomic():
        system = System(slug=slug, name=name, time_zone=time_zone, **settings)
        validate(system)
        check_announcement(system.announcement)
        member = Membership(user=director, system=system, role=Role.DIRECTOR)
        for row in (system, member):
            row._history_user = director  # type: ignore[union-attr]
            row._change_reason = "System set up"  # type: ignore[union-attr]
            row.save()
        with acting(member, Permission.MANAGE) as act:
            act.record("system.created", f"Set up {system.name}")
            _save(act, Edition(system=system), {"name": edition}, "System set up")
            for zone_slug, zone_name in (zones or {"general": "General"}).items():
                save_zone(by=member, slug=zone_slug, name=zone_name)
        return member


def may_start_system(user: User) -> bool:
    return user.is_active and (user.is_staff or _directorships(user).exists())


def start_system(*, by: User, **details: Any) -> Membership:
    """Start a system for the operator or a medical director, who becomes its first director."""
    if not may_start_system(by):
        raise NotAllowed("Only a medical director or the installation's operator sets up a system.")
    # Anyone can be a demo's director, or be invited by one, so that never leads to a real system.
    real = by.is_staff or _directorships(by).filter(system__is_demo=False).exists()
    try:
        return create_system(director=by, is_demo=by.is_demo or not real, **details)
    except IntegrityError:
        raise RuncardError("Another system has just taken this short name.") from None


def _directorships(user: User) -> models.QuerySet[Membership]:
    return Membership.objects.current().filter(user=user, role=Role.DIRECTOR)


def change_settings(*, by: Membership, reason: str = "", **settings: Any) -> System:
    with acting(by, Permission.MANAGE) as act:
        system = act.system
        if unknown := settings.keys() - DIRECTORS_SETTINGS - STAFF_SETTINGS:
            raise RuncardError(f"These cannot be changed: {', '.join(sorted(unknown))}.")
        changed = {name for name, value in settings.items() if getattr(system, name) != value}
        if changed & DIRECTORS_SETTINGS and not act.member.may(Permission.DECIDE):
            raise NotAllowed("Only a medical director changes who approves or sees the plan.")
        check_announcement(settings.get("announcement", ""))
        return _save(act, system, settings, reason)


def save_agency(
    *, by: Membership, code: str, name: str, kind: str, active: bool = True, reason: str = ""
) -> Agency:
    """Add the agency, or rename or retire the one with this code."""
    with acting(by, Permission.MANAGE) as act:
        code = code.strip()
        agency = act.system.agencies.filter(code=code).first() or Agency(system=act.system)
        check_agency(act.member, agency, code=code, kind=kind, active=active)
        fields = {"code": code, "name": name, "kind": kind, "active": active}
        _save(act, agency, fields, reason, agency=code)
        if kind in Agency.RECIPIENTS:
            sync_deliveries(act)
        return agency


def check_agency(by: Membership, held: Agency, *, code: str, kind: str, active: bool) -> None:
    """Refuse values that the agency may not take. `held` is unsaved for a new agency."""
    if code.lower().replace(" ", "-") in (*STANDARD_RESPONDERS, FOLLOW):
        raise RuncardError(f"“{code}” is reserved: choose another short name.")
    if held.pk and held.kind != kind:
        raise RuncardError(
            f"{code} is listed as “{held.get_kind_display()}”, and its kind cannot change. "
            "Retire it and add another."
        )
    # An agency's people lose and regain their access with it.
    if held.pk and held.active != active:
        if by.agency_id == held.pk:
            raise RuncardError(f"You belong to {code}, so retiring it would lock you out.")
        directors = held.memberships.filter(role=Role.DIRECTOR, active=True)
        if directors.exists() and not by.may(Permission.DECIDE):
            raise RuncardError(
                f"A medical director belongs to {code}, so only a director retires or restores it."
            )


def save_zone(
    *, by: Membership, slug: str, name: str, active: bool = True, reason: str = ""
) -> Zone:
    with acting(by, Permission.MANAGE) as act:
        zone = act.system.zones.filter(slug=slug).first() or Zone(system=act.system)
        if not active and not act.system.zones.filter(active=True).exclude(slug=slug).exists():
            raise RuncardError("A system needs at least one zone.")
        if not active and act.system.plans.exists():
            content = base_content(act.system)
            if slug == content.default_zone:
                raise RuncardError(f"{slug} is the default zone. Propose another default first.")
        return _save(act, zone, {"slug": slug, "name": name, "active": active}, reason)


def save_priority(
    *,
    by: Membership,
    name: str,
    mode: str,
    rank: int,
    active: bool = True,
    reason: str = "",
    handed_to: str | None = None,
    target_minutes: Mapping[str, float] | float | None = None,
) -> Priority:
    """Add or change a priority. A hand-off or target of None stays as it is.

    It enters plans with its mode, hand-off and targets. From then on only a proposal changes them.
    """
    with acting(by, Permission.MANAGE) as act:
        system = act.system
        priority = system.priorities.filter(name=name.strip()).first() or Priority(system=system)
        meaning: dict[str, Any] = {"mode": mode}
        if handed_to is not None:
            meaning["handed_to"] = clean_hand_off(handed_to) or ""
        if target_minutes is not None:
            zones = list(system.zones.values_list("slug", flat=True))
            meaning["target_minutes"] = clean_target_minutes(target_minutes, zones)
        if priority.pk and any(getattr(priority, field) != meaning[field] for field in meaning):
            _check_undecided(priority)
        fields = {"name": name, **meaning, "rank": rank, "active": active}
        return _save(act, priority, fields, reason)


def _check_undecided(priority: Priority) -> None:
    system = priority.system
    decided = system.proposals.filter(status__in=[Status.SUBMITTED, Status.APPROVED])
    plans = read_plans(Plan.objects.of(system)[:1])
    if decided.exists() or any(priority.name in plan.content.priorities for plan in plans):
        raise RuncardError(
            f"Changing what {priority.name} means would change answers, "
            "so it has to be proposed and approved."
        )


def save_term(
    *,
    by: Membership,
    kind: str,
    name: str,
    meaning: str = "",
    rank: int = 0,
    active: bool = True,
    reason: str = "",
    responder: str = "",
    care: str = "",
) -> Term:
    """Add or change a level of care, an extra, a referral, a condition or a unit type.

    Only a unit type has a `responder` and `care`. They decide answers, so they never change.
    """
    with acting(by, Permission.MANAGE) as act:
        term = act.system.terms.filter(kind=kind, name=name.strip()).first()
        fields = {"kind": kind, "name": name, "meaning": meaning, "rank": rank, "active": active}
        if term is None and (responder or care):
            fields |= {"responder": responder, "care": care}
        elif term and (responder or care) and (responder, care) != term.unit_type:
            raise RuncardError(
                f"Whose unit {term} is, and its level of care, cannot change: that would change "
                "answers. Retire it and add another."
            )
        return _save(act, term or Term(system=act.system), fields, reason)


def save_member(
    *,
    by: Membership,
    user: User,
    role: str,
    agency: Agency | None = None,
    active: bool = True,
    reason: str = "",
) -> Membership:
    """Give a person a role, change it, or deactivate them with their history kept."""
    with acting(by, Permission.MANAGE) as act:
        members = Membership.objects.filter(system=act.system)
        member = members.filter(user=user).first() or Membership(system=act.system, user=user)
        check_may_appoint(act.member, role, member.role)
        if active:
            check_agency_in_use(agency)
        if member.role == Role.DIRECTOR and not (active and role == Role.DIRECTOR):
            others = members.current().filter(role=Role.DIRECTOR).exclude(pk=member.pk)
            if not others.exists():
                raise RuncardError("A system needs a medical director. Appoint another first.")
        fields = {"role": role, "agency": agency, "active": active}
        return _save(act, member, fields, reason, agency=agency.code if agency else "")


def check_may_appoint(by: Membership, *roles: str) -> None:
    if Role.DIRECTOR in roles and not by.may(Permission.DECIDE):
        raise NotAllowed("Only a medical director appoints or removes a medical director.")


def check_agency_in_use(agency: Agency | None) -> None:
    if agency and Agency.objects.filter(pk=agency.pk, active=False).exists():
        raise RuncardError(f"{agency.code} is retired, so its people have no access.")


def _save(act: Act, row: M, fields: Mapping[str, Any], reason: str, agency: str = "") -> M:
    """Validate, save and record; a save that changes nothing records nothing."""
    old = copy(row) if row.pk else None
    for name, value in fields.items():
        setattr(row, name, value)
    validate(row)
    changed = {
        name: [old and str(getattr(old, name)), str(getattr(row, name))]
        for name in fields
        if old is None or getattr(old, name) != getattr(row, name)
    }
    if not changed:
        return row
    summary = _summary(old, row, changed)
    reason = clean_text(reason, "The reason")
    act.save(row, reason or summary)
    verb = "changed" if old else "added"
    agencies = [agency] if agency else []
    action = f"{row._meta.model_name}.{verb}"
    act.record(action, summary, reason=reason, agencies=agencies, details=changed)
    return row


def _summary(old: models.Model | None, row: models.Model, changed: Iterable[str]) -> str:
    if old:
        steps = (_step(old, row, name) for name in changed)
        return f"Changed {_name_of(row)}: {'; '.join(steps)}"
    if isinstance(row, Membership):
        return f"Added {_name_of(row)} as {row.get_role_display()}"
    return f"Added {_name_of(row)}"


def _name_of(row: models.Model) -> str:
    if isinstance(row, Membership):
        return f"{row} ({row.user.email})"
    what = row.get_kind_display().lower() if isinstance(row, Term) else row._meta.verbose_name
    return f"{what} {row}"


def _step(old: Any, new: Any, name: str) -> str:
    """Describe one field's change, in the words of the settings pages."""
    if name == "active" and isinstance(new, Membership):
        return "given access again" if new.active else "deactivated"
    if name == "active":
        return "brought back into use" if new.active else "retired"
    label = new._meta.get_field(name).verbose_name
    if isinstance(getattr(new, name), bool):
        return f"turned {'on' if getattr(new, name) else 'off'} “{label}”"

    def words(row: Any) -> str:
        display = getattr(row, f"get_{name}_display", None)
        value = display() if display else getattr(row, name)
        return "none" if value in (None, "") else f"“{value}”"

    return f"{label} from {words(old)} to {words(new)}"
