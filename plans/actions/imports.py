"""Bringing a table: keep the file, take answers about it, and make a draft of what differs."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import PureWindowsPath

from django.db.models import Max

from agencies.models import Agency, Membership
from agencies.roles import Permission
from plans.actions import drafts
from plans.actions.acting import Act, acting
from plans.actions.code_lists import merge_code_list
from plans.domain.codes import shorten
from plans.domain.drafting.changes import RuleChange
from plans.domain.drafting.validation import check_response, clean_text
from plans.domain.errors import NotAllowed, OutOfDate, RuncardError
from plans.domain.responses import Response, Value
from plans.domain.rules import Cell
from plans.importing.choices import Answers
from plans.importing.grid import FileError
from plans.importing.proposal.merging import unmet
from plans.importing.proposal.preview import Preview, grid_of, preview_import
from plans.models import Proposal
from plans.models.imports import Import
from plans.models.proposals import Source
from plans.queries.draft_content import base_content, proposal_contents


def start_import(
    *,
    by: Membership,
    content: bytes,
    filename: str = "",
    kind: str = Import.Kind.PLAN,
    district: str = "",
    edition: str = "",
    encoding: str = "",
    answers: Answers | None = None,
) -> Import:
    """Keep a table to be read, unless its file is unreadable.

    Without a `filename`, the content is pasted text in UTF-8. Without `answers`, those of the last
    import of the same kind apply.
    """
    if answers:
        encoding = encoding or answers.encoding
    name = "".join(c for c in PureWindowsPath(filename).name if c.isprintable())[-200:]
    upload = Import(
        filename=name or "Pasted cells",
        pasted=not filename,
        content=content,
        digest=sha256(content).hexdigest(),
    )
    # Before the system's lock is taken: a PDF is slow.
    grid_of(upload, encoding)
    with acting(by, Permission.DRAFT) as act:
        system, own = act.system, act.member.district
        if own:
            kind, district = Import.Kind.DISTRICT, own.code
        if kind not in Import.Kind.values:
            raise RuncardError("Say what the table holds.")
        if kind == Import.Kind.DISTRICT:
            if not system.agencies.filter(code=district, kind=Agency.Kind.FIRE, active=True):
                raise RuncardError("Choose the fire district whose plan this is.")
            upload.district = district
        if kind == Import.Kind.CODES:
            edition = clean_text(edition, "The edition's name", limit=50)
            held = system.editions.filter(name__iexact=edition).first()
            upload.edition = held.name if held else edition or base_content(system).code_list.name
        upload.system, upload.author, upload.agency, upload.kind = system, act.member, own, kind
        upload.number = (system.imports.aggregate(last=Max("number"))["last"] or 0) + 1
        upload.created_at = act.now
        upload.answers = replace(answers or _remembered(upload), encoding=encoding).to_json()
        upload.save()
        return upload


def _remembered(upload: Import) -> Answers:
    """Return what the last confirmed import was told, and what it had remembered itself."""
    earlier = upload.system.imports.filter(
        agency=upload.agency, kind=upload.kind, district=upload.district, confirmed_at__isnull=False
    )
    last = earlier.order_by("-confirmed_at", "-number").values_list("answers", flat=True).first()
    return Answers.from_json(Answers.from_json(last or {}).remembered())


def answer_import(*, by: Membership, upload: Import, answers: Answers) -> Import:
    with acting(by, Permission.DRAFT) as act:
        upload = _own(act, upload)
        if upload.confirmed_at:
            raise OutOfDate("This table has been imported already. Bring it again to read it anew.")
        upload.answers = answers.to_json()
        upload.save(update_fields=["answers"])
        return upload


def confirm_import(
    *,
    by: Membership,
    upload: Import,
    seen: str | None = None,
    fallback: Mapping[str, Response] | None = None,
    reword: bool = False,
) -> Import:
    """Make the draft, or fill the code list, once. `seen` is the digest of the preview."""
    # So that a slow file is not read while the system's lock is held.
    with suppress(FileError):
        grid_of(upload, upload.answers.get("encoding", ""))
    with acting(by, Permission.DRAFT) as act:
        upload = _own(act, upload)
        if upload.confirmed_at:
            return upload
        preview = preview_import(upload)
        preview.reading.require_complete()
        if seen is not None and seen != preview.digest:
            raise OutOfDate(
                "The plan or the answers changed after you opened this preview, so nothing was "
                "imported. Look at it again."
            )
        reason = f"Imported from {upload.filename}"
        reword = reword and upload.kind == Import.Kind.CODES
        if upload.kind == Import.Kind.CODES:
            merge_code_list(by=by, codes=preview.reading.code_list, reason=reason, reword=reword)
        else:
            _refuse_retired_agencies(act, preview)
            upload.proposal = _draft(act, preview, fallback or {}, reason)
        upload.confirmed_at = act.now
        upload.report = {
            "rows": dict(preview.reading.counts),
            "added": preview.added,
            "codes": 0 if upload.agency else preview.new_codes,
            "suffixes": 0 if upload.agency else preview.new_suffixes,
            "reworded": len(preview.reworded) if reword else 0,
            "changes": len(preview.changes),
            "warnings": [str(finding) for finding in preview.reading.warnings],
        }
        upload.save(update_fields=["proposal", "confirmed_at", "report"])
        details = {"import": upload.number, "digest": upload.digest, "rows": upload.report["rows"]}
        act.record("import.confirmed", reason, proposal=upload.proposal, details=details)
        return upload


def discard_import(*, by: Membership, upload: Import) -> None:
    """Delete a file that was never imported, so that nothing governed rests on it."""
    with acting(by, Permission.DRAFT) as act:
        upload = _own(act, upload)
        if upload.confirmed_at:
            raise RuncardError("This table has been imported, so its file stays on record.")
        upload.delete()


def _own(act: Act, upload: Import) -> Import:
    found = Import.objects.visible_to(act.member).filter(pk=upload.pk).first()
    if found is None:
        raise NotAllowed("This import is not yours, or has been discarded.")
    return found


def _refuse_retired_agencies(act: Act, preview: Preview) -> None:
    for code in preview.reading.vocabulary.agencies.keys() - preview.base.agencies.keys():
        if act.system.agencies.filter(code__iexact=code).exists():
            raise RuncardError(
                f"{code} is retired or is no fire agency. Restore it, or leave its column out."
            )


def _draft(
    act: Act, preview: Preview, fallback: Mapping[str, Response], reason: str
) -> Proposal | None:
    upload, wanted = preview.upload, preview.after
    chosen = {who: fallback[who] for who in preview.lacks_fallback if who in fallback}
    for response in chosen.values():
        check_response(wanted, response)
    if not (preview.changes or chosen or preview.adds_to_lists):
        return None
    title = f"Import of {shorten(upload.filename, 150)}"
    if not upload.agency:
        wanted = replace(wanted, fallback={**wanted.fallback, **chosen})
        return drafts.propose_content(
            by=act.member, wanted=wanted, title=title, source=Source.IMPORT, additions=wanted
        )
    values: dict[Cell, Value | None] = {
        c.cell: c.after for c in preview.changes if isinstance(c, RuleChange)
    }
    # An edit for every zone clears each zone's own rule, so those that stay are named again.
    for cell, rule in wanted.rules.items():
        if cell.zone and cell._replace(zone="") in values:
            values[cell] = rule.value
    proposal = drafts.start_proposal(by=act.member, title=title, source=Source.IMPORT)
    drafts.edit_cells(by=act.member, proposal=proposal, values=values, reason=reason)
    proposal.refresh_from_db()
    if missed := unmet(proposal_contents(proposal)[1], preview.reading):
        cell, said = missed[0]
        raise RuncardError(
            f"{cell} cannot be made to say what {said.place} says. Nothing was imported."
        )
    return proposal
