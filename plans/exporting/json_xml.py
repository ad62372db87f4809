"""The flat table, or a profile's, as JSON and XML. The folder `schemas` describes both."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from plans.domain.document import PlanDocument
from plans.domain.layouts.flat import flat_rows
from plans.exporting.exportable import Exportable
from plans.exporting.layout import Table, used_optional_columns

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


def _flat_rows(plan: Exportable) -> Iterator[dict[str, Any]]:
    optional = used_optional_columns(plan.content)
    for row in flat_rows(plan.content):
        place = {"code": str(row.code), "descriptor": row.descriptor, "zone": row.zone}
        yield {**place, "responder": row.responder, **row.answer.to_json(optional)}


def _json(head: dict[str, Any], lists: Mapping[str, list[dict[str, Any]]]) -> bytes:
    """Return a line for each row, so that two exports can be compared as text."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    text = encode(head)[:-1]
    for name, rows in lists.items():
        lines = ",\n".join(map(encode, rows))
        text += f', "{name}": [\n{lines}\n]'
    return f"{text}}}\n".encode()


def flat_json(plan: Exportable) -> bytes:
    return _json(_head("runcard-flat", plan), {"rows": list(_flat_rows(plan))})


def _named_rows(table: Table) -> list[dict[str, str]]:
    return [dict(zip(table.headings, row, strict=True)) for row in table.rows]


def table_json(plan: Exportable, table: Table, responses: Table | None = None) -> bytes:
    """Return a profile's table. `responses` is the first table of a layout that has two."""
    head = {**_head("runcard-profile", plan), "profile": table.profile.name}
    lists = {"responses": _named_rows(responses)} if responses else {}
    return _json(head, lists | {"rows": _named_rows(table)})


def _root(head: dict[str, Any]) -> ElementTree.Element:
    attributes = {k: str(v) for k, v in head.items() if v is not None and k != "format"}
    root = ElementTree.Element(head["format"], attributes)
    root.text = "\n"
    return root


def _add_row(root: ElementTree.Element, tag: str = "row") -> ElementTree.Element:
    row = ElementTree.SubElement(root, tag)
    row.tail = "\n"
    return row


def _xml(root: ElementTree.Element) -> bytes:
    text = ElementTree.tostring(root, encoding="unicode")
    # A parser would read a bare carriage return as a line feed.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.replace("\r", "&#13;").encode()


def flat_xml(plan: Exportable) -> bytes:
    root = _root(_head("runcard-flat", plan))
    for row in _flat_rows(plan):
        element = _add_row(root)
        for name, value in row.items():
            _add_value(element, name, value)
    return _xml(root)


def _add_value(parent: ElementTree.Element, name: str, value: Any) -> None:
    """Add an element for a value, one for each item of a list, and none for null."""
    if isinstance(value, list):
        for item in value:
            _add_value(parent, name, item)
    elif isinstance(value, dict):
        element = ElementTree.SubElement(parent, name)
        for key, part in value.items():
            _add_value(element, key, part)
    elif isinstance(value, int | float):
        ElementTree.SubElement(parent, name).text = f"{value:g}"
    elif value is not None:
        ElementTree.SubElement(parent, name).text = value


def table_xml(plan: Exportable, table: Table, responses: Table | None = None) -> bytes:
    """Return a profile's table. `responses` is the first table of a layout that has two."""
    root = _root({**_head("runcard-profile", plan), "profile": table.profile.name})
    for tag, each in (("response", responses), ("row", table)):
        for row in _named_rows(each) if each else ():
            element = _add_row(root, tag)
            for heading, text in row.items():
                ElementTree.SubElement(element, "cell", column=heading).text = text
    return _xml(root)
