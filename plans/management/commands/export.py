from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from plans.domain.errors import RuncardError
from plans.exporting.builtin_profiles import SHIPPED
from plans.exporting.catalogue import find_plan, find_profile, profiles_of
from plans.exporting.exportable import of_plan
from plans.exporting.files import MEDIA_TYPES, File, change_list, change_worksheet, export
from plans.exporting.formats import FORMATS
from plans.management.base import RuncardCommand, get_system
from plans.management.output import write_whole
from plans.management.plans import add_plan_options, chosen_plan


class Command(RuncardCommand):
    help = "Write a published plan: by default the plan in force, as the flat table."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("system")
        parser.add_argument(
            "--format",
            type=str.lower,
            choices=MEDIA_TYPES,
            help="zip is the bundle; default: the ending of --output, or else csv",
        )
        parser.add_argument("--profile", help=f"{', '.join(SHIPPED)} or the system's own")
        parser.add_argument("--zone", help="with a profile: this zone alone")
        add_plan_options(parser)
        parser.add_argument(
            "--changes-from",
            type=int,
            metavar="PLAN",
            help="the change list from this plan; with a profile of two tables, its worksheet",
        )
        parser.add_argument("--output", help="a file; default: standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        system = get_system(options["system"])
        plan = chosen_plan(system, options)
        output = None if options["output"] in (None, "-") else Path(options["output"])
        ending = output.suffix.lower().removeprefix(".") if output else ""
        format = options["format"] or (ending if ending in MEDIA_TYPES else "csv")
        exportable = of_plan(plan)
        profile, zone = find_profile(profiles_of(system), options["profile"]), options["zone"] or ""
        if options["changes_from"] is None:
            file = export(exportable, format, profile, zone)
        elif profile:
            old = find_plan(system, options["changes_from"])
            file = change_worksheet(old, plan, profile, format, zone)
        elif format != "csv" or zone:
            raise RuncardError("With no profile, a change list is CSV and takes no zone.")
        else:
            file = change_list(find_plan(system, options["changes_from"]), plan)
        for warning in file.warnings:
            self.warn(warning)
        if output:
            write_whole(output, file.data)
        else:
            self._print(file, is_text=format in FORMATS and FORMATS[format].is_text)

    def _print(self, file: File, *, is_text: bool) -> None:
        stream = getattr(self.stdout, "buffer", None)
        if not is_text and (stream is None or self.stdout.isatty()):
            raise RuncardError(f"This format is not text. Add --output {file.name}.")
        if stream is None:
            charset = file.media_type.partition("charset=")[2] or "utf-8"
            self.stdout.write(file.data.decode(charset), ending="")
        else:
            stream.write(file.data)
            stream.flush()
