"""The safety checks. They advise; only an `error` stands in the way of publishing."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

from plans.domain.checks.answers import check_answers
from plans.domain.checks.cad_plans import ambiguous_cad_plans
from plans.domain.checks.catalog import CHECKS, ERROR, WARNING, Check
from plans.domain.checks.descriptors import check_descriptors
from plans.domain.checks.deviations import changed_bases, redundant_deviations, retired_districts
from plans.domain.checks.findings import Finding, Hit, gather
from plans.domain.content import Content
from plans.domain.responses import STANDARD_RESPONDERS, responder_name

__all__ = [
    "CHECKS",
    "ERROR",
    "WARNING",
    "Check",
    "Finding",
    "Hit",
    "across_zones",
    "changed_bases",
    "check_content",
    "gather",
    "retired_districts",
]

# A draft is built anew for each request, so contents are recognized by what they say.
_recent: deque[tuple[Content, tuple[Hit, ...]]] = deque(maxlen=12)


def check_content(content: Content) -> tuple[Hit, ...]:
    """Return everything that can be found from the plan alone."""
    for known, hits in tuple(_recent):
        if known is content or known == content:
            return hits
    found = [
        *_missing_fallbacks(content),
        *across_zones(content, _by_zone(content)),
        *redundant_deviations(content),
        *ambiguous_cad_plans(content),
        *check_descriptors(content),
    ]
    # In another edition the same code can mean another condition.
    edition = content.code_list.name
    hits = tuple(hit._replace(basis=f"{edition}|{hit.basis}") for hit in found)
    _recent.appendleft((content, hits))
    return hits


def across_zones(content: Content, found: Iterable[tuple[str, Hit]]) -> Iterator[Hit]:
    """Yield each hit once, naming the zones that it holds in unless that is every zone."""
    places: dict[Hit, dict[str, str]] = defaultdict(dict)
    for zone, hit in found:
        places[hit._replace(basis="")][zone] = hit.basis
    for hit, bases in places.items():
        basis = "|".join(sorted(set(bases.values())))
        if len(bases) >= len(content.zones):
            yield hit._replace(basis=basis, zones=())
        else:
            message = f"{hit.message} In {', '.join(content.zones[zone] for zone in bases)} only."
            yield hit._replace(message=message, basis=basis, zones=tuple(bases))


def _by_zone(content: Content) -> Iterator[tuple[str, Hit]]:
    # Zones that no rule names are all answered alike, and a system can have dozens.
    named = {cell.zone for cell in content.rules} | content.standing
    named.update(*content.target_minutes.values())
    done: dict[object, list[Hit]] = {}
    for zone in content.zones:
        kind = zone if zone in named else None
        if kind not in done:
            done[kind] = list(check_answers(content, zone))
        yield from ((zone, hit) for hit in done[kind])


def _missing_fallbacks(content: Content) -> Iterator[Hit]:
    for responder in STANDARD_RESPONDERS:
        if responder not in content.fallback:
            message = f"There is no fallback for {responder_name(responder).lower()}."
            yield Hit("no-fallback", None, responder, message, "")
