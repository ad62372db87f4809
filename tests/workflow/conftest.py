from datetime import UTC, datetime

import pytest
import time_machine


@pytest.fixture
def clock():
    """The time stands at noon on Jan 4, 2027 in the county, until the test shifts it."""
    with time_machine.travel(datetime(2027, 1, 4, 20, tzinfo=UTC), tick=False) as traveller:
        yield traveller
