"""Short ways to read and store a file of calls."""

import io
from collections import Counter
from datetime import UTC, date

from plans.actions.calls import store_calls
from plans.importing.calls import Options, read_calls
from plans.queries.draft_content import base_content
from tests.advice.plans import plan

ONE_ZONE, TWO_ZONES = plan({}), plan({}, zones=("rural", "urban"))


def read(data, content=ONE_ZONE, time_zone=UTC, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_calls(io.BytesIO(data), content, Options(**options), time_zone)


def calls_by(reading, part="code"):
    counted = Counter()
    for slot, tallies in reading.counts.items():
        for code, tally in tallies.items():
            month = slot.month and f"{slot.month:%Y-%m}"
            counted[{"code": code and str(code), "zone": slot.zone, "month": month}[part]] += (
                tally.calls
            )
    return dict(counted)


def store(county, text, **more):
    counts = read(text, base_content(county.system)).counts
    return store_calls(by=county.staff, counts=counts, **more)


def a_year_of(county, *rows):
    """Rows of `code,count,interventions`."""
    text = "\n".join(["code,count,interventions", *rows])
    counts = read(text, base_content(county.system), ones="numbers").counts
    period = (date(2024, 1, 1), date(2024, 12, 1))
    return store_calls(by=county.staff, counts=counts, period=period)
