from dataclasses import replace

from plans.actions.code_lists import merge_code_list
from plans.actions.upgrades import start_upgrade
from plans.examples import load_example
from plans.queries.draft_content import base_content
from tests.pictures.picture import Picture


def start_robesons_upgrade(county):
    later = base_content(load_example("monterey")).code_list
    merge_code_list(by=county.staff, codes=replace(later, name="v14"), reason="The next edition")
    start_upgrade(by=county.staff, edition="v14")


PICTURES = [
    Picture("checks-found", role="director", path="/s/san-joaquin/checks/"),
    Picture("sample-plans", role="director", path="/s/sample/plans/"),
    Picture(
        "edition-upgrade",
        role="staff",
        path="/s/robeson/upgrades/1/",
        prepare=start_robesons_upgrade,
    ),
]
