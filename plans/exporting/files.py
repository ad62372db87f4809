"""Every file that Runcard hands out. Its bytes follow from the plan and the profile alone."""

import io
import json
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

from plans.domain.content import digest_of
from plans.domain.document import PlanDocument, write_document
from plans.domain.errors import RuncardError
from plans.domain.layouts.profiles import ENCODINGS, Profile
from plans.exporting import json_xml
from plans.exporting.builtin_profiles import FLAT
from plans.exporting.changes import changes_csv, list_changes
from plans.exporting.exportable import Exportable, of_plan, without_descriptors
from plans.exporting.formats import BUNDLE, FORMATS, Tables, find_format
from plans.exporting.layout import Layout, Table, lay_out
from plans.exporting.two_tables import TwoTables, worksheet
from plans.models import Plan
from plans.models.plans import AlteredPlanError
from plans.queries.earlier_plans import earlier_plans

MEDIA_TYPES = {name: each.media_type for name, each in FORMATS.items()}
MEDIA_TYPES[BUNDLE] = "application/zip"
DRAFT_FORMATS = tuple(name for name, each in FORMATS.items() if each.is_appendix)
_CHARSETS = {"utf-8-sig": "utf-8", "cp1252": "windows-1252", "latin-1": "iso-8859-1"}


class File(NamedTuple):
    # Made of short names and numbers only.
    name: str
    media_type: str
    data: bytes
    warnings: Sequence[str] = ()


def export(plan: Exportable, format: str, profile: Profile | None = None, zone: str = "") -> File:
    """Return a plan's file. With no profile it is the flat table, or else the appendix."""
    if zone and profile is None:
        raise RuncardError("One zone alone is exported with a profile, such as flat.")
    if format == BUNDLE:
        return _bundle(plan, _published(plan), profile, zone)
    writer = find_format(format)
    if profile or not writer.is_appendix:
        _published(plan)
    is_flat_table = profile == FLAT and not writer.is_appendix and not zone
    if profile and not is_flat_table:
        return _in_profile(plan, format, profile, zone)
    return File(f"{plan.file_stem}.{format}", writer.media_type, writer.write(plan))


def _published(plan: Exportable) -> PlanDocument:
    if plan.document is None:
        raise RuncardError("Only a published plan is exported for CAD. Preview a draft as PDF.")
    return plan.document


def _tables(plan: Exportable, profile: Profile, zone: str) -> Tables:
    if not profile.two_tables:
        return {plan.name: lay_out(plan.content, profile, zone, plan.earlier_contents)}
    return _split(Layout(plan.content, profile, zone, plan.earlier_contents)).tables()


def _split(layout: Layout) -> TwoTables:
    tables = TwoTables(layout)
    layout.require_faithful()
    return tables


def _in_profile(plan: Exportable, format: str, profile: Profile, zone: str) -> File:
    parts = [plan.file_stem, profile.name, zone and plan.content.read_zone(zone)]
    return _of_tables(plan, "-".join(filter(None, parts)), format, _tables(plan, profile, zone))


def _of_tables(plan: Exportable, stem: str, format: str, tables: Tables) -> File:
    writer = find_format(format)
    if writer.write_tables is None:
        raise RuncardError(f"The {format.upper()} is the policy appendix, so it takes no profile.")
    table, media_type = next(iter(tables.values())), writer.media_type
    if format == "csv":
        codec = ENCODINGS[table.profile.encoding].codec
        media_type = f"text/csv; charset={_CHARSETS.get(codec, codec)}"
    return File(f"{stem}.{format}", media_type, writer.write_tables(plan, tables), table.warnings)


def change_list(old: Plan, new: Plan, *, descriptors: bool = True) -> File:
    """Return the changes between any two plans: whoever loaded a withdrawn one needs a way back."""
    contents = [p.content if descriptors else without_descriptors(p.content) for p in (old, new)]
    target = f"{new.number}-WITHDRAWN" if new.withdrawn_at else str(new.number)
    data = changes_csv(list_changes(*contents), str(old.number), target)
    return File(_changes_name(new.read(), old.number, target), MEDIA_TYPES["csv"], data)


