"""Saving and undoing, for the table's script. Each answers in JSON with what happened."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, Literal

from django.core import signing
from django.http import HttpRequest, HttpResponseBase, JsonResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from agencies.models import Membership
from agencies.roles import Permission
from plans.actions import drafts, table_edits
from plans.actions.table_edits import Edited
from plans.actions.temporary_plans import amendment_draft
from plans.domain.codes import Code
from plans.domain.comparing.diff import Difference, diff
from plans.domain.content import Content
from plans.domain.drafting.changes import RuleChange, changes_between
from plans.domain.drafting.edit_tokens import Snapshots
from plans.domain.drafting.row_edits import Parts, RowEdit, narrower_rules
from plans.domain.errors import RuncardError
from plans.domain.responses import FOLLOW, Response, responder_name, value_from_json, value_to_json
from plans.domain.rules import EVERY_ZONE, Cell
from plans.domain.targets import Target, chain, parse_target
from plans.models import Plan, Proposal
from plans.views.access import View, status_of, system_view
from plans.views.table.editor import in_few_words, read_rows
from plans.views.table.presenter import row_key
from plans.views.table.response_form import read_parts
from plans.views.table.selected_version import read_source_page

_SALT = "table.take-back"


def _answers_in_json(view: Callable[[QueryDict, Membership], dict[str, Any]]) -> View:
    @wraps(view)
    def answer(request: HttpRequest, member: Membership) -> HttpResponseBase:
        try:
            return JsonResponse(view(request.POST, member))
        except RuncardError as error:
            return JsonResponse({"error": str(error)}, status=status_of(error))

    return system_view(Permission.DRAFT, "POST")(answer)


@_answers_in_json
def edit(data: QueryDict, member: Membership) -> dict[str, Any]:
    row_edit = _read_edit(data)
    edited = table_edits.edit_rows(by=member, edit=row_edit, page=read_source_page(member, data))
    return _report(edited, _effect(row_edit, edited)) | {"focus": row_key(row_edit.targets[:1])}


@_answers_in_json
def undo(data: QueryDict, member: Membership) -> dict[str, Any]:
    """Drop drafted changes by their keys, or take back the edit that gave out `back`."""
    page = read_source_page(member, data)
    if "back" not in data:
        edited = table_edits.undo(by=member, keys=data.get("keys", "").splitlines(), page=page)
        return _report(edited, "Undone.")
    try:
        rules, tokens = signing.loads(data.get("back", ""), salt=_SALT)
    except signing.BadSignature:
        raise RuncardError("This edit can no longer be taken back. Undo it in its cell.") from None
    values = {Cell.from_key(key): value_from_json(value) for key, value in rules.items()}
    edited = table_edits.put_back(by=member, values=values, page=page._replace(tokens=tokens))
    return _report(edited, "Undone.") | {"back": None}


@system_view(Permission.DRAFT, "POST")
def start_urgent(request: HttpRequest, member: Membership) -> HttpResponseBase:
    proposal = Proposal.objects.current_draft(member)
    if proposal is None or not proposal.urgent:
        proposal = drafts.start_proposal(by=member, urgent=True)
    return _to_table(request, proposal)


@system_view(Permission.MANAGE, "POST")
def start_amendment(request: HttpRequest, member: Membership, number: int) -> HttpResponseBase:
    """Open the table, with its filters, on a draft that amends this temporary plan."""
    plan = get_object_or_404(Plan.objects.of(member.system), number=number)
    return _to_table(request, amendment_draft(by=member, plan=plan))


def _to_table(request: HttpRequest, draft: Proposal) -> HttpResponseBase:
    query = request.GET.copy()
    query["draft"] = str(draft.number)
    return redirect(reverse("table", args=[draft.system.slug], query=query))


def _read_edit(data: QueryDict) -> RowEdit:
    targets = [target for row in read_rows(data) for target in row]
    if suffixes := [parse_target(key) for key in data.getlist("suffix") if key]:
        if not all(set(chain(suffix)[:2]) & set(targets) for suffix in suffixes):
            raise RuncardError("That suffix is not part of this row.")
        targets = suffixes
    if not targets:
        raise RuncardError("Choose a row to change.")
    zones = tuple(filter(None, data.getlist("zone")))
    return RowEdit(data.get("responder", ""), tuple(dict.fromkeys(targets)), _wanted(data), zones)


def _wanted(data: QueryDict) -> Parts | Literal["follow"] | None:
    if "remove" in data:
        return None
    if data.get("priority") == FOLLOW:
        return FOLLOW
    return read_parts(data)


def _report(edited: Edited, message: str) -> dict[str, Any]:
    proposal = edited.proposal
    return {"draft": proposal and proposal.number, "message": message, "back": _way_back(edited)}


def _way_back(edited: Edited) -> str | None:
    """Return the rules as they were, signed, with tokens of the rows as this edit left them."""
    changes = changes_between(edited.before, edited.after)
    cells = {change.cell for change in changes if isinstance(change, RuleChange)}
    if not cells or len(cells) != len(changes):
        return None
    rules = edited.before.rules
    cells |= _zones_beneath(edited.before, cells)
    snapshots = Snapshots(edited.after)
    values = {c.key: value_to_json(rules[c].value if c in rules else None) for c in cells}
    tokens = sorted({snapshots.token(target) for target in {cell.target for cell in cells}})
    return signing.dumps([values, tokens], salt=_SALT, compress=True)


def _zones_beneath(content: Content, cells: set[Cell]) -> set[Cell]:
    """Return the zones' own rules, which putting back a rule for every zone would clear."""
    general = [cell for cell in cells if cell.zone == EVERY_ZONE]
    in_zones = {cell._replace(zone=zone) for cell in general for zone in content.zones}
    return in_zones & content.rules.keys()


