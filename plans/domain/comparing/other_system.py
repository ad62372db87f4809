"""Two systems' plans side by side. They share codes, but not words, zones or fire agencies."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, Code, appendix_order
from plans.domain.comparing.diff import Difference, direction
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import NONE, STANDARD_RESPONDERS, Response, Unit


class PeerComparison(NamedTuple):
    # Ours is `before` and theirs is `after`.
    differences: list[Difference]
    compared: int
    only_ours: list[Code]
    only_theirs: list[Code]


def compare_peers(ours: Content, theirs: Content, zone: str, their_zone: str) -> PeerComparison:
    """Compare the ambulance and first response on the codes that both plans have, and the fallback.

    Two answers agree in their mode, in their number of vehicles, in being conditional or handed
    off, and in their levels of care where both state them in words that both systems use.
    """
    mine, other = _mpds_determinants(ours), _mpds_determinants(theirs)
    codes = _shared_codes(ours, theirs, mine & other)
    their_care = {name.casefold() for name in theirs.care}
    care = {name.casefold(): name for name in ours.care if name.casefold() in their_care}
    found = []
    for code in sorted({*codes, ANY_OTHER}, key=appendix_order):
        for responder in STANDARD_RESPONDERS:
            a, b = ours.resolve(code, zone)[responder], theirs.resolve(code, their_zone)[responder]
            with_care = _states_care(a, care) and _states_care(b, care)
            common = care if with_care else {}
            plain_a, plain_b = _plain(a, common), _plain(b, common)
            if plain_a.dispatched != plain_b.dispatched:
                way = direction(plain_a, plain_b, ours)
                found.append(Difference(code, zone, responder, a, b, way))
    only_ours = sorted(mine - other, key=appendix_order)
    return PeerComparison(found, len(codes), only_ours, sorted(other - mine, key=appendix_order))


def _mpds_determinants(content: Content) -> set[Code]:
    return {code for code in content.determinants if not (code.local or code.is_override_code)}


def _shared_codes(ours: Content, theirs: Content, determinants: set[Code]) -> set[Code]:
    """Return the codes of these determinants; or, without any, the levels that both plans have."""
    codes = {code for code in (*ours.codes, *theirs.codes) if code.determinant in determinants}
    return codes or {*ours.level_codes} & {*theirs.level_codes}


def _states_care(answer: Answer, common: Mapping[str, str]) -> bool:
    care = answer.response.care
    return answer.mode != NONE and bool(care) and all(name.casefold() in common for name in care)


def _plain(answer: Answer, care: Mapping[str, str]) -> Answer:
    """Return the answer without any word or target that is one system's own."""
    names = tuple(care[name.casefold()] for name in answer.response.care) if care else ()
    condition = "a condition" if answer.response.only_if else None
    units = (Unit(answer.vehicles, ("unit",)),) if answer.vehicles > 1 else ()
    response = Response(answer.mode, names, only_if=condition, units=units)
    handed_to = "another plan" if answer.handed_to else None
    return replace(answer, response=response, handed_to=handed_to, target_minutes=None)
