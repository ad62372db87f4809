"""What an issue holds: its base, its lists and its proposals.

A new plan takes the system's lists as they are today. A reissue keeps its own, so that nothing
reaches CAD that the director was not shown.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from agencies.models import System
from plans.domain.code_lists import CodeList
from plans.domain.content import Content
from plans.domain.drafting.changes import Batch, combine, entries_needed
from plans.domain.drafting.list_edits import (
    EntryKey,
    ListEdit,
    entries_of,
    list_edits,
    with_additions,
    with_entries,
    with_lists_of,
)
from plans.models import Proposal
from plans.queries.draft_content import (
    code_lists_of,
    with_entries_in_use,
    with_needed_entries,
)
from plans.queries.plan_identity import entries_used_by, shared
from plans.queries.plan_issues import Issue
from plans.queries.retired_districts import without_retired_districts


def waiting_list_edits(base: Content, today: Content, later: Iterable[Proposal]) -> list[ListEdit]:
    """Return staff's list edits since `base`. What `later` proposals bring waits for them."""
    brought = _brought_by(later)
    return [edit for edit in list_edits(base, today) if edit.key not in brought]


def with_list_edits(base: Content, today: Content, edits: Sequence[ListEdit]) -> Content:
    """Return the plan with these of today's list edits, in the order of the system's lists."""
    taken = {edit.key for edit in edits}
    left_out = [edit for edit in list_edits(base, today) if edit.key not in taken]
    if left_out and not edits:
        return base
    return with_entries(today, {edit.key: edit.before for edit in left_out})


def start_of_reissue(
    base: Content, own: Content, urgent: Issue | None, gone: Collection[Proposal]
) -> Content:
    """Return a reissue's new base with the reissue's own lists.

    It takes the list edits of an `urgent` plan put in front of it, and loses what was brought
    by proposals that are `gone`.
    """
    start = with_lists_of(base, own)
    if urgent:
        start = _with_edits_of(urgent, start)
    held = entries_of(base)
    return with_entries(
        start, {key: held.get(key) for key in _brought_by(gone) | entries_used_by(base)}
    )


def start_of_temporary(base: Content, earlier: Issue) -> Content:
    """Return a regular plan with the list edits of a temporary plan that carries on over it."""
    held = entries_of(base)
    in_use = entries_used_by(base)
    edits = {
        edit.key: edit.after
        for edit in _edits_of(earlier, base)
        if held.get(edit.key) == edit.before and (edit.after is not None or edit.key not in in_use)
    }
    return with_entries(base, edits)


def _with_edits_of(issue: Issue, content: Content) -> Content:
    return with_entries(content, {edit.key: edit.after for edit in _edits_of(issue, content)})


def _edits_of(issue: Issue, content: Content) -> list[ListEdit]:
    """Return the list edits that an issue made, as far as they fit another plan's edition."""
    before = issue.base_content
    if before.code_list.name != content.code_list.name:
        before = replace(before, code_list=issue.content.code_list)
    return list_edits(before, issue.content)


def _brought_by(proposals: Iterable[Proposal]) -> set[EntryKey]:
    additions = (proposal.read_additions() for proposal in proposals)
    return {key for each in additions if each for key in entries_of(each)}


def with_proposals(system: System, start: Content, issue: Issue) -> Content:
    """Return an issue's content, with the words and agencies that it names even if retired."""
    todays = code_lists_of(system)

    def code_list(name: str) -> CodeList:
        if issue.repeats and issue.repeats.content.code_list.name == name:
            return issue.repeats.content.code_list
        return todays(name)

    batches = issue.batches
    if issue.until:
        batches = _layered(issue)
    for batch in batches:
        start = with_additions(start, batch.additions)
    needed = entries_needed(change for batch in batches for change in batch.changes)
    combined = combine(with_needed_entries(system, start, needed), batches, code_list)
    trimmed = without_retired_districts(system, start, combined)
    # A district that was retired after a plan was published stays in that plan's reissue.
    leaving = combined.agencies.keys() - trimmed.agencies.keys()
    if issue.repeats and leaving & issue.repeats.content.agencies.keys():
        trimmed = combined
    return shared(with_entries_in_use(system, shared(trimmed)))


def _layered(issue: Issue) -> list[Batch]:
    """Return a temporary plan's batches, each without what a later signature changed again.

    What an amendment puts back is left to the regular plan, whatever that comes to say.
    """
    pairs = zip(issue.proposals, issue.batches, strict=True)
    taken: set[str] = set()
    layered = []
    for proposal, batch in sorted(pairs, key=lambda pair: -(pair[0].approval_id or 0)):
        changes = [change for change in batch.changes if change.key not in taken]
        taken |= {change.key for change in changes}
        if regular := regular_beneath(proposal):
            changes = [change for change in changes if change.after != change.value_in(regular)]
        layered.append(replace(batch, changes=changes))
    return layered


def regular_beneath(proposal: Proposal) -> Content | None:
    """Return the regular plan that was beneath the temporary plan that a proposal amends."""
    if proposal.amends and proposal.amends.base:
        return proposal.amends.base.content
    return None
