"""A CAD system's reading of the flat table, written from its description and by text alone."""

import csv
import io

from plans.domain.resolution import OPTIONAL_KEYS


class FlatFile:
    def __init__(self, text):
        self.rows = {}
        for row in csv.DictReader(io.StringIO(text, newline="")):
            code, _, zone, responder = (row.pop(name) for name in list(row)[:4])
            self.rows.setdefault(code, {})[zone, responder] = row

    def row_for(self, code):
        protocol_level = code[:-2] if code[-1].isdigit() else code[:-3]
        bare = code[: len(protocol_level) + 2]
        is_split = any(bare + end in self.rows for end in "*ABCDEFGHIJKLMNOPQRSTUVWXYZ")
        choices = [code, f"{bare}*" if is_split else bare, protocol_level, f"*{protocol_level[-1]}"]
        return next((choice for choice in choices if choice in self.rows), "*")


def as_cells(answer):
    """The look-up's JSON for one responder, as the flat table should spell it."""
    cells = answer.to_json(OPTIONAL_KEYS)
    cells["units"] = [
        f"{unit['count']} {' or '.join(unit['any_of'])}"
        + ("" if unit["mode"] == answer.mode else f" ({unit['mode']})")
        for unit in cells["units"]
    ]
    return {
        name: "|".join(value) if isinstance(value, list) else str(value)
        for name, value in cells.items()
        if value
    }


def assert_file_is_the_plan(text, content, codes):
    file = FlatFile(text)
    compared = set()
    for code in codes:
        name = file.row_for(str(code))
        for zone in content.zones:
            for responder, answer in content.resolve(code, zone).items():
                if (name, zone, responder, answer) in compared:
                    continue
                compared.add((name, zone, responder, answer))
                cells = {k: v for k, v in file.rows[name][zone, responder].items() if v}
                assert cells == as_cells(answer), (str(code), zone, responder)
