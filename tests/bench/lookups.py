"""A look-up in the process, against the same table in the GoRules ZEN engine."""

import json
from dataclasses import replace

from plans.domain.codes import _match_short
from plans.models import Plan
from tests.bench.measuring import Figure, medians


def decision_table(content, codes):
    """One first-hit table: a row for each code, and a column for each responder."""
    names = {f"r{n}": responder for n, responder in enumerate(content.responders)}
    rules = [
        {
            "_id": str(code),
            "code": json.dumps(str(code)),
            **{
                n: json.dumps(content.resolve(code)[who].response.label) for n, who in names.items()
            },
        }
        for code in codes
    ]
    table = {
        "hitPolicy": "first",
        "inputs": [{"id": "code", "name": "code", "field": "code"}],
        "outputs": [{"id": name, "name": name, "field": name} for name in names],
        "rules": rules,
    }
    at = {"position": {"x": 0, "y": 0}}
    return {
        "nodes": [
            {"id": "in", "name": "in", "type": "inputNode", **at},
            {"id": "table", "name": "table", "type": "decisionTableNode", "content": table, **at},
            {"id": "out", "name": "out", "type": "outputNode", **at},
        ],
        "edges": [
            {"id": "a", "type": "edge", "sourceId": "in", "targetId": "table"},
            {"id": "b", "type": "edge", "sourceId": "table", "targetId": "out"},
        ],
    }


def typed_codes(content):
    covered = [code for code in content.codes if content.resolve(code)["ambulance"].covered]
    return covered, [f"{c.protocol}-{c.level}-{c.number}{c.suffix.lower()}" for c in covered]


def look_up_all(content, typed):
    return [content.resolve(content.code_list.read(text)) for text in typed]


def run(county):
    import zen

    content = Plan.objects.in_force(county.system).content
    codes, typed = typed_codes(content)
    decision = zen.ZenEngine().create_decision(json.dumps(decision_table(content, codes)))
    asked = [{"code": str(code)} for code in codes]
    for question, ours in zip(asked, look_up_all(content, typed), strict=True):
        labels = {f"r{n}": answer.response.label for n, answer in enumerate(ours.values())}
        assert decision.evaluate(question)["result"] == labels, question
    unused = [replace(content) for _ in range(7)]
    assert all(each.resolver for each in unused)
    engine, again, first = (
        total / len(codes)
        for total in medians(
            lambda: [decision.evaluate(question) for question in asked],
            lambda: look_up_all(content, typed),
            lambda: _match_short.cache_clear() or look_up_all(unused.pop(), typed),
            rounds=7,
        )
    )
    for work, took in [("A code's first look-up", first), ("  looked up again", again)]:
        detail = f"{took * 1e6:.1f} µs against {engine * 1e6:.0f} µs, over {len(codes)} codes"
        yield Figure(work, f"{engine / took:.0f}× ZEN", "100×", engine / took >= 100, detail)
