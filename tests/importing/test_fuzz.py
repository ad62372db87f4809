"""Any grid gives a reading that accounts for each row, and that a plan can take."""

from hypothesis import given, settings
from hypothesis import strategies as st

from plans.domain.drafting.validation import check_rules
from plans.importing.grid import Grid, Sheet
from plans.importing.proposal.standalone_plan import content_of, stated_rows
from plans.importing.reader import read_table

HEADERS = [
    ["Code", "Description", "Ambulance", "First response", "A/B"],
    ["Protocol", "Level", "Number", "Suffix", "Response"],
    ["Level", "Zone", "Ambulance", "Fire (urban)", "Notes"],
    ["code", "zone", "responder", "priority", "source"],
    ["code", "descriptor", "zone", "ambulance", "first-response"],
    ["Applies to", "Suffix", "Meaning", "", ""],
    ["", "", "", "", ""],
]
CODES = ["1D1", "17A2 P or none", "26A2-4", "17", "1.0", "90", "9E+99", "D", "ECHO", "*", "MEDLE"]
WORDS = ["RLS", "cold", "BLS/F.D.", "Code 3", "refer to x|y", "if", "B NRLS", "None", "follow"]
OTHERS = ["", "", "urban", "ambulance", "standing", "fallback", "Key", "(", "-", "\x00", "²", "'=1"]
cells = st.sampled_from(CODES + WORDS + OTHERS) | st.text(max_size=6)
responses = st.lists(st.sampled_from(WORDS), max_size=2).map("/".join)
rows = st.lists(cells, min_size=5, max_size=5) | st.tuples(
    st.sampled_from(CODES), cells, responses, responses, responses
).map(list)


@settings(max_examples=400)
@given(st.sampled_from(HEADERS), st.lists(rows, max_size=5), st.booleans())
def test_any_grid(header, body, assume):
    numbers = list(range(1, len(body) + 2))
    reading = read_table(Grid("csv", [Sheet("t", [header, *body], numbers)]), assume=assume)
    assert [row.place.row for row in reading.rows] == numbers
    if reading.is_complete:
        content = content_of(reading)
        check_rules(content, ((cell, rule.value) for cell, rule in content.rules.items()))
        assert all(row.answer.mode in ("hot", "cold", "none") for row in stated_rows(reading))
