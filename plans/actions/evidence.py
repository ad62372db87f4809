"""The evidence thresholds, and drafting what the evidence allows."""

from collections.abc import Collection
from dataclasses import replace

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import acting
from plans.domain.calls.evidence import Evidence, Thresholds, weigh
from plans.domain.content import Content
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.responses import AMBULANCE, COLD, HOT, STANDARD_RESPONDERS, Response, Value
from plans.domain.rules import EVERY_ZONE, Cell, narrowest
from plans.models import Proposal
from plans.models.calls import CallHistory, EvidenceThresholds, call_history, thresholds_of
from plans.models.proposals import Basis
from plans.queries.draft_content import base_content

# The rationale gives the figures of this many codes, and has a limit of its own.
_LISTED = 50


def set_thresholds(*, by: Membership, thresholds: Thresholds) -> None:
    with acting(by, Permission.DECIDE) as act:
        min_calls, intervention, outcome, upper, _, _ = thresholds
        limits = [intervention] if outcome is None else [intervention, outcome]
        if not 1 <= min_calls <= 1_000_000:
            raise RuncardError("The fewest calls to judge by is between 1 and 1,000,000.")
        if not all(0 < limit <= 100 for limit in limits):
            raise RuncardError("A threshold is a percentage above 0.")
        if upper is not None and not max(limits) <= upper <= 100:
            raise RuncardError("The upper threshold cannot be below the others, or above 100%.")
        before = thresholds_of(act.system)
        if thresholds != before:
            values = thresholds._asdict()
            EvidenceThresholds.objects.update_or_create(system=act.system, defaults=values)
            details = {"before": before._asdict(), "after": values}
            act.record("evidence.thresholds", "Changed the evidence thresholds", details=details)


def draft_cold(
    *, by: Membership, labels: Collection[str], priority: str, first_response: bool
) -> Proposal:
    """A new draft in which these rows go cold wherever they are hot. All else stays as it is."""
    with acting(by, Permission.MANAGE) as act:
        content, limits = base_content(act.system), thresholds_of(act.system)
        if not labels:
            raise RuncardError("Tick at least one code to go cold.")
        if priority not in content.priorities or content.priorities[priority].mode != COLD:
            raise RuncardError("Choose a priority without lights and siren.")
        history = call_history(act.system)
        evidence = weigh(content, history.volumes, limits) if history else []
        picked = [each for each in evidence if each.could_go_cold and each.row.label in labels]
        if history is None or len(picked) < len(set(labels)):
            raise OutOfDate(
                "The plan, the calls or the thresholds have changed, so nothing was drafted. "
                "Look at the list again."
            )
        if history.editions != {content.code_list.name}:
            raise RuncardError(
                "Some of these calls were uploaded under another edition, where the same codes "
                "can mean other things. Replace them before drafting from them."
            )
        responders = STANDARD_RESPONDERS if first_response else (AMBULANCE,)
        title = f"No lights and siren on {len(picked)} code{'s' * (len(picked) > 1)}"
        proposal = drafts.start_proposal(
            by=by,
            title=title + (" (from synthetic calls)" if history.synthetic else ""),
            rationale=_rationale(picked, history, limits),
            basis=Basis.QI_REVIEW,
        )
        values = _cold_cells(content, picked, responders, priority)
        return drafts.edit_cells(by=by, proposal=proposal, values=values) or proposal


def _cold_cells(
    content: Content, picked: list[Evidence], responders: Collection[str], priority: str
) -> dict[Cell, Value | None]:
    values: dict[Cell, Value | None] = {}
    for target in (target for each in picked for target in each.row.targets):
        for responder in responders:
            rules = {z: narrowest(content.rules, responder, z, target) for z in content.zones}
            cooled = {
                zone: replace(rule.value, priority=priority)
                for zone, rule in rules.items()
                if rule
                and isinstance(rule.value, Response)
                and content.priorities[rule.value.priority].mode == HOT
            }
            if len(cooled) == len(rules) and len(set(cooled.values())) == 1:
                cooled = {EVERY_ZONE: cooled[content.default_zone]}
            values |= {Cell(responder, zone, target): value for zone, value in cooled.items()}
    return values


def _rationale(picked: list[Evidence], history: CallHistory, limits: Thresholds) -> str:
    calls = "synthetic calls, which describe no real patients," if history.synthetic else "calls"
    lines = [f"In the {calls} of {history.period}, these are below the threshold. {limits}"]
    lines += [f"{each.row.label}: {each.in_words(limits)}." for each in picked[:_LISTED]]
    if len(picked) > _LISTED:
        lines.append(f"And {len(picked) - _LISTED:,} more.")
    return "\n".join(lines)
