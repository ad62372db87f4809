"""Random timelines of rules, deviations, filings and retirements. The first release fails this."""

from tests.workflow.signed_last import Timeline, walk_all


def test_what_is_signed_is_what_is_dispatched(county):
    tally = walk_all(Timeline, county)
    assert tally["signed stops"] and tally["withdrawals"] and tally["independent plans"]
