"""The director's rules of evidence, and drafting what the evidence asks for or allows."""

from collections.abc import Collection

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import Act, acting
from plans.domain.calls.adjusting import Cells, exact_targets, lowered_cells, raised_cells
from plans.domain.calls.evidence import Thresholds, row_of
from plans.domain.calls.interventions import parse_list
from plans.domain.calls.verdicts import LOWER, RAISE, CareLevels, CodeEvidence
from plans.domain.codes import Code, match_pattern
from plans.domain.content import Content
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import OutOfDate, RuncardError
from plans.domain.responses import AMBULANCE, COLD, FIRST_RESPONSE
from plans.domain.targets import Target
from plans.domain.text import join_truncated
from plans.models import Proposal
from plans.models.calls import CallHistory, EvidenceThresholds, call_history, thresholds_of
from plans.models.evidence import InterventionList, confirmed_list
from plans.models.proposals import Basis, Status
from plans.queries.draft_content import base_content
from plans.queries.evidence import evidence_on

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


def confirm_interventions(*, by: Membership, text: str) -> None:
    """Make this the list of time-critical procedures and drugs: on each line a code and a name."""
    with acting(by, Permission.DECIDE) as act:
        entries, held = parse_list(text), confirmed_list(act.system)
        before = dict(held.entries) if held else None
        if entries == before:
            return
        values = {"entries": list(entries.items()), "by": act.member, "at": act.now}
        InterventionList.objects.update_or_create(system=act.system, defaults=values)
        summary = f"Confirmed a list of {len(entries):,} time-critical interventions"
        act.record("evidence.interventions", summary, details={"before": before, "after": entries})


def mark_never_lowered(*, by: Membership, code: str, reason: str) -> None:
    """Mark a code or a level, such as `28C`. A code with no suffix stands for all its suffixes."""
    with acting(by, Permission.DECIDE) as act:
        reason = clean_text(reason, "A reason", limit=1000, required=True)
        code_list = base_content(act.system).code_list
        pattern = match_pattern(code)
        named = pattern if pattern and pattern.is_level else code_list.read(code)
        target = Target.exactly(named) if named.suffix else Target.of_determinant(named)
        values = {"reason": reason, "edition": code_list.name, "by": act.member, "at": act.now}
        act.system.never_lowered.update_or_create(key=target.key, defaults=values)
        summary = f"Marked {target} as never to be lowered"
        act.record("evidence.never_lowered", summary, reason=reason, targets=[target.key])


def unmark_never_lowered(*, by: Membership, key: str) -> None:
    """Remove the mark with this target's key, if it is still there."""
    with acting(by, Permission.DECIDE) as act:
        for mark in act.system.never_lowered.all():
            if mark.key == key:
                mark.delete()
                summary = f"{mark} may be lowered again"
                act.record("evidence.may_be_lowered", summary, targets=[key])


def draft_upgrade(*, by: Membership, codes: Collection[Code | str]) -> Proposal:
    """Draft a hot ALS ambulance for these codes, wherever it is less.

    Asked twice, it returns the draft that the person already has.
    """
    with acting(by, Permission.MANAGE) as act:
        if not codes:
            raise RuncardError("Select at least one code to raise.")
        drafting = _Drafting(act, {str(code) for code in codes}, RAISE)
        active = list(act.system.priorities.filter(active=True).values_list("name", flat=True))
        cells = raised_cells(drafting.content, drafting.targets, active)
        picked = join_truncated([each.code for each in drafting.picked], 5)
        title = f"Raise the ambulance's response to {picked}"
        return drafting.start(title, "the patients of these codes were often critical", cells)


def draft_cold(
    *, by: Membership, labels: Collection[str], priority: str, first_response: bool, care: str = ""
) -> Proposal:
    """Draft these codes cold wherever they are hot and, given `care`, at that level if ALS-only.

    With `care`, an empty `priority` leaves lights and siren as they are.
    """
    with acting(by, Permission.MANAGE) as act:
        if not labels:
            raise RuncardError("Select at least one code to lower.")
        content = base_content(act.system)
        _check_lower(content, priority, care)
        drafting = _Drafting(act, set(labels), LOWER, content)
        cells = lowered_cells(content, drafting.targets, AMBULANCE, priority, care)
        if first_response:
            cells |= lowered_cells(content, drafting.targets, FIRST_RESPONSE, priority, "")
        if not cells:
            raise RuncardError("Those codes already get no more than that, so nothing was drafted.")
        what = " and ".join(filter(None, [priority and "No lights and siren", care]))
        count = len(drafting.picked)
        title = f"{what} on {count} code{'s' * (count > 1)}"
        return drafting.start(title, "these are below the threshold", cells)


def _check_lower(content: Content, priority: str, care: str) -> None:
    if care and care != CareLevels.of(content).basic:
        raise RuncardError("Choose the system's basic level of care.")
    is_cold = priority in content.priorities and content.priorities[priority].mode == COLD
    if not is_cold and (priority or not care):
        raise RuncardError("Choose a priority without lights and siren.")


class _Drafting:
    """Codes that a person has picked, each of which still has this verdict."""

    def __init__(
        self, act: Act, names: set[str], verdict: str, content: Content | None = None
    ) -> None:
        self._act = act
        self.content = content = content or base_content(act.system)
        history = call_history(act.system)
        evidence = evidence_on(act.system, content, history) if history else []
        offered = {
            name: each
            for each in evidence
            if each.verdict == verdict and each.has_determinant
            for name in (str(each.code), row_of(content, each.code).label)
        }
        if history is None or not names <= offered.keys():
            raise OutOfDate(
                "The plan, the calls or the thresholds have changed, so nothing was drafted. "
                "Look at the list again."
            )
        if history.editions != {content.code_list.name}:
            raise RuncardError(
                "Some of these calls were uploaded under another edition, where the same codes "
                "can mean other things. Replace them before drafting from them."
            )
        self._history: CallHistory = history
        codes = {offered[name].code for name in names}
        self.picked: list[CodeEvidence] = [each for each in evidence if each.code in codes]
        self.targets = exact_targets(content, codes, (each.code for each in evidence))

    def start(self, title: str, finding: str, cells: Cells) -> Proposal:
        act = self._act
        if self._history.synthetic:
            title += " (from synthetic calls)"
        rationale = self._rationale(finding)
        own = act.system.proposals.filter(author=act.member, status=Status.DRAFT)
        for draft in own.filter(title=title, rationale=rationale):
            if {change.key: change.after for change in draft.batch().changes} == {
                cell.key: value for cell, value in cells.items()
            }:
                return draft
        proposal = drafts.start_proposal(
            by=act.member, title=title, rationale=rationale, basis=Basis.QI_REVIEW
        )
        return drafts.edit_cells(by=act.member, proposal=proposal, values=cells) or proposal

    def _rationale(self, finding: str) -> str:
        history, picked = self._history, self.picked
        calls = "calls"
        if history.synthetic:
            calls = "synthetic calls, which describe no real patients,"
        lines = [
            f"In the {calls} of {history.period}, {finding}. {thresholds_of(self._act.system)}"
        ]
        lines += [f"{each.code}: {each.judgment.in_words()}." for each in picked[:_LISTED]]
        if len(picked) > _LISTED:
            lines.append(f"And {len(picked) - _LISTED:,} more.")
        return "\n".join(lines)
