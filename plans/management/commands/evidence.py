from argparse import ArgumentParser
from typing import Any

from plans.domain.calls.counts import over_all_months
from plans.domain.calls.details import (
    ARREST,
    INTERVENTION,
    LISTED,
    MEASURES,
    OUTCOME,
    details_over_all_months,
    take_listed,
)
from plans.domain.calls.evidence import judge_codes
from plans.domain.calls.verdicts import verdicts
from plans.domain.codes import code_order
from plans.importing.calls.options import NO_COLUMN
from plans.management.base import RuncardCommand, get_system
from plans.management.calls import FILE_OPTIONS, add_options, options_from, read_paths
from plans.models import Plan
from plans.models.calls import thresholds_of
from plans.models.evidence import confirmed_list, interventions_of
from plans.queries.evidence import never_lowered

_OPTIONS = {
    **FILE_OPTIONS,
    **{f"{name}_column": f"{title}; or none" for name, title in MEASURES.items()},
    "blanks": "whether a measure's empty cell means `no` or `unknown`",
    "ones": "beside a count, whether 0 and 1 are `numbers` of calls or `flags`",
}


class Command(RuncardCommand):
    help = "Print each code's outcomes and verdict from files of calls, as JSON. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument("calls_files", nargs="+", help="NEMSIS 3 XML, tables, or ZIPs of them")
        add_options(parser, _OPTIONS)

    def handle(self, *args: Any, **options: Any) -> None:
        system = get_system(options["system"])
        content, limits = Plan.objects.in_force(system).content, thresholds_of(system)
        # A verdict is for all zones together.
        said = options_from(options, _OPTIONS, zone_column=NO_COLUMN, agency_column=NO_COLUMN)
        listed = interventions_of(system)
        reading = read_paths(options["calls_files"], content, said, self.warn, listed)
        volumes = dict(over_all_months(reading.counts.items()))
        details = details_over_all_months(reading.details)
        if confirmed_list(system):
            volumes |= {key: take_listed(volumes[key], each) for key, each in details.items()}
        elif LISTED in reading.measures:
            self.warn(
                "The medical director has not confirmed the list of time-critical interventions, "
                "under Calls → Interventions, so NEMSIS reports leave that measure unknown."
            )
        if not reading.measures & {INTERVENTION, OUTCOME, ARREST}:
            self.warn("No column says whether the patient was critical, so no verdict is known.")
        judgments = judge_codes(volumes, limits, details)
        found = verdicts(content, judgments, limits, never_lowered(system))
        found.sort(key=lambda each: code_order(each.code))
        self.write_json([each.to_json(reading.measures) for each in found])
