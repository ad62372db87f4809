"""The portal serves the manual, and the manual's links, pictures and names are real."""

import re

import pytest
from django.utils.text import slugify

from tests.conftest import ROOT
from tests.pictures.picture import declared

DOCS = ROOT / "docs"
PAGES = [*sorted(DOCS.glob("*.md")), ROOT / "README.md"]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page, client, db):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            assert anchor in map(slugify, re.findall(r"(?m)^#+ (.*)", prose(target))), link
        if path and page.parent == DOCS:
            assert client.get(f"/help/{path}").status_code == 200, link


def test_every_page_can_be_reached_from_another():
    linked = {link.partition("#")[0] for page in PAGES for link in links(page)}
    assert {page.name for page in DOCS.glob("*.md")} - linked <= {"index.md"}


def test_the_pictures_shown_are_those_that_one_command_takes():
    shown = {name for page in PAGES for name in re.findall(r"pictures/(\S+)\.png", prose(page))}
    assert shown == {picture.name for picture in declared()}
    assert shown == {file.stem for file in (DOCS / "pictures").iterdir()}


@pytest.mark.parametrize(
    ("role", "path", "title"),
    [
        ("director", "table/", "editing"),
        ("director", "cad/profiles/", "export-profiles"),
        ("director", "meetings/", "committee"),
        ("director", "", "directors"),
        ("district", "", "districts"),
        ("vendor", "", "cad-vendors"),
    ],
)
def test_a_page_links_to_its_help(county, signed_in, role, path, title):
    client = signed_in(getattr(county, role))
    assert f'href="/help/{title}.md"' in client.get(f"/s/county/{path}").text
    assert "<h1" in client.get(f"/help/{title}.md").text


def test_nothing_outside_the_manual_is_served(client, db):
    for path in ("../README.md", "..%2Fmanage.py", "pictures/../index.png", "absent.md"):
        assert client.get(f"/help/{path}").status_code == 404
