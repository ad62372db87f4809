"""The flat table, or a profile's, as JSON and XML. The folder `schemas` describes both."""

import json
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from plans.domain.document import PlanDocument
from plans.domain.layouts.flat import FlatRow, flat_rows
from plans.exporting.exportable import Exportable
from plans.exporting.layout import Table

FORMAT_VERSION = 1
SCHEMAS = {path.name: path for path in sorted((Path(__file__).parent / "schemas").glob("*.*"))}


def plan_facts(plan: PlanDocument, digest: str) -> dict[str, Any]:
    return {
        "system": plan.system,
        "plan": plan.number,
        "digest": digest,
        "effective_from": plan.effective_from.isoformat(),
        "effective_until": plan.effective_until.isoformat() if plan.effective_until else None,
        "edition": plan.content.code_list.name,
        "default_zone": plan.content.default_zone,
    }


def _head(format: str, plan: Exportable) -> dict[str, Any]:
    facts = plan_facts(plan.document, plan.digest) if plan.document else {}
    return {"format": format, "format_version": FORMAT_VERSION, **facts}


def _row(row: FlatRow) -> dict[str, Any]:
    place = {"code": str(row.code), "descriptor": row.descriptor, "zone": row.zone}
    return {**place, "responder": row.responder, **row.answer.to_json()}


def _json(head: dict[str, Any], rows: list[dict[str, Any]]) -> bytes:
    """A line for each row, so that two exports can be compared as text."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    lines = ",\n".join(map(encode, rows))
    return f'{encode(head)[:-1]}, "rows": [\n{lines}\n]}}\n'.encode()


def flat_json(plan: Exportable) -> bytes:
    return _json(_head("runcard-flat", plan), [_row(row) for row in flat_rows(plan.content)])


def table_json(plan: Exportable, table: Table) -> bytes:
    head = {**_head("runcard-profile", plan), "profile": table.profile.name}
    return _json(head, [dict(zip(table.headings, row, strict=True)) for row in table.rows])


def _root(head: dict[str, Any]) -> ElementTree.Element:
    attributes = {k: str(v) for k, v in head.items() if v is not None and k != "format"}
    root = ElementTree.Element(head["format"], attributes)
    root.text = "\n"
    return root


def _add_row(root: ElementTree.Element) -> ElementTree.Element:
    row = ElementTree.SubElement(root, "row")
    row.tail = "\n"
    return row


def _xml(root: ElementTree.Element) -> bytes:
    text = ElementTree.tostring(root, encoding="unicode")
    # A parser would read a bare carriage return as a line feed.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.replace("\r", "&#13;").encode()


def flat_xml(plan: Exportable) -> bytes:
    root = _root(_head("runcard-flat", plan))
    for row in flat_rows(plan.content):
        element = _add_row(root)
        for name, value in _row(row).items():
            for item in value if isinstance(value, list) else [value]:
                if item is not None:
                    ElementTree.SubElement(element, name).text = item
    return _xml(root)


def table_xml(plan: Exportable, table: Table) -> bytes:
    root = _root({**_head("runcard-profile", plan), "profile": table.profile.name})
    for row in table.rows:
        element = _add_row(root)
        for heading, text in zip(table.headings, row, strict=True):
            ElementTree.SubElement(element, "cell", column=heading).text = text
    return _xml(root)
