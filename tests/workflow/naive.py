"""A resolver of a few lines, written from the design, that shares no code with the product's."""

import csv
from dataclasses import replace
from functools import lru_cache
from itertools import product

from plans.domain.codes import parse_code

TARGETS = ["*A", "17A", "17A01", "17A01G", "17A01-", "17A02", "17A02P", "17A03", "10A01"]
# Listed and unlisted, so that every target above decides at least one.
CODES = [
    *("17A01", "17A01G", "17A01P", "17A02", "17A02P"),
    *("17A03", "17A09", "10A01", "33A01", "33B01"),
]
ZONES = ["rural", "urban"]
STANDARD, DISTRICTS = ["ambulance", "first-response"], ["NORTH", "SOUTH"]
PROBES = list(product(CODES, ZONES, STANDARD + DISTRICTS))


def keys_of(code):
    """The targets that match a code, narrowest first."""
    return [code if code[5:] else f"{code}-", code[:5], code[:3], f"*{code[2]}"]


def row_for(table, code, responder):
    """The row of a flat CSV that CAD takes for a code without a suffix, in the first zone."""
    rows = [row for row in csv.DictReader(table.splitlines()) if row["responder"] == responder]
    keys = (code, code[:3], f"*{code[2]}", "*")
    return next(row for key in keys for row in rows if row["code"] == key)


def naive_answers(rules):
    """Every probe's response, mode, hand-off and target, from one dictionary of all decisions."""

    def stated(code, zone, responder):
        keys = (f"{responder}|{where}|{key}" for key in keys_of(code) for where in (zone, ""))
        found = next((rules[key] for key in keys if rules.get(key)), None)
        if responder in DISTRICTS and found in (None, "follow"):
            return stated(code, zone, "first-response")
        return found or rules[f"fallback:{responder}"]

    def mode(response):
        return rules[f"priority:{response.priority}"]

    def answer(code, zone, responder):
        response, ambulance = stated(code, zone, responder), stated(code, zone, "ambulance")
        if rules.get(f"standing:{zone}") and mode(response) == "none" != mode(ambulance):
            response = replace(response, priority=ambulance.priority)
        minutes = rules.get(f"target_minutes:{response.priority}") or {}
        handed_to = rules.get(f"handed_to:{response.priority}")
        return response, mode(response), handed_to, minutes.get(zone, minutes.get(""))

    return {probe: answer(*probe) for probe in PROBES}


def rules_of(plan):
    """A plan's rules and settings, by key. The first release had no hand-offs or targets."""
    content = plan.content
    settings = {
        "fallback": content.fallback,
        "standing": dict.fromkeys(content.standing, True),
        "priority": {name: priority.mode for name, priority in content.priorities.items()},
        "handed_to": getattr(content, "hand_offs", {}),
        "target_minutes": getattr(content, "target_minutes", {}),
    }
    rules = {place.key: held.value for place, held in content.rules.items()}
    for kind, values in settings.items():
        rules |= {f"{kind}:{which}": value for which, value in values.items()}
    return rules


def looked_up(plan):
    """Every probe's answer as dispatch gets it. A district that is gone follows the county."""
    return _looked_up(plan.digest, plan)


@lru_cache(maxsize=64)
def _looked_up(digest, plan):
    found = {}
    for code, zone, responder in PROBES:
        answers = plan.content.resolve(parse_code(code), zone)
        answer = answers.get(responder) or answers["first-response"]
        terms = (getattr(answer, name, None) for name in ("handed_to", "target_minutes"))
        found[code, zone, responder] = (answer.response, answer.mode, *terms)
    return found
