"""The exported workbook's wording. `workbook_reading` reads its table back."""

from plans.domain.codes import ANY_OTHER, LEVELS, Code
from plans.domain.resolution import Answer

TABLE, CHANGES, LEGEND = "Table", "Changes", "Legend"
LEGEND_HEADINGS = ["Kind", "Word", "Meaning"]
CODE_HEADINGS = ["Code", "Suffix", "Descriptor"]
ZONE_HEADING = "Zones"
ALL_ZONES = "all zones"
PRIORITY, CARE, EXTRA = "Priority", "Level of care", "Extra"
REFERRAL, CONDITION, ZONE = "Referral", "Condition", "Zone"
UNIT_TYPE, TARGET, SUFFIX_LETTERS = "Unit type", "Target in minutes", "Suffix letters"
HANDED_TO = "handed to "
ANY_OTHER_CODE = "Any other code"
LOCAL_HEADING, UNLISTED_HEADING = "Local call types", "Codes that are not listed"
GAPS_HEADING = "Codes that this plan does not decide"
OTHER_SUFFIX = "any other suffix"
MARKS = {"override": "◆", "standing": "(standing rule)", "fallback": "(fallback)"}
NOTE, REMARK = "\nNote: ", "\nRemark: "


def marked_label(answer: Answer) -> str:
    """Return the response's label, with the mark of its source."""
    return f"{answer.response.label} {MARKS.get(answer.source, '')}".rstrip()


def cell_text(answer: Answer) -> str:
    """Return what a responder's cell says: the marked label, then any note."""
    note = answer.response.note
    return marked_label(answer) + (NOTE + note if note else "")


def code_text(code: Code) -> str:
    """Return what the Code column says for a code or a pattern. Its suffix has its own column."""
    if code == ANY_OTHER:
        return ANY_OTHER_CODE
    if code.is_level:
        return f"Other {code if code.protocol else LEVELS[code.level]}"
    return str(code.determinant)


def owner_text(owner: int | Code) -> str:
    """Return the legend's name for the protocol or determinant that some suffixes belong to."""
    if isinstance(owner, int):
        return f"Protocol {owner:02}"
    return str(owner)