def change_worksheet(
    old: Plan,
    new: Plan,
    profile: Profile,
    format: str = "csv",
    zone: str = "",
    *,
    descriptors: bool = True,
) -> File:
    """Return the change list of a layout of two tables, to be keyed and checked off by hand."""
    if not profile.two_tables:
        raise RuncardError(
            f"The profile {profile.name} has no change list of its own: load its whole file. "
            "A profile with two tables, such as response-plans, has a worksheet."
        )
    if format not in ("csv", "xlsx"):
        raise RuncardError("A worksheet is CSV or XLSX.")
    plan = of_plan(new, descriptors=descriptors)
    held_before = (each.content for each in earlier_plans(old))
    before = TwoTables(Layout(old.content, profile, zone, held_before))
    after = _split(Layout(plan.content, profile, zone, plan.earlier_contents))
    headings, *rows = worksheet(before, after)
    # People read it, so it takes none of the limits of CAD's own file.
    readable = replace(profile, separator=",", encoding="utf-8")
    table = Table(readable, headings, rows, list(after.layout.warnings))
    stem = f"{new.read().system}-worksheet-{old.number}-to-{new.number}"
    return _of_tables(plan, stem, format, {f"Plan {old.number} to {new.number}": table})


def _changes_name(plan: PlanDocument, old: object, new: object) -> str:
    return f"{plan.system}-changes-{old}-to-{new}.csv"


def _profile_files(plan: Exportable, profile: Profile, zone: str) -> list[File]:
    """Return a profile's CSV, and where it has two tables each by itself and the worksheet."""
    whole = export(plan, "csv", profile, zone)
    if not profile.two_tables:
        return [whole]
    files, stem = [whole], whole.name.removesuffix(".csv")
    for part, table in zip(
        ("responses", "codes"), _tables(plan, profile, zone).values(), strict=True
    ):
        files.append(_of_tables(plan, f"{stem}-{part}", "csv", {part: table}))
    if plan.stored and plan.stored.base:
        plans = plan.stored.base, plan.stored
        files.append(change_worksheet(*plans, profile, zone=zone, descriptors=plan.descriptors))
    return files


def _bundle(plan: Exportable, document: PlanDocument, profile: Profile | None, zone: str) -> File:
    in_profile = _profile_files(plan, profile, zone) if profile else []
    made = [export(plan, format) for format in FORMATS]
    files = {file.name: file.data for file in [*made, *in_profile]}
    if plan.before:
        changes = list_changes(plan.before, plan.content)
        name = _changes_name(document, document.base, document.number)
        files[name] = changes_csv(changes, str(document.base), str(document.number))
    if not plan.public:
        files[f"{plan.file_stem}.document.json"] = _signed_bytes(plan, document)
    manifest = {
        "format": "runcard-bundle",
        "format_version": json_xml.FORMAT_VERSION,
        **json_xml.plan_facts(document, plan.digest),
        "audit_head": document.audit_head,
        "profile": profile.to_json() if profile else None,
        "files": [
            {"name": name, "bytes": len(data), "sha256": sha256(data).hexdigest()}
            for name, data in files.items()
        ],
    }
    files["manifest.json"] = f"{json.dumps(manifest, ensure_ascii=False, indent=1)}\n".encode()
    sums = (f"{sha256(data).hexdigest()}  {name}\n" for name, data in files.items())
    files["SHA256SUMS"] = "".join(sums).encode()
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            # The default would say which operating system made it.
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    if not in_profile:
        return File(f"{plan.file_stem}.zip", MEDIA_TYPES[BUNDLE], out.getvalue())
    stem = in_profile[0].name.removesuffix(".csv")
    return File(f"{stem}.zip", MEDIA_TYPES[BUNDLE], out.getvalue(), in_profile[0].warnings)


def _signed_bytes(plan: Exportable, document: PlanDocument) -> bytes:
    """Return the document as it was stored, and never one that its digest does not match."""
    text = plan.stored.document if plan.stored else write_document(document)
    if digest_of(text) != plan.digest:
        raise AlteredPlanError(
            f"{plan.name} no longer matches its digest, so it is not exported. "
            "Tell the installation's operator to run `runcard verify`."
        )
    return text.encode()
