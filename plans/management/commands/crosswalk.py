from argparse import ArgumentParser
from collections import Counter
from typing import Any

from plans.domain.editions.matching import Listed, Listing, crosswalk
from plans.domain.errors import RuncardError
from plans.importing.choices import Answers
from plans.importing.files import read_path
from plans.importing.reader import read_table
from plans.management.base import RuncardCommand

_MOST_SHOWN = 50


class Command(RuncardCommand):
    help = "Match two editions' code lists by meaning. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        for side in ("old", "new"):
            parser.add_argument(side, help=f"the {side} edition's code list, or a plan's table")
            parser.add_argument(f"--{side}-encoding", default="", help="if it is text, not UTF-8")
            parser.add_argument(f"--{side}-sheet", default="", help="its sheet's name or number")

    def handle(self, *args: Any, **options: Any) -> None:
        matches = crosswalk(*(self._read(side, options) for side in ("old", "new")))
        counts = Counter(match.kind for match in matches)
        self.warn(", ".join(f"{count:,} {kind}" for kind, count in counts.most_common()) + ".")
        self.write_json([match.to_json() for match in matches])

    def _read(self, side: str, options: dict[str, Any]) -> Listing:
        """Return the old or the new list as printed, with a code that it lists twice."""
        path = options[side]
        try:
            grid = read_path(path, encoding=options[f"{side}_encoding"])
        except RuncardError as error:
            raise RuncardError(f"The {side} list: {error}") from None
        answers = Answers(sheet=options[f"{side}_sheet"])
        reading = read_table(grid, answers, assume=True, codes_only=True)
        # A code listed twice is for the crosswalk to report, as unsure.
        problems = [str(error) for error in reading.errors if not error.is_double]
        problems += [
            f"{question.text} Name it with --{side}-sheet: {', '.join(question.options)}."
            for question in reading.questions
            if question.field == "sheet"
        ]
        listed = reading.code_list
        if not problems and not listed.determinants:
            problems.append("It lists no codes.")
        if problems:
            if len(problems) > _MOST_SHOWN:
                problems[_MOST_SHOWN:] = [f"And {len(problems) - _MOST_SHOWN:,} more."]
            raise RuncardError("\n".join([f"The {side} list, {path}:", *problems]))
        for finding in reading.findings:
            self.warn(f"{path}: {finding}")
        if not any(listed.determinants.values()):
            self.warn(f"{path}: It has no descriptors, so its codes can only be matched by number.")
        rows = [Listed(code, text) for code, text in listed.determinants.items()]
        rows += [
            Listed(target.code, entry.descriptor)
            for entry in reading.entries
            for target in entry.targets
            if target.code and target.suffix is None and target.code in listed.determinants
        ]
        return Listing(rows, listed.protocols)
