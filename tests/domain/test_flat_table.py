"""The file is the plan: read as CAD reads it, the flat table gives the look-up's answers."""

from dataclasses import replace

from hypothesis import example, given

from plans.domain.codes import Code, parse_code, stored_code
from plans.domain.comparing.diff import diff, group_differences
from plans.domain.content import representative_codes
from plans.domain.layouts.flat import RowFinder, flat_csv, flat_rows
from tests.advice.plans import both, plan
from tests.county import COLD, HOT, NOBODY, cell
from tests.domain.as_cad import FlatFile, assert_file_is_the_plan
from tests.domain.worlds import CODES, ZONES, ragged_contents

UNLISTED = [Code(17, "A", 9), Code(17, "A", 9, "P"), Code(99, "A", 1), Code(99, "D", 0, "Q")]
EVERY_KIND = [*CODES, *UNLISTED]
ONLY_THE_BARE_CODE_DIFFERS = plan({cell("*A"): COLD, cell("17A01-"): NOBODY})


@given(ragged_contents())
@example(ONLY_THE_BARE_CODE_DIFFERS)
def test_the_file_gives_every_code_the_plans_answer(content):
    assert_file_is_the_plan(flat_csv(flat_rows(content)), content, EVERY_KIND)


@given(ragged_contents())
def test_the_row_finder_reads_as_cad_does(content):
    file = FlatFile(flat_csv(flat_rows(content)))
    finder = RowFinder(map(stored_code, file.rows))
    for code in EVERY_KIND:
        assert str(finder.row_for(code)) == file.row_for(str(code))


@given(ragged_contents())
def test_a_row_for_other_suffixes_exists_only_where_it_is_needed(content):
    file = FlatFile(flat_csv(flat_rows(content)))
    for pattern in [name for name in file.rows if name[-1] == "*" != name]:
        own = file.rows.pop(pattern)
        assert file.rows[file.row_for(pattern.replace("*", "Z"))] != own
        file.rows[pattern] = own


@given(ragged_contents(), ragged_contents())
def test_representative_codes_get_every_pair_of_answers(old, new):
    def answers(code):
        return tuple(
            (answer.dispatched, answer.source)
            for content in (old, new)
            for zone in ZONES
            for answer in content.resolve(code, zone).values()
        )

    assert set(map(answers, EVERY_KIND)) <= set(map(answers, representative_codes(old, new)))


def test_rows_for_levels_come_last_and_new_columns_only_where_used():
    rules = {cell("*A"): COLD, cell("17A"): HOT, cell("17A02"): NOBODY, cell("17A02P"): HOT}
    content = plan(rules)
    text = flat_csv(flat_rows(content))
    assert list(FlatFile(text).rows) == ["17A00", "17A02", "17A02*", "17A02P", "17A", "*A", "*"]
    assert text.splitlines()[0].endswith(",note,source")
    timed = flat_csv(flat_rows(replace(content, target_minutes={"Hot": {"": 8}})))
    assert timed.splitlines()[0].endswith(",note,source,target_minutes")


def test_a_change_to_a_level_is_seen_without_a_code_list():
    old, new = plan(both("*D", HOT, HOT)), plan(both("*D", COLD, HOT) | {cell("17A"): COLD})
    lines = group_differences(diff(old, new))
    assert [line.label for line in lines] == ["DELTA codes", "Protocol 17 ALPHA codes", "17A00"]
    assert new.resolve(parse_code("33D07"))["ambulance"].response == COLD
