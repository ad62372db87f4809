"""Keeping or dropping a deviation after first response has changed beneath it."""

from collections.abc import Collection

from agencies.models import Membership
from agencies.roles import Permission, Role
from plans.actions.acting import Act, acting
from plans.actions.drafts import edit_cells
from plans.actions.notices import notify
from plans.actions.proposal_steps import others
from plans.domain.comparing.deviations import Moved
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.responses import FOLLOW, Value
from plans.domain.rules import Cell
from plans.domain.targets import describe_targets
from plans.models import KeptDeviation, Proposal
from plans.models.deviations import moved_deviations, situation_of
from plans.queries.draft_content import base_content


def keep_deviations(*, by: Membership, situations: Collection[str]) -> None:
    """Keep deviations as they are. No answer changes, so nothing needs approval."""
    with acting(by, Permission.DRAFT) as act:
        picked = _picked(act, situations)
        KeptDeviation.objects.bulk_create(
            KeptDeviation(
                system=act.system,
                key=moved.rule.cell.key,
                situation=situation_of(moved),
                by=act.member,
                at=act.now,
            )
            for moved in picked
        )
        cells = [moved.rule.cell for moved in picked]
        agencies = sorted({cell.responder for cell in cells})
        code_list = base_content(act.system).code_list
        names = "; ".join(describe_targets((cell.target for cell in cells), code_list))
        act.record(
            "deviation.kept",
            f"Kept the deviation of {', '.join(agencies)} on {names}",
            targets=[cell.target.key for cell in cells],
            agencies=agencies,
        )
        subject = f"{act.member} kept a deviation of {', '.join(agencies)}"
        directors = others(act).filter(role=Role.DIRECTOR)
        notify(act, directors, subject, names, act.system.get_absolute_url())


def drop_deviations(*, by: Membership, situations: Collection[str]) -> Proposal | None:
    """Drop deviations, in the person's draft like any other edit."""
    with acting(by, Permission.DRAFT) as act:
        values: dict[Cell, Value] = {m.rule.cell: FOLLOW for m in _picked(act, situations)}
        return edit_cells(by=by, values=values, reason="First response changed beneath it")


def _picked(act: Act, situations: Collection[str]) -> list[Moved]:
    if not situations:
        raise RuncardError("Check the boxes of the deviations first.")
    waiting = {situation_of(m): m for m in moved_deviations(act.system, base_content(act.system))}
    if not waiting.keys() >= set(situations):
        raise OutOfDate("One of these has been decided or has changed again. Look at it afresh.")
    picked = [waiting[situation] for situation in dict.fromkeys(situations)]
    district = act.member.district
    if district and any(moved.rule.cell.responder != district.code for moved in picked):
        raise NotAllowed(f"You decide for {district.code} only.")
    return picked
