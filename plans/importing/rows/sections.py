"""Zones that are named above their rows: in a heading row, a caption or a sheet's name."""

import re
from collections import Counter

from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.domain.targets import Target
from plans.importing.columns.roles import Layout
from plans.importing.result import ERROR, HEADING, WARNING, Place
from plans.importing.rows.coded_row import CodedRow


def give_zones(layout: Layout, lines: list[CodedRow], *, among_others: bool) -> None:
    """Put each row in the zone that is named above it, once a person has said which that is."""
    names, table = layout.context.names, layout.table
    headings = _zone_headings(layout, lines)
    title = table.title
    if among_others and table.label and not table.caption and not names.suggests_zone(title):
        title = re.sub(r"^Table [0-9]+$", "", table.name)
    is_doubtful = bool(among_others or headings) and names.suggests_zone(title)
    zone: str | None = ""
    if title and (among_others or headings or names.suggests_zone(title)):
        zone = _zone_under(layout, title, Place(table.label), "", must_ask=is_doubtful)
    for line in lines:
        if line.row.place in headings:
            zone = _zone_under(layout, line.title, line.row.place, zone, must_ask=True)
        elif (line.selector or line.is_fallback) and zone is None:
            line.selector, line.is_fallback = None, False
            line.wait()
        elif zone:
            line.zone = line.zone or zone
            if names.suggests_zone(line.title):
                line.title = ""


def _zone_under(
    layout: Layout, title: str, place: Place, above: str | None, *, must_ask: bool
) -> str | None:
    """Return the zone of the rows under a title, or None while that is an open question."""
    context = layout.context
    try:
        zone = context.names.zone_under(title, above, must_ask=must_ask)
    except RuncardError as error:
        context.reading.report(ERROR, place, str(error))
        return None
    if not zone and place.row and not context.names.is_everywhere(title):
        message = (
            f"“{shorten(title)}” does not limit the rows under it to a zone unless you say so."
        )
        context.reading.report(WARNING, place, message)
    return zone


def _zone_headings(layout: Layout, lines: list[CodedRow]) -> set[Place]:
    """Return the heading rows that sound like zones, or under which the same codes come again."""
    names = layout.context.names
    last = max((i for i, line in enumerate(lines) if line.selector), default=0)
    titled = [n for n in lines[:last] if n.kind == HEADING and n.title and not n.protocol]
    likely = {line.row.place for line in titled if names.suggests_zone(line.title)}
    if likely:
        return likely | {line.row.place for line in titled if names.is_everywhere(line.title)}
    if layout.first("zone") is not None or not layout.responding:
        return set()
    return _headings_of_repeats(lines, titled)


def _headings_of_repeats(lines: list[CodedRow], titled: list[CodedRow]) -> set[Place]:
    """Return the headings under which a code stands that is under another heading too."""
    # A protocol's title comes again in each zone, and a zone's name does not.
    times = Counter(line.title for line in titled)
    unique = {line.row.place for line in titled if times[line.title] == 1}
    under: Place | None = None
    first_under: dict[tuple[Target, str], Place | None] = {}
    repeating: set[Place | None] = set()
    for line in lines:
        if line.row.place in unique:
            under = line.row.place
        for target in line.selector.targets if line.selector else ():
            first = first_under.setdefault((target, line.zone), under)
            if first != under:
                repeating |= {first, under}
    return unique & repeating
