from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plans.domain.codes import parse_code
from plans.domain.comparing.diff import diff, direction, group_differences
from plans.domain.content import Content
from plans.domain.document import FORMAT_VERSION, PlanDocument, read_document, write_document
from plans.domain.drafting.cell_edits import Editor
from plans.domain.drafting.changes import Batch, changes_between, conflicts, overlay
from plans.domain.errors import RuncardError
from plans.domain.layouts.appendix_rows import table_sections
from plans.domain.resolution import Answer
from plans.domain.responses import Response
from tests.domain.worlds import (
    CODES,
    MODES,
    RESPONDERS,
    ZONES,
    contents,
    naive,
    settings_of_cells,
    with_edits,
)


def all_naive(content, codes=CODES):
    return {
        (code, zone, responder): naive(content, code, zone, responder)
        for code in codes
        for zone in ZONES
        for responder in RESPONDERS
    }


def sent(content, codes=CODES):
    """What dispatch would do, leaving aside which rule says so."""
    return {place: answer[:2] for place, answer in all_naive(content, codes).items()}


@given(contents())
def test_resolution_agrees_with_the_naive_reference(content):
    for (code, zone, responder), expected in all_naive(content).items():
        answer = content.resolve(code, zone)[responder]
        assert (answer.response, answer.mode, answer.source) == expected


@given(contents(), contents())
def test_diff_lists_every_changed_answer_and_its_groups_lose_none(old, new):
    codes = [code for code in {*old.flat_codes, *new.flat_codes} if not code.local]
    was, now = sent(old, codes), sent(new, codes)
    found = diff(old, new)
    changed = {(d.code, d.zone, d.responder) for d in found if d.before[:2] != d.after[:2]}
    assert {place for place in changed if not place[0].is_pattern} == {
        place for place in was if was[place] != now[place]
    }
    regrouped = [
        (code, zone, responder, line.before.outcome, line.after.outcome)
        for line in group_differences(found)
        for code in line.codes
        for zone in line.zones
        for responder in line.responders + line.followers
    ]
    assert len(regrouped) == len(found)
    assert set(regrouped) == {(*d[:3], d.before.outcome, d.after.outcome) for d in found}


@given(contents(), settings_of_cells())
def test_an_edit_answers_as_if_its_rule_were_stored_whole(content, edit):
    cell, value = edit
    editor = Editor(content, content)
    editor.set(cell, value)
    zones_own = {} if cell.zone else {cell._replace(zone=zone): None for zone in ZONES}
    whole = with_edits(content, {**zones_own, cell: value})
    assert sent(with_edits(content, editor.edits())) == sent(whole)


@given(contents(), settings_of_cells().filter(lambda edit: edit[0].is_override))
def test_an_override_is_stored_only_where_it_changes_an_answer(content, edit):
    cell, value = edit
    content = replace(content, standing=frozenset())
    editor = Editor(content, content)
    editor.set(cell, value)
    edited = with_edits(content, editor.edits())
    answers = [all_naive(each) for each in (edited, with_edits(edited, {cell: None}))]
    # Giving the fallback's response on purpose still covers a code that was not covered.
    with_it, without = ({k: (a[0], a[2] == "fallback") for k, a in x.items()} for x in answers)
    assert editor.edits().get(cell) is None or with_it != without


@given(contents(), contents())
def test_the_changes_between_two_plans_turn_one_into_the_other(old, new):
    batch = Batch(2, "v1", changes_between(old, new))
    assert conflicts(old, [batch]) == []
    assert all_naive(overlay(old, batch, lambda name: old.code_list)) == all_naive(new)


@given(contents())
def test_rows_hold_every_code_once_and_only_codes_that_agree(content):
    rows = [row for section in table_sections(content) for row in section.rows]
    assert sorted(code for row in rows for code in row.codes) == sorted(content.codes)
    for row in rows:
        assert len({tuple(all_naive(content, [code]).values()) for code in row.codes}) == 1


def document_of(content):
    at = datetime(2025, 2, 1, 8, tzinfo=UTC)
    zone = "America/Los_Angeles"
    return PlanDocument(
        "s", "S", zone, 1, None, at, None, date(2026, 1, 1), at, "D", "0", (1,), {}, content
    )


@given(contents(), st.randoms(use_true_random=False))
def test_a_document_reads_back_whole_and_has_one_spelling(content, random):
    text = write_document(document_of(content))
    assert read_document(text) == document_of(content)
    shuffled = dict(random.sample(list(content.rules.items()), len(content.rules)))
    assert write_document(document_of(replace(content, rules=shuffled))) == text


def test_a_document_from_a_later_release_is_refused():
    text = write_document(document_of(Content())).replace(
        '"format_version":1', f'"format_version":{FORMAT_VERSION + 1}'
    )
    with pytest.raises(RuncardError, match="later Runcard"):
        read_document(text)


@given(contents())
def test_a_neighbouring_code_never_answers(content):
    assert all(not answer.covered for answer in content.resolve(parse_code("10E01")).values())


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (Response("RLS"), Response("NRLS"), "down"),
        (Response("No"), Response("NRLS"), "up"),
        (Response("RLS", ("ALS",)), Response("RLS", ("ALS", "BLS")), "down"),
        (Response("NRLS", ("ALS",)), Response("RLS", ("BLS",)), "down"),
        (Response("NRLS"), Response("NRLS", only_if="ETA"), "down"),
        (Response("RLS", extras=("AED",)), Response("RLS"), "down"),
        (Response("No", refer_to=("law",)), Response("No"), "down"),
        (Response("RLS"), Response("RLS", note="Stage"), "other"),
    ],
)
def test_less_in_any_way_is_a_downgrade(before, after, expected):
    answers = [Answer(each, MODES[each.priority], "plan", None, 1) for each in (before, after)]
    assert direction(*answers, Content(care={"BLS": 1, "ALS": 2})) == expected
