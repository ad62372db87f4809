import shlex
from argparse import ArgumentParser
from typing import Any

from agencies.models import System
from plans.domain.calls.counts import over_all_months
from plans.domain.calls.impact import measure
from plans.domain.content import Content
from plans.domain.errors import RuncardError
from plans.importing.calls import Options, Question, Reading, Unclear, read_calls
from plans.importing.calls.options import ZONE_VALUE
from plans.management.base import RuncardCommand, get_system
from plans.management.proposals import get_proposal
from plans.models import Plan
from plans.queries.draft_content import proposal_contents

_OPTIONS = {
    "code_column": "a heading, letter or number",
    "count_column": "where a row stands for many calls; or none",
    "zone_column": "or none",
    "other_zones": "the zone for every value that is not one of the plan's",
    "sheet": "of a workbook",
    "encoding": "of a text file",
}


class Command(RuncardCommand):
    help = "Print what the plan in force would send to a file of calls, as JSON. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument("calls_file", help="a row per call, counts per code, or NEMSIS 3 XML")
        parser.add_argument("--proposal", type=int, metavar="N", help="with this proposal in it")
        parser.add_argument("--zone", action="append", default=[], metavar="VALUE=ZONE")
        for name, text in _OPTIONS.items():
            parser.add_argument(f"--{name.replace('_', '-')}", default="", help=text)

    def handle(self, *args: Any, **options: Any) -> None:
        before, content = _contents(get_system(options["system"]), options["proposal"])
        reading = _read(options["calls_file"], content, _options(options))
        for line in (*reading.notes, *reading.warnings):
            self.warn(line)
        volumes = over_all_months(reading.counts.items())
        result = measure(content, volumes).to_json()
        if before:
            result["before"] = measure(before, volumes).to_json()
            if before.code_list.name != content.code_list.name:
                self.warn("The proposal changes the edition: these codes fit only one side of it.")
        self.write_json(result)


def _contents(system: System, number: int | None) -> tuple[Content | None, Content]:
    if number is None:
        return None, Plan.objects.in_force(system).content
    return proposal_contents(get_proposal(system, number))


def _options(given: dict[str, Any]) -> Options:
    pairs = [pair.rpartition("=") for pair in given["zone"]]
    if not all(value and zone for value, _, zone in pairs):
        raise RuncardError("Give --zone as VALUE=ZONE: the file's word, then the plan's zone.")
    zones = {value: zone for value, _, zone in pairs}
    return Options(zones=zones, **{name: given[name] for name in _OPTIONS})


def _read(path: str, content: Content, options: Options) -> Reading:
    try:
        with open(path, "rb") as stream:
            return read_calls(stream, content, options)
    except OSError as error:
        raise RuncardError(f"{path} cannot be read: {error.strerror}.") from None
    except Unclear as error:
        raise RuncardError("\n".join(map(_with_options, error.questions))) from None


def _with_options(question: Question) -> str:
    word = question.name.removeprefix(ZONE_VALUE)
    flag, lead = (word.replace("_", "-"), "") if word == question.name else ("zone", f"{word}=")
    lines = (f"  --{flag} {shlex.quote(lead + v)}  {text}" for v, text in question.choices.items())
    return "\n".join([question.text, *lines])
