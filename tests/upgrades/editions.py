"""A next edition for the invented county, with one of each kind of change."""

from plans.actions import decisions, upgrades
from plans.actions.code_lists import merge_code_list
from plans.domain.code_lists import CodeList
from plans.domain.codes import parse_code
from plans.queries.upgrade_worksheet import worksheet_of


def code_list(name, texts, protocols=None, suffixes=None):
    determinants = {parse_code(code): text for code, text in texts.items()}
    return CodeList(name, protocols or {}, determinants, suffixes or {})


NEXT = code_list(
    "v2",
    {
        "10D01": "Chest: Pulseless",  # added, on a number in use
        "10D02": "Chest: Chest, worst",  # moved
        "10D03": "Chest: Chest, middling",  # moved from 10C01; 10A01 is removed
        "17D01": "Falls, worst",  # reworded
        "17A01": "Fall, mild (indoors)",  # unsure
        "17A03": "Fall, not in the table",  # same
        "17A04": "Fall, milder",  # moved, with a rule for suffix P
    },
    {10: "Chest", 17: "Falls"},
    {17: {"G": "Gravel", "K": "Park", "P": "Pool"}},
)


def started(county, codes=NEXT):
    merge_code_list(by=county.staff, codes=codes, reason="The next edition")
    return upgrades.start_upgrade(by=county.staff, edition=codes.name)


def question(upgrade, title):
    (found,) = [q for q in worksheet_of(upgrade).questions if q.title == title]
    return found


def accept_all(county, upgrade):
    choices = {q.key: q.suggestion for q in worksheet_of(upgrade).undecided}
    upgrades.decide(by=county.staff, upgrade=upgrade, choices=choices)


def approved(county, upgrade):
    accept_all(county, upgrade)
    proposal = upgrades.draft_upgrade(by=county.staff, upgrade=upgrade)
    return county.approve(decisions.submit(by=county.staff, proposal=proposal))
