from dataclasses import replace

from plans.domain.checks import changed_bases, gather
from plans.domain.content import Content
from plans.domain.responses import Priority
from plans.domain.rules import Rule
from tests.county import CODES, COLD, HOT, NOBODY, cell


def test_a_deviation_for_a_whole_level_is_named_only_where_its_standard_changed():
    modes = {"Hot": "hot", "Cold": "cold", "Not sent": "none"}
    standard, own = cell("*A", "first-response"), cell("*A", "NORTH")
    rules = {standard: Rule(standard, COLD, 1), own: Rule(own, NOBODY, 1, beneath=(COLD,))}
    content = Content(
        code_list=CODES,
        agencies={"NORTH": "North"},
        priorities={name: Priority(name, mode, 0) for name, mode in modes.items()},
        rules=rules,
    )
    assert not content.moved_overrides

    raised = cell("17A02", "first-response")
    content = replace(content, rules={**rules, raised: Rule(raised, HOT, 2)})
    [finding] = gather(changed_bases(content, content.moved_overrides))
    assert finding.labels == ["17A02"]
    assert finding.message == "NORTH has “Not sent”. The standard is now “Hot”."
