"""Moving a plan to another edition: decide each code, then draft one proposal."""

from collections.abc import Mapping

from django.db.models import Max

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions.acting import Act, acting
from plans.actions.code_lists import merge_code_list
from plans.actions.decisions import withdraw_proposal
from plans.actions.drafts import propose_content
from plans.domain.code_lists import CodeList
from plans.domain.codes import shorten
from plans.domain.editions.upgrade import KINDS, UNDECIDED, Question, Worksheet
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.targets import Target
from plans.domain.text import join_truncated
from plans.models import Proposal
from plans.models.proposals import Source
from plans.models.upgrades import Upgrade, UpgradeChoice
from plans.queries.draft_content import base_content, base_plan, code_lists_of
from plans.queries.upgrade_worksheet import worksheet_of


def start_upgrade(*, by: Membership, edition: str) -> Upgrade:
    """Start an upgrade to this edition, or return the one that is already under way."""
    with acting(by, Permission.MANAGE) as act:
        system = act.system
        if base_plan(system) is None:
            raise RuncardError("No plan is published yet, so there is nothing to carry over.")
        old, new = base_content(system).code_list, code_lists_of(system)(edition)
        if old.name == new.name:
            raise RuncardError(f"The plan already uses {new.name}.")
        if all(code.local for code in new.determinants):
            raise RuncardError(f"Edition {new.name} has no codes yet. Import its code list first.")
        latest = system.upgrades.filter(old__name=old.name, new__name=new.name).first()
        if latest and not latest.is_published:
            return latest
        _carry_call_types(by, old, new)
        upgrade = Upgrade(
            system=system,
            number=(system.upgrades.aggregate(last=Max("number"))["last"] or 0) + 1,
            old=system.editions.get(name=old.name),
            new=system.editions.get(name=new.name),
            started_at=act.now,
        )
        act.save(upgrade, "Upgrade started")
        act.record("upgrade.started", f"Started the upgrade from {old.name} to {new.name}")
        return upgrade


def _carry_call_types(by: Membership, old: CodeList, new: CodeList) -> None:
    """Copy the local call types: they are the system's own, so the publisher's list lacks them."""
    local = {code: text for code, text in old.determinants.items() if code.local}
    if local and not any(code.local for code in new.determinants):
        reason = f"Local call types carried over from {old.name}"
        merge_code_list(by=by, codes=CodeList(new.name, determinants=local), reason=reason)


def decide(
    *,
    by: Membership,
    upgrade: Upgrade,
    choices: Mapping[str, str],
    expected_answers: Mapping[str, str] | None = None,
) -> int:
    """Record choices by question key, all or none, unless one is no longer as the person saw it."""
    with acting(by, Permission.MANAGE) as act:
        upgrade = _open(act, upgrade)
        questions = {question.key: question for question in worksheet_of(upgrade).questions}
        changed: list[Question] = []
        for key, choice in choices.items():
            question = questions.get(key)
            if question is None:
                raise OutOfDate("A code list has changed since you opened this page. Look again.")
            if choice != UNDECIDED and choice not in question.options:
                raise RuncardError(f"{question.title}: “{shorten(choice)}” is not a choice.")
            decided = question._replace(choice=choice)
            if decided.answer == question.answer:
                continue
            shown = question.answer
            if expected_answers is not None:
                shown = expected_answers.get(key, UNDECIDED)
            if shown != question.answer:
                raise OutOfDate(
                    f"Someone else has just decided {question.title}: {question.in_words}. "
                    "Nothing was saved."
                )
            changed.append(decided)
        if changed:
            _store(act, upgrade, changed)
        return len(changed)


def draft_upgrade(
    *, by: Membership, upgrade: Upgrade, expected_digest: str | None = None
) -> Proposal:
    """Draft the upgrade's proposal, unless its worksheet is no longer the one that was shown."""
    with acting(by, Permission.MANAGE) as act:
        upgrade = _open(act, upgrade)
        sheet = worksheet_of(upgrade)
        if sheet.undecided:
            names = join_truncated([question.title for question in sheet.undecided], 5)
            raise RuncardError(f"{len(sheet.undecided):,} still to decide: {names}.")
        if expected_digest is not None and expected_digest != sheet.digest:
            raise OutOfDate("The decisions have changed since you opened this page. Look again.")
        merge_code_list(by=by, codes=sheet.own_words, reason=f"Carried over from {upgrade.old}")
        proposal = propose_content(
            by=by,
            wanted=sheet.content,
            title=str(upgrade),
            rationale=_rationale(sheet),
            source=Source.UPGRADE,
        )
        upgrade.proposal, upgrade.drafted_from = proposal, sheet.digest
        act.save(upgrade, f"Drafted as proposal {proposal.number}")
        summary = f"{upgrade} drafted as proposal {proposal.number}"
        act.record("upgrade.drafted", summary, proposal=proposal, details={"digest": sheet.digest})
        return proposal


def reopen_upgrade(*, by: Membership, upgrade: Upgrade) -> None:
    """Withdraw its proposal, so that decisions can change or a newer plan be carried over."""
    with acting(by, Permission.MANAGE) as act:
        upgrade = _fresh(act, upgrade)
        if upgrade.proposal is None or not upgrade.is_proposed:
            raise OutOfDate("This upgrade has no open proposal.")
        comment = "The upgrade was reopened."
        withdraw_proposal(by=by, proposal=upgrade.proposal, comment=comment, approved=True)


def _fresh(act: Act, upgrade: Upgrade) -> Upgrade:
    """Return the upgrade as it is stored now."""
    found = Upgrade.objects.visible_to(act.member).filter(pk=upgrade.pk).first()
    if found is None:
        raise NotAllowed("This upgrade belongs to another system.")
    return found


def _open(act: Act, upgrade: Upgrade) -> Upgrade:
    """Return the upgrade as it is stored now, if its decisions can still change."""
    upgrade = _fresh(act, upgrade)
    if upgrade.is_published:
        raise OutOfDate("This upgrade has been published.")
    if upgrade.proposal and upgrade.is_proposed:
        raise OutOfDate(
            f"This upgrade is already proposal {upgrade.proposal.number}. Reopen it to change it."
        )
    return upgrade


def _store(act: Act, upgrade: Upgrade, questions: list[Question]) -> None:
    """Save the questions' choices, and record them in the audit log."""
    held = {row.key: row for row in upgrade.choices.all()}
    new: list[UpgradeChoice] = []
    changed: list[UpgradeChoice] = []
    for question in questions:
        row = held.get(question.key) or UpgradeChoice(upgrade=upgrade, key=question.key)
        row.choice = question.choice
        if row.pk:
            changed.append(row)
        else:
            new.append(row)
    lines = [f"{question.title}: {question.in_words}" for question in questions]
    what = lines[0] if len(lines) == 1 else f"{len(lines):,} decisions"
    summary = f"{upgrade}: {what}"
    act.create_all(new, summary)
    act.update_all(changed, ["choice"], summary)
    matches = [question.match for question in questions if question.match]
    targets = [Target.of_determinant(code).key for match in matches for code in match.codes]
    act.record("upgrade.decided", summary, targets=targets, details={"decisions": lines})


def _rationale(sheet: Worksheet) -> str:
    kinds = [match.kind for match in sheet.matches]
    counts = ", ".join(f"{kinds.count(kind):,} {kind}" for kind in KINDS if kind in kinds)
    return (
        f"Carries the plan from {sheet.base.code_list.name} to {sheet.new_list.name} by each "
        f"code's meaning ({counts}). A number whose response changes may now stand for another "
        "condition: the edition upgrade shows both lists side by side."
    )
