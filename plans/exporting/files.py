"""Every file that Runcard hands out. Its bytes follow from the plan and the profile alone."""

import io
import json
import zipfile
from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

from plans.domain.codes import shorten
from plans.domain.document import PlanDocument, write_document
from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import flat_csv, flat_rows
from plans.domain.layouts.profiles import ENCODINGS, Profile
from plans.exporting import json_xml
from plans.exporting.builtin_profiles import FLAT
from plans.exporting.changes import changes_csv, list_changes
from plans.exporting.exportable import Exportable, without_descriptors
from plans.exporting.layout import lay_out
from plans.models import Plan

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xml": "application/xml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    "zip": "application/zip",
}
DRAFT_FORMATS = ("pdf", "xlsx")
_CHARSETS = {"utf-8-sig": "utf-8", "cp1252": "windows-1252", "latin-1": "iso-8859-1"}


class File(NamedTuple):
    # Made of short names and numbers only.
    name: str
    media_type: str
    data: bytes
    warnings: Sequence[str] = ()


def export(plan: Exportable, format: str, profile: Profile | None = None, zone: str = "") -> File:
    """Without a profile: the flat table, or for `xlsx` and `pdf` the appendix."""
    if format not in MEDIA_TYPES:
        known = ", ".join(MEDIA_TYPES)
        raise RuncardError(f"Unknown format “{shorten(format)}”. The formats are: {known}.")
    if plan.document is None and (profile or format not in DRAFT_FORMATS):
        raise RuncardError("Only a published plan is exported for CAD. Preview a draft as PDF.")
    if zone and profile is None:
        raise RuncardError("One zone alone is exported with a profile, such as flat.")
    if format == "zip" and plan.document:
        return _bundle(plan, plan.document, profile, zone)
    if profile and not (profile == FLAT and format in ("csv", "json", "xml") and not zone):
        return _in_profile(plan, format, profile, zone)
    return File(f"{plan.file_stem}.{format}", MEDIA_TYPES[format], _standard(plan, format))


def _standard(plan: Exportable, format: str) -> bytes:
    if format == "pdf":
        from plans.exporting.pdf import appendix_pdf

        return appendix_pdf(plan)
    if format == "xlsx":
        from plans.exporting.xlsx import appendix_xlsx

        return appendix_xlsx(plan)
    if format == "csv":
        return flat_csv(flat_rows(plan.content)).encode()
    return json_xml.flat_json(plan) if format == "json" else json_xml.flat_xml(plan)


def _in_profile(plan: Exportable, format: str, profile: Profile, zone: str) -> File:
    if format == "pdf":
        raise RuncardError("The PDF is the policy appendix, so it takes no profile.")
    table, media_type = lay_out(plan.content, profile, zone), MEDIA_TYPES[format]
    if format == "csv":
        codec = ENCODINGS[profile.encoding].codec
        data, media_type = table.csv(), f"text/csv; charset={_CHARSETS.get(codec, codec)}"
    elif format == "xlsx":
        from plans.exporting.xlsx import table_xlsx

        data = table_xlsx(plan, table.lines, has_headings=profile.headings)
    else:
        data = (json_xml.table_json if format == "json" else json_xml.table_xml)(plan, table)
    parts = [plan.file_stem, profile.name, zone and plan.content.read_zone(zone)]
    return File(f"{'-'.join(filter(None, parts))}.{format}", media_type, data, table.warnings)


def change_list(old: Plan, new: Plan, *, descriptors: bool = True) -> File:
    """Any two plans: whoever loaded a withdrawn one needs the way back from it."""
    contents = [p.content if descriptors else without_descriptors(p.content) for p in (old, new)]
    target = f"{new.number}-WITHDRAWN" if new.withdrawn_at else str(new.number)
    data = changes_csv(list_changes(*contents), str(old.number), target)
    return File(_changes_name(new.read(), old.number, target), MEDIA_TYPES["csv"], data)


def _changes_name(plan: PlanDocument, old: object, new: object) -> str:
    return f"{plan.system}-changes-{old}-to-{new}.csv"


def _bundle(plan: Exportable, document: PlanDocument, profile: Profile | None, zone: str) -> File:
    extra = export(plan, "csv", profile, zone) if profile else None
    made = [export(plan, format) for format in MEDIA_TYPES if format != "zip"]
    files = {file.name: file.data for file in [*made, extra] if file}
    if plan.before:
        changes = list_changes(plan.before, plan.content)
        name = _changes_name(document, document.base, document.number)
        files[name] = changes_csv(changes, str(document.base), str(document.number))
    if not plan.public:
        files[f"{plan.file_stem}.document.json"] = write_document(document).encode()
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
    stem = extra.name.removesuffix(".csv") if extra else plan.file_stem
    return File(f"{stem}.zip", MEDIA_TYPES["zip"], out.getvalue(), extra.warnings if extra else ())
