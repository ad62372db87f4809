"""The profiles that every system has."""

from plans.domain.layouts.flat import FLAT_COLUMNS, OPTIONAL_COLUMNS
from plans.domain.layouts.profiles import EACH, RESPONDER_MARK, Column, Profile
from plans.domain.responses import AMBULANCE, COLD, HOT, NONE

_OPTIONAL = tuple(Column(name, name, if_used=True) for name in OPTIONAL_COLUMNS)
_PROVE = "Export the table from the CAD itself, and reconcile that file."
_FIRST_MATCH = (
    "For a call, take the first row that exists: the code; its bare determinant, or 17A02* where "
    "that is split by suffix; 17A; *A; *."
)


def _steps(*lines: str) -> str:
    return "\n".join(lines)


_WHOLE_TABLE = _steps(
    "Replace the whole table, so that rows which this plan drops are gone.",
    "Load the file as text. A spreadsheet turns the code 09E01 into 90.",
    _FIRST_MATCH,
    _PROVE,
)

FLAT = Profile(
    "flat",
    "The flat table: a row for each code, zone and responder",
    (*(Column(name, name) for name in FLAT_COLUMNS), *_OPTIONAL),
    level_rows=True,
    steps=_WHOLE_TABLE,
)

WIDE = Profile(
    "wide",
    "A row for each code and zone, with a column for each responder",
    (
        *(Column(name, name) for name in ("code", "descriptor", "zone")),
        Column(RESPONDER_MARK, "response", EACH),
    ),
    wide=True,
    level_rows=True,
    steps=_WHOLE_TABLE,
)

RESPONSE_PLANS = Profile(
    "response-plans",
    "Two tables: the distinct responses by name, and each code with the name of its response",
    (*(Column(name, name) for name in FLAT_COLUMNS if name != "source"), *_OPTIONAL),
    level_rows=True,
    two_tables=True,
    steps=_steps(
        "Key each response plan in the first table, under its name.",
        "Point each code in the second table at the response plan that it names.",
        "For a later plan, work down the worksheet instead, and check off each line.",
        _FIRST_MATCH,
        "Export both tables from the CAD itself, into one file, and reconcile that file.",
    ),
)

NEMSIS = Profile(
    "nemsis",
    "NEMSIS 3.5 values for the ambulance",
    (
        Column("eDispatch.03", "code", length=10),
        Column(
            "eDispatch.05",
            "level",
            values=(
                ("E", "2305001"),
                ("D", "2305001"),
                ("C", "2305003"),
                ("B", "2305003"),
                ("A", "2305005"),
                ("O", "2305007"),
            ),
        ),
        Column(
            "eResponse.24",
            "mode",
            AMBULANCE,
            values=((HOT, "2224015"), (COLD, "2224019"), (NONE, "")),
        ),
        Column(
            "eResponse.07",
            "lowest_care",
            AMBULANCE,
            values=(
                ("ALS", "2207015"),
                ("BLS", "2207017"),
                # Both are ALS providers, and NEMSIS has no value between ALS and BLS.
                ("Paramedic", "2207015"),
                ("Intermediate", "2207015"),
            ),
        ),
    ),
    wide=True,
    every_suffix=True,
    fallback_row=False,
    responders=(AMBULANCE,),
    may_drop_hand_offs=True,
    steps=_steps(
        "Load one file for each zone, replacing that zone's table.",
        "The file speaks for the ambulance alone: take first response from another layout.",
        _PROVE,
    ),
)

# Tickets CAD reads UTF-8 into a Latin-1 table. Its standard severities are 0, 1 and 2.
_SEVERITY = Column("severity", "mode", AMBULANCE, values=((HOT, "2"), (COLD, "1"), (NONE, "0")))
_COLOR = Column(
    "color",
    "mode",
    AMBULANCE,
    length=8,
    values=((HOT, "#a3170d"), (COLD, "#0f4f94"), (NONE, "#4c5763")),
)
_TICKETS_IMPORT = (
    "In Tickets CAD, import the file as incident types.",
    "Choose “Insert + Update”. The default, “Insert only”, skips every type that exists, "
    "and reports no error.",
)
_TICKETS_PROVE = "Export the incident types, and reconcile that file. It stops at 10,000 rows."

TICKETS_CAD = Profile(
    "tickets-cad",
    "Incident types for the open-source Tickets CAD, in narrow columns",
    (
        Column("type", "zoned_code", length=20),
        Column("description", "description", length=60),
        _SEVERITY,
        Column("group", "title", length=20),
        _COLOR,
        Column("protocol", "summary", length=255),
    ),
    wide=True,
    every_suffix=True,
    encoding="utf-8-latin-1",
    row_limit=10_000,
    may_drop_hand_offs=True,
    steps=_steps(
        *_TICKETS_IMPORT,
        "The import never deletes. Remove each type that this plan no longer has, such as a "
        "zone's own row, or use the layout tickets-cad-4, which corrects them.",
        _TICKETS_PROVE,
    ),
)

# The installer of version 4 widens `type` and `description`, and takes the limit off `protocol`.
TICKETS_CAD_4 = Profile(
    "tickets-cad-4",
    "Incident types for Tickets CAD 4, with a line for each responder",
    (
        Column("type", "zoned_code", length=40),
        Column("description", "description", length=255),
        _SEVERITY,
        Column("group", "short_title", length=20),
        _COLOR,
        Column("protocol", "summary_lines"),
    ),
    wide=True,
    every_suffix=True,
    encoding="utf-8-latin-1",
    level_rows=True,
    keeps_rows=True,
    row_limit=10_000,
    steps=_steps(
        *_TICKETS_IMPORT,
        "Delete nothing: the file has every row of earlier plans, with this plan's answer.",
        _TICKETS_PROVE,
    ),
)

SHIPPED = {
    profile.name: profile
    for profile in (FLAT, WIDE, NEMSIS, TICKETS_CAD, TICKETS_CAD_4, RESPONSE_PLANS)
}
