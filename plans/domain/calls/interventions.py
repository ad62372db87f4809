"""The procedures and drugs that make a call in a NEMSIS file time-critical."""

import re
from collections.abc import Mapping

from plans.domain.codes import shorten
from plans.domain.content import digest_of
from plans.domain.errors import RuncardError

# Model-chosen, so it counts only once a medical director confirms it. Each code is an entry, or is
# in an entry's note, in NEMSIS's defined lists of 2021-05-06 for eProcedures.03 (SNOMED CT) and
# eMedications.03 (RxNorm; SNOMED CT for blood). The exception is 3992, RxNorm's code for
# epinephrine of any strength, which a report may give in place of the lists' two.
STARTING_LIST = {
    "89666000": "CPR, manual",
    "429283006": "Chest compressions, mechanical",
    "426220008": "Defibrillation, manual",
    "450661000124102": "Defibrillation, AED",
    "233169004": "Defibrillation, AED (older code)",
    "250980009": "Cardioversion",
    "18590009": "Pacing",
    "425447009": "Bag-valve-mask ventilation",
    "243140006": "Bag ventilation through a tube",
    "232674004": "Intubation, orotracheal",
    "16883004": "Intubation, endotracheal",
    "52765003": "Intubation, not otherwise specified",
    "450601000124103": "Intubation with a bougie",
    "241689008": "Rapid sequence intubation",
    "424979004": "Laryngeal mask airway",
    "418613003": "Intubation through a laryngeal mask",
    "427753009": "Supraglottic airway, double lumen",
    "450611000124100": "Supraglottic airway, single lumen",
    "429705000": "Combitube",
    "47545007": "CPAP",
    "243142003": "BiPAP",
    "23690002": "Abdominal thrusts",
    "182705007": "Needle decompression",
    "20655006": "Tourniquet",
    "430824005": "Intraosseous access",
    "22633006": "Vaginal delivery",
    "317361": "Epinephrine 0.1 mg/mL",
    "328316": "Epinephrine 1 mg/mL",
    "3992": "Epinephrine, strength not given",
    "7512": "Norepinephrine",
    "3628": "Dopamine",
    "11149": "Vasopressin",
    "703": "Amiodarone",
    "296": "Adenosine",
    "1223": "Atropine",
    "1901": "Calcium chloride",
    "1908": "Calcium gluconate",
    "36676": "Sodium bicarbonate",
    "7242": "Naloxone",
    "10691": "Tranexamic acid",
    "68139": "Rocuronium",
    "10154": "Succinylcholine",
    "71535": "Vecuronium",
    "116762002": "Blood product",
    "33389009": "Whole blood",
    "71493000": "Packed red blood cells",
    "116861002": "Fresh frozen plasma",
}
_LINE = re.compile(r"([1-9][0-9]{1,17})(?:[\s,;:]+(.{0,100}))?")
_MOST = 1000


def list_digest(interventions: Mapping[str, str]) -> str:
    """Return a digest of the list's codes. Their names change no count."""
    return digest_of(" ".join(sorted(interventions)))


def parse_list(text: str) -> dict[str, str]:
    """Read a typed list: on each line a code, then its name."""
    found = {}
    for number, line in enumerate(text.splitlines(), 1):
        if not (words := " ".join(line.split())):
            continue
        match = _LINE.fullmatch(words)
        if match is None or not words.isprintable():
            raise RuncardError(
                f"Line {number}, “{shorten(words)}”, is not a SNOMED CT or RxNorm code followed by "
                "a name of up to 100 characters."
            )
        found[match[1]] = match[2] or ""
    if not 1 <= len(found) <= _MOST:
        raise RuncardError(f"The list needs from 1 to {_MOST:,} procedures and drugs.")
    return found


def list_as_text(interventions: Mapping[str, str]) -> str:
    return "\n".join(f"{code} {name}".strip() for code, name in interventions.items())
