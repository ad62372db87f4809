"""Every check: its name, its severity and one plain sentence."""

from typing import NamedTuple

ERROR, WARNING = "error", "warning"


class Check(NamedTuple):
    name: str
    title: str
    sentence: str
    severity: str = WARNING


# In the order of the page: what can hurt a patient comes before what is only untidy.
_CHECKS = (
    Check(
        "collision",
        "Changes that collide",
        "A change disagrees with the plan as it is now, or with another approved proposal.",
        ERROR,
    ),
    Check(
        "no-fallback",
        "No fallback",
        "A plan must say what is sent for a code that its table does not cover.",
        ERROR,
    ),
    Check(
        "undecided-upgrade",
        "Edition upgrade not finished",
        "Every moved, added, removed or unsure code must be decided.",
        ERROR,
    ),
    Check(
        "under-triage",
        "Possible under-triage",
        "The ambulance is cold, BLS or not sent on a code whose patients are often critical.",
    ),
    Check(
        "evidence-downgrade",
        "Downgrade against the evidence",
        "Less is sent to a code whose calls were critical more often than your threshold allows.",
    ),
    Check(
        "high-acuity-reduced",
        "DELTA or ECHO reduced",
        "A DELTA or ECHO response is cold, not sent, or below the standard.",
    ),
    Check("nobody-sent", "Nobody sent", "Nobody is sent, and the call is not referred anywhere."),
    Check(
        "retired-district",
        "Retired district still sent",
        "A fire district has been retired, but the plan still has dispatch send it.",
    ),
    Check(
        "cad-plan-ambiguous",
        "One CAD name, two meanings",
        "The same CAD plan name stands for different units on different codes.",
    ),
    Check(
        "weak-override-code",
        "Weak override code",
        "The call-taker's override code gets less than the determinants of its level.",
    ),
    Check(
        "odd-sibling",
        "Breaks the pattern",
        "A determinant is answered differently from all the others of its protocol and level.",
    ),
    Check(
        "hot-without-first-response",
        "Hot ambulance, no first response",
        "The ambulance goes with lights and siren, but first response is not sent.",
    ),
    Check(
        "first-response-hotter",
        "First response hotter than the ambulance",
        "First response goes with lights and siren, but the ambulance does not.",
    ),
    Check(
        "district-hotter",
        "District hotter than the ambulance",
        "A fire district goes with lights and siren where the ambulance does not.",
    ),
    Check(
        "low-acuity-hot",
        "ALPHA or OMEGA hot",
        "The ambulance goes with lights and siren to an ALPHA or OMEGA call.",
    ),
    Check("gap", "Gaps", "The table does not cover a code, so only the fallback answers it."),
    Check(
        "no-override-codes",
        "Override codes not covered",
        "The table has no row for determinant 0, which a call-taker uses to raise a call's level.",
    ),
    Check(
        "deviation-base-changed",
        "Standard changed under a deviation",
        "First response has changed since a district chose to deviate from it.",
    ),
    Check(
        "redundant-deviation",
        "Deviation equals the standard",
        "A district's deviation now says the same as first response.",
    ),
    Check("descriptor", "Descriptors", "A descriptor is empty, or repeats another of its level."),
    Check("review-overdue", "Review overdue", "The plan's review date has passed."),
)
CHECKS = {check.name: check for check in _CHECKS}
