"""The profiles that every system has."""

from plans.domain.layouts.flat import FLAT_COLUMNS
from plans.domain.layouts.profiles import EACH, RESPONDER_MARK, Column, Profile
from plans.domain.responses import AMBULANCE, COLD, HOT, NONE

FLAT = Profile(
    "flat",
    "The flat table: a row for each code, zone and responder",
    tuple(Column(name, name) for name in FLAT_COLUMNS),
)

WIDE = Profile(
    "wide",
    "A row for each code and zone, with a column for each responder",
    (
        *(Column(name, name) for name in ("code", "descriptor", "zone")),
        Column(RESPONDER_MARK, "response", EACH),
    ),
    wide=True,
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
)

# Tickets CAD reads UTF-8 into a Latin-1 table. Its standard severities are 0, 1 and 2.
TICKETS_CAD = Profile(
    "tickets-cad",
    "Incident types for the open-source Tickets CAD",
    (
        Column("type", "zoned_code", length=20),
        Column("description", "description", length=60),
        Column("severity", "mode", AMBULANCE, values=((HOT, "2"), (COLD, "1"), (NONE, "0"))),
        Column("group", "title", length=20),
        Column(
            "color",
            "mode",
            AMBULANCE,
            length=8,
            values=((HOT, "#a3170d"), (COLD, "#0f4f94"), (NONE, "#4c5763")),
        ),
        Column("protocol", "summary", length=255),
    ),
    wide=True,
    every_suffix=True,
    encoding="utf-8-latin-1",
)

SHIPPED = {profile.name: profile for profile in (FLAT, WIDE, NEMSIS, TICKETS_CAD)}
