from argparse import ArgumentParser
from collections import defaultdict
from typing import Any

from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import flat_csv
from plans.importing.proposal.standalone_plan import stated_rows
from plans.importing.result import HEADING, READ, SKIPPED
from plans.importing.text import spans
from plans.management.base import RuncardCommand
from plans.management.tables import add_table_options, read_file


class Command(RuncardCommand):
    help = "Print the flat table that a file means, for the codes that it states."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="CSV, TSV, XLSX, XLS, ODS, DOCX or a text PDF")
        add_table_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        reading = read_file(options["file"], options, self.warn)
        skipped: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row in reading.rows:
            if row.kind == SKIPPED:
                skipped[row.place.sheet, row.detail].append(row.place.row)
        for (sheet, why), rows in skipped.items():
            self.warn(f"Skipped: {f'sheet “{sheet}”, ' if sheet else ''}{spans(rows, 50)}: {why}.")
        if not (reading.statements or reading.uncovered or reading.fallback):
            raise RuncardError(
                f"{options['file']} has codes, but no responses were found. "
                "Name their columns with --map 'COLUMN=RESPONDER'."
            )
        counts = reading.counts
        self.warn(
            f"Rows: {counts[READ]:,} read, {counts[HEADING]:,} headings, "
            f"{counts[SKIPPED]:,} skipped."
        )
        self.stdout.write(flat_csv(stated_rows(reading)), ending="")
