"""Two systems' plans side by side. They share codes, but not words, zones or fire agencies."""

from collections.abc import Mapping
from typing import NamedTuple

from plans.domain.codes import ANY_OTHER, Code, appendix_order
from plans.domain.comparing.diff import Difference, direction
from plans.domain.content import Content
from plans.domain.resolution import Answer
from plans.domain.responses import NONE, STANDARD_RESPONDERS, Response


class PeerComparison(NamedTuple):
    # Ours is `before` and theirs is `after`.
    differences: list[Difference]
    compared: int
    only_ours: list[Code]
    only_theirs: list[Code]


def compare_peers(ours: Content, theirs: Content, zone: str, their_zone: str) -> PeerComparison:
    """The ambulance and first response on the determinants that both plans list, and the fallback.

    Two answers agree in their mode, in being conditional or not, and in their levels of care
    where both state them in words that both systems use.
    """
    mine, other = (
        {code for code in content.determinants if not code.local and not code.is_override_code}
        for content in (ours, theirs)
    )
    shared = mine & other
    codes = {code for code in (*ours.codes, *theirs.codes) if code.determinant in shared}
    their_care = {name.casefold() for name in theirs.care}
    care = {name.casefold(): name for name in ours.care if name.casefold() in their_care}
    found = []
    for code in sorted({*codes, ANY_OTHER}, key=appendix_order):
        for responder in STANDARD_RESPONDERS:
            a, b = ours.resolve(code, zone)[responder], theirs.resolve(code, their_zone)[responder]
            with_care = all(_states_care(answer, care) for answer in (a, b))
            plain_a, plain_b = (_plain(answer, care if with_care else {}) for answer in (a, b))
            if plain_a.response != plain_b.response:
                way = direction(plain_a, plain_b, ours)
                found.append(Difference(code, zone, responder, a, b, way))
    apart = (sorted(side - shared, key=appendix_order) for side in (mine, other))
    return PeerComparison(found, len(codes), *apart)


def _states_care(answer: Answer, common: Mapping[str, str]) -> bool:
    care = answer.response.care
    return answer.mode != NONE and bool(care) and all(name.casefold() in common for name in care)


def _plain(answer: Answer, care: Mapping[str, str]) -> Answer:
    """The answer without any word that is one system's own."""
    names = tuple(care[name.casefold()] for name in answer.response.care) if care else ()
    condition = "a condition" if answer.response.only_if else None
    return answer._replace(response=Response(answer.mode, names, only_if=condition))
