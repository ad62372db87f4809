"""Small random plans, and resolution written out naively from its description."""

from dataclasses import replace

from hypothesis import strategies as st

from plans.domain.code_lists import CodeList
from plans.domain.codes import Code
from plans.domain.content import Content
from plans.domain.responses import Priority, Response, Unit
from plans.domain.rules import Cell, Rule
from plans.domain.targets import parse_target
from plans.domain.units import UnitType

MODES = {"RLS": "hot", "NRLS": "cold", "No": "none"}
ZONES = ("rural", "urban")
AGENCIES = ("X", "Y")
RESPONDERS = ("ambulance", "first-response", *AGENCIES)
KEYS = ["*A", "*D", "17A", "17D", "10A", "17A01", "17A02", "17A01P", "17A01G", "17A01-", "17A02P"]
CODES = [
    Code(protocol, level, number, suffix)
    for protocol, level in [(17, "A"), (17, "D"), (10, "A"), (10, "E")]
    for number in (0, 1, 2)
    for suffix in ("", "P", "G", "Z")
]
RESPONSES = [
    Response("RLS"),
    Response("RLS", ("ALS",)),
    Response("NRLS"),
    Response("NRLS", only_if="ETA"),
    Response("No"),
    Response("No", refer_to=("law",)),
]

responses = st.sampled_from(RESPONSES)
cells = st.builds(
    Cell,
    st.sampled_from(RESPONDERS),
    st.sampled_from(["", "", *ZONES]),
    st.sampled_from(KEYS).map(parse_target),
)


@st.composite
def settings_of_cells(draw):
    cell = draw(cells)
    return cell, draw(responses | st.just("follow") if cell.responder in AGENCIES else responses)


@st.composite
def contents(draw):
    values = dict(draw(st.lists(settings_of_cells(), max_size=30)))
    return Content(
        code_list=CodeList(
            "v1",
            {17: "Falls"},
            {code: "" for code in CODES if code.number and not code.suffix},
            {17: {"P": "", "G": ""}},
        ),
        agencies={name: name for name in AGENCIES},
        zones={zone: zone for zone in ZONES},
        default_zone="rural",
        priorities={name: Priority(name, mode, 0) for name, mode in MODES.items()},
        fallback={"ambulance": draw(responses), "first-response": draw(responses)},
        standing=draw(st.frozensets(st.sampled_from(ZONES))),
        rules={cell: Rule(cell, value, 1) for cell, value in values.items()},
    )


@st.composite
def ragged_contents(draw):
    """Plans whose code list lacks some or all of what their rules name."""
    content = draw(contents())
    listed = draw(st.sets(st.sampled_from(sorted(content.code_list.determinants))))
    suffixes = draw(st.sampled_from([{}, {17: {"P": ""}}, content.code_list.suffixes]))
    return replace(
        content,
        code_list=CodeList("v1", {}, dict.fromkeys(listed, ""), suffixes),
        hand_offs=draw(st.sampled_from([{}, {"No": "fire protocol"}])),
        target_minutes=draw(st.sampled_from([{}, {"RLS": {"": 8, "rural": 12.5}}])),
        unit_types={"Engine": UnitType("first-response")},
        standing_units=draw(st.sampled_from([{}, {"urban": (Unit(1, ["Engine"]),)}])),
    )


def with_edits(content, edits):
    rules = {**content.rules, **{cell: Rule(cell, value, 2) for cell, value in edits.items()}}
    return replace(content, rules={cell: rule for cell, rule in rules.items() if rule.value})


def matches(target, code):
    return (
        target.level == code.level
        and target.protocol in (None, code.protocol)
        and target.number in (None, code.number)
        and target.suffix in (None, code.suffix)
    )


def naive(content, code, zone, responder):
    """(response, mode, source), by trying every rule."""

    def best(who):
        fitting = [
            rule
            for cell, rule in content.rules.items()
            if cell.responder == who and cell.zone in ("", zone) and matches(cell.target, code)
        ]
        fitting.sort(key=lambda r: (-list(r.cell.target[1:4]).count(None), r.cell.zone != ""))
        return fitting[-1].value if fitting else None

    def standard(who):
        value = best(who)
        return (value, "plan") if value else (content.fallback[who], "fallback")

    if responder in AGENCIES and best(responder) not in (None, "follow"):
        response, source = best(responder), "override"
    else:
        response, source = standard("ambulance" if responder == "ambulance" else "first-response")
    ambulance, _ = standard("ambulance")
    if responder != "ambulance" and zone in content.standing and ambulance.priority != "No":
        if response.only_if:
            response, source = replace(response, only_if=None), "standing"
        if response.priority == "No":
            response, source = replace(response, priority=ambulance.priority), "standing"
    return response, MODES[response.priority], source
