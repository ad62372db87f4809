"""What a system's calls say about its codes, for pages, checks and reviews."""

from collections.abc import Iterable, Mapping

from agencies.models import System
from plans.domain.calls.evidence import (
    Judgment,
    Thresholds,
    downgrades_among,
    judge_codes,
    reasons_against_less,
)
from plans.domain.calls.verdicts import (
    CodeEvidence,
    most_urgent_first,
    under_triaged,
    verdicts,
)
from plans.domain.checks import Hit
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.targets import Target, targets_of
from plans.models.calls import CallHistory, call_history, thresholds_of
from plans.queries.draft_content import base_content, base_plan
from plans.queries.remembering import remembered


def content_to_judge(system: System) -> Content:
    """Return the plan that a new draft would change, so that a scheduled remedy counts as made."""
    plan = base_plan(system)
    return plan.content if plan else base_content(system)


def never_lowered(system: System) -> dict[Target, str]:
    """Return what the director has marked, each with its reason."""
    return {mark.target: mark.reason for mark in system.never_lowered.all()}


def evidence_on(system: System, content: Content, history: CallHistory) -> list[CodeEvidence]:
    """Return every medical code with calls, in the table's order."""
    return _verdicts(history, content, thresholds_of(system), frozenset(never_lowered(system)))


def under_triage(system: System) -> list[CodeEvidence]:
    """Return the codes that may be under-triaged, with the most critical patients first."""
    history, plan = call_history(system), base_plan(system)
    if history is None or plan is None or not _fits(history, plan.content):
        return []
    raised = _raised(history, plan.content, thresholds_of(system))
    return [each for each in raised if each.has_determinant]


def open_under_triage(system: System) -> list[CodeEvidence]:
    """Return those of `under_triage` whose warning the director has not accepted."""
    raised = under_triage(system)
    acceptances = system.acceptances.filter(check_name="under-triage") if raised else []
    accepted = {mark for each in acceptances for mark in each.marks}
    if not accepted:
        return raised
    hits = under_triage_hits(system, content_to_judge(system))
    still_open = {hit.code for hit in hits if hit.mark not in accepted}
    return [each for each in raised if each.code in still_open]


def under_triage_hits(system: System, content: Content) -> Iterable[Hit]:
    """Run the check "Possible under-triage"."""
    history = call_history(system)
    if history is None or not content.rules or not _fits(history, content):
        return ()
    raised = _raised(history, content, thresholds_of(system))
    return under_triaged(content, raised, synthetic=history.synthetic)


def downgrade_hits(system: System, before: Content, after: Content) -> Iterable[Hit]:
    """Run the check "Downgrade against the evidence", which also guards the marked codes."""
    if not before.rules or before.code_list.name != after.code_list.name:
        return ()
    hits: list[Hit] = []
    if marked := _marked_codes(before, after, never_lowered(system)):
        hits += downgrades_among(before, after, marked, grounds="never lowered")
    history = call_history(system)
    if history and history.has_outcomes:
        judgments = _judgments(history, thresholds_of(system))
        reasons = reasons_against_less(judgments, synthetic=history.synthetic)
        hits += downgrades_among(before, after, reasons, grounds=str(history.synthetic))
    return hits


def _marked_codes(before: Content, after: Content, marks: Mapping[Target, str]) -> dict[Code, str]:
    if not marks:
        return {}
    named = (target.code for target in marks if target.code)
    return {
        code: f"the medical director has marked it as never to be lowered: “{marks[target]}”"
        for code in {*before.codes, *after.codes, *named}
        for target in targets_of(code)
        if target in marks
    }


def _fits(history: CallHistory, content: Content) -> bool:
    """Tell whether the calls can raise an alarm: in another edition a code means other things."""
    return history.has_outcomes and history.editions == {content.code_list.name}


@remembered(objects=1)
def _judgments(history: CallHistory, limits: Thresholds) -> dict[Code, Judgment]:
    return judge_codes(history.volumes, limits, history.details)


@remembered(objects=2)
def _verdicts(
    history: CallHistory, content: Content, limits: Thresholds, marked: frozenset[Target]
) -> list[CodeEvidence]:
    return verdicts(content, _judgments(history, limits), limits, marked)


def _raised(history: CallHistory, content: Content, limits: Thresholds) -> list[CodeEvidence]:
    reached = {code: each for code, each in _judgments(history, limits).items() if each.is_reached}
    return most_urgent_first(verdicts(content, reached, limits))
