from argparse import ArgumentParser
from typing import Any

from agencies.models import System
from plans.domain.calls.counts import Volumes, over_all_months, total
from plans.domain.calls.details import DetailVolumes, details_over_all_months
from plans.domain.calls.impact import measure
from plans.domain.content import Content
from plans.importing.calls import Options
from plans.importing.calls.options import NO_COLUMN
from plans.importing.calls.reading import calls_in_words
from plans.management.base import RuncardCommand, get_system
from plans.management.calls import FILE_OPTIONS, add_options, options_from, pairs, read_paths
from plans.management.proposals import get_proposal
from plans.models import Plan
from plans.queries.draft_content import proposal_contents

_OPTIONS = {
    **FILE_OPTIONS,
    "zone_column": "or none",
    "other_zones": "the zone for every value that is not one of the plan's",
    "agency_column": "the fire agency in whose area each call was",
}


class Command(RuncardCommand):
    help = "Print what the plan in force would send to files of calls, as JSON. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument("calls_file", help="a table of calls or counts, NEMSIS 3 XML, or a ZIP")
        parser.add_argument("more_files", nargs="*", help="counted together with the first")
        parser.add_argument("--proposal", type=int, metavar="N", help="with this proposal in it")
        parser.add_argument("--zone", action="append", default=[], metavar="VALUE=ZONE")
        parser.add_argument("--agency", action="append", default=[], metavar="VALUE=AGENCY")
        add_options(parser, _OPTIONS)

    def handle(self, *args: Any, **options: Any) -> None:
        before, content = _contents(get_system(options["system"]), options["proposal"])
        paths = [options["calls_file"], *options["more_files"]]
        reading = read_paths(paths, content, _options(options), self.warn)
        volumes = over_all_months(reading.counts.items())
        areas = None
        if options["agency_column"].strip().casefold() not in ("", NO_COLUMN):
            areas = details_over_all_months(reading.details)
            self._warn_of_calls_in_no_area(volumes, areas)
        result = measure(content, volumes, areas=areas).to_full_json()
        if before:
            result["before"] = measure(before, volumes, areas=areas).to_full_json()
            if before.code_list.name != content.code_list.name:
                self.warn("The proposal changes the edition: these codes fit only one side of it.")
        self.write_json(result)

    def _warn_of_calls_in_no_area(self, volumes: Volumes, areas: DetailVolumes) -> None:
        placed = sum(n for each in areas.values() for name, n in each.districts.items() if name)
        if calls := total(volumes.values()).calls - placed:
            self.warn(
                f"{calls_in_words(calls)} in no fire agency's area: counted for none of them."
            )


def _contents(system: System, number: int | None) -> tuple[Content | None, Content]:
    if number is None:
        return None, Plan.objects.in_force(system).content
    return proposal_contents(get_proposal(system, number))


def _options(given: dict[str, Any]) -> Options:
    zones = pairs(
        given["zone"], "Give --zone as VALUE=ZONE: the file's word, then the plan's zone."
    )
    agencies = pairs(given["agency"], "Give --agency as VALUE=AGENCY, or VALUE=none.")
    return options_from(given, _OPTIONS, zones=zones, agencies=agencies, other_agencies=NO_COLUMN)