def _effect(row_edit: RowEdit, edited: Edited) -> str:
    """Say what the edit did to the answers, which can be more or less than was asked."""
    after, responder = edited.after, row_edit.responder
    subject = f"{responder_name(responder)} on {in_few_words(after, row_edit.targets)}"
    if not changes_between(edited.before, after):
        return f"Nothing changed: {subject} already says that."
    sentences = [f"Saved in the draft: {subject}."]
    if codes := _codes_reached(after, row_edit.targets):
        differences = diff(edited.before, after, codes)
        sentences += _what_changes(differences, responder) + _names_left_behind(differences)
    defaults = [target for target in row_edit.targets if target.code is None]
    if narrower := [t for target in defaults for t in narrower_rules(after, responder, target)]:
        sentences.append(f"Narrower rules still win on {in_few_words(after, narrower)}.")
    return " ".join(sentences)


def _codes_reached(content: Content, targets: Sequence[Target]) -> list[Code]:
    if any(target.code is None for target in targets):
        return list(content.codes or content.level_codes)
    bare = {target.code.determinant for target in targets if target.code}
    return [code for code in content.codes if code.determinant in bare]


def _what_changes(differences: list[Difference], responder: str) -> list[str]:
    changed = len({each.code for each in differences if not each.code.is_pattern})
    if not differences:
        return ["No code's response changes."]
    sentences = []
    if changed > 1:
        sentences.append(f"{changed:,} codes change.")
    followers = dict.fromkeys(d.responder for d in differences if d.follows)
    followers.pop(responder, None)
    if followers:
        sentences.append(f"Changing with it: {', '.join(followers)}.")
    return sentences


def _names_left_behind(differences: list[Difference]) -> list[str]:
    """Warn of each CAD name that stays while its units change: CAD may go by the name alone."""
    responses = ((each.before.response, each.after.response) for each in differences)
    names = {
        new.cad_plan
        for old, new in responses
        if new.cad_plan and new.cad_plan == old.cad_plan
        if old.units and _vehicles(old) != _vehicles(new)
    }
    return [
        f"The units changed, but CAD's name for them is still “{name}”." for name in sorted(names)
    ]


def _vehicles(response: Response) -> set[tuple[int, tuple[str, ...]]]:
    return {(unit.count, unit.any_of) for unit in response.units}
