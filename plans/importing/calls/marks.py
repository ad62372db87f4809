"""What one record says of each measure, as bits: two records of a call combine with `|`."""

from collections.abc import Iterator

from plans.domain.calls.details import (
    ALS,
    ARREST,
    HOT_RESPONSE,
    HOT_TRANSPORT,
    INTERVENTION,
    LISTED,
    MEASURES,
    OUTCOME,
    TRANSPORT,
)

# One bit says that the measure is known, and the next that it is a yes. So a yes beats a no, and
# either beats not knowing.
SAID_NO = {name: 1 << 2 * place for place, name in enumerate([*MEASURES, LISTED])}
SAID_YES = {name: 3 * bit for name, bit in SAID_NO.items()}
# A report that omits its drugs or procedures. Another unit's "none given" cannot answer for it.
TREATMENT_NOT_RECORDED = 4 * max(SAID_NO.values())

# NEMSIS element → its measure, the values that mean yes, and those that mean no.
NEMSIS_VALUES = {
    # Before or after EMS arrived.
    "eArrest.01": (ARREST, "3001003 3001005", "3001001"),
    # Lights, a siren or both, for all or part of the way.
    "eResponse.24": (HOT_RESPONSE, "2224015 2224017 2224021 2224023", "2224019"),
    "eDisposition.18": (HOT_TRANSPORT, "4218011 4218013 4218017 4218019", "4218015"),
    # By any EMS unit. Version 3.4 has eDisposition.12, read as NEMSIS translates it to 3.5.
    "eDisposition.30": (TRANSPORT, "4230001 4230003 4230005 4230007", "4230009 4230011 4230013"),
    "eDisposition.12": (
        TRANSPORT,
        "4212013 4212017 4212023 4212031 4212033",
        "4212001 4212003 4212005 4212007 4212009 4212011 4212015 4212019 4212021 4212025 4212027 "
        "4212029 4212035 4212037 4212043",
    ),
    # Version 3.4 has only the level that was billed, ePayment.50.
    "eDisposition.32": (ALS, "4232003 4232005 4232009", "4232001 4232013"),
    "ePayment.50": (ALS, "2650001 2650003 2650005 2650013 2650015", "2650007 2650009"),
    # Died, or was sent on from the emergency department to another acute hospital.
    "eOutcome.01": (OUTCOME, "02 20", "01 03 04 05 06 07 09 21 43 50 51 61 62 63 64 65 66 70"),
    "eOutcome.02": (OUTCOME, "20", "01 02 03 04 05 06 07 21 43 50 51 61 62 63 64 65 66 70"),
}
# How a table's cells say yes and no, beside the words that any measure takes.
_HOT = "hot|emergent|l&s|l/s|lights and siren|lights and sirens|lights & sirens"
_COLD = "cold|non-emergent|nonemergent|non emergent|no lights or sirens|no lights or siren|no l&s"
_WORDS = {
    ARREST: ("arrest|cardiac arrest", "no arrest"),
    ALS: ("als|als1|als2|paramedic|critical care", "bls|emt|no care"),
    TRANSPORT: ("transport|transported", "no transport|not transported|refused|canceled|cancelled"),
    HOT_TRANSPORT: (_HOT, _COLD),
    HOT_RESPONSE: (_HOT, _COLD),
}


def own_words(measure: str) -> dict[str, str]:
    """Return a measure's own words and NEMSIS values, each as "yes" or "no"."""
    if measure in (INTERVENTION, OUTCOME):
        return {}
    yes, no = _WORDS[measure]
    found = dict.fromkeys(yes.split("|"), "yes") | dict.fromkeys(no.split("|"), "no")
    for name, yes, no in NEMSIS_VALUES.values():
        if name == measure:
            found |= dict.fromkeys(yes.split(), "yes") | dict.fromkeys(no.split(), "no")
    return found


def known_measures(marks: int) -> Iterator[tuple[str, bool]]:
    """Yield each measure that the marks know, and whether it is a yes."""
    # A table's own word on interventions stands before what a list makes of a report.
    is_unsure = marks & TREATMENT_NOT_RECORDED and not marks & 2 * SAID_NO[LISTED]
    if marks & SAID_NO[INTERVENTION] or is_unsure:
        marks &= ~SAID_YES[LISTED]
    for name, bit in SAID_NO.items():
        if marks & bit:
            yield name, bool(marks & 2 * bit)
