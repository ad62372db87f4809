"""Which signatures an issue of a plan is held to."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from plans.domain.signing.signatures import ABOUT_TO_BE_SIGNED, Signature
from plans.queries.plan_contents import regular_beneath
from plans.queries.plan_issues import Issue, Stop
from plans.queries.signed_answers import SignatureReader


def own_signatures(
    reader: SignatureReader, issue: Issue, published_now: Collection[int]
) -> list[Signature]:
    """Return the signatures of an issue's proposals and stops, oldest first.

    An amendment that is `published_now` must give exactly the answers that were signed. In later
    issues, what it put back follows the regular plan.
    """
    signatures = reader.at_stops(issue.original)
    for proposal in issue.proposals:
        signature = reader.of_proposal(proposal)
        if issue.until and proposal.number not in published_now:
            signature = replace(signature, regular=regular_beneath(proposal))
        signatures.append(signature)
    return _oldest_first(signatures)


def signatures_beneath(
    reader: SignatureReader,
    issue: Issue,
    regular: Sequence[Issue],
    stops: Sequence[Stop],
    since: datetime | None,
) -> list[Signature]:
    """Return the signatures in earlier `regular` plans that may be later than the issue's own.

    They include the `stops` met so far: whoever signs one must see what later replaces it.
    A temporary plan is meant to set aside whatever held when it began, at `since`.
    """
    if not issue.proposals:
        return []
    oldest = min(proposal.approval_id or 0 for proposal in issue.proposals)
    signatures = []
    for earlier in regular:
        is_set_aside = since is not None and earlier.starts < since
        if earlier.starts > issue.starts or is_set_aside:
            continue
        signatures += reader.at_stops(earlier.original)
        pending = (stop.signature() for stop in stops if stop.issue is earlier)
        signatures += (replace(each, sequence=ABOUT_TO_BE_SIGNED) for each in pending)
        newer = [each for each in earlier.proposals if (each.approval_id or 0) > oldest]
        signatures += map(reader.of_proposal, newer)
    edition = issue.content.code_list.name
    return _oldest_first([each for each in signatures if each.edition == edition])


def _oldest_first(signatures: list[Signature]) -> list[Signature]:
    return sorted(signatures, key=lambda signature: signature.sequence)
