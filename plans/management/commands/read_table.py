from argparse import ArgumentParser
from collections import defaultdict
from typing import Any

from plans.domain.codes import code_order
from plans.domain.errors import RuncardError
from plans.domain.layouts.flat import FLAT_COLUMNS, csv_text, flat_csv
from plans.domain.text import join_truncated
from plans.importing.columns.roles import CODE_ROLES
from plans.importing.proposal.standalone_plan import content_of, stated_rows
from plans.importing.result import HEADING, READ, SKIPPED, Reading
from plans.importing.sense import safety_findings
from plans.importing.text import spans
from plans.management.base import RuncardCommand
from plans.management.tables import add_table_options, read_file

_CHECKS_SHOWN = 8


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
        if reading.statements or reading.uncovered or reading.fallback:
            self._warn_of_checks(reading)
            text = flat_csv(stated_rows(reading))
        elif not _is_code_list(reading):
            raise RuncardError(
                f"{options['file']} has codes, but no responses were found. "
                "Name their columns with --map 'COLUMN=RESPONDER'."
            )
        else:
            self.warn("This is a code list: it has codes, but no responses were found.")
            text = _code_list_csv(reading)
        counts = reading.counts
        self.warn(
            f"Rows: {counts[READ]:,} read, {counts[HEADING]:,} headings, "
            f"{counts[SKIPPED]:,} skipped."
        )
        self.stdout.write(text, ending="")

    def _warn_of_checks(self, reading: Reading) -> None:
        findings = safety_findings(content_of(reading))
        for finding in findings[:_CHECKS_SHOWN]:
            self.warn(f"Check: {join_truncated(finding.labels, 4)}: {finding.message}")
        if findings[_CHECKS_SHOWN:]:
            self.warn("Check: there are more. For all of them, run check_plan --file.")


def _is_code_list(reading: Reading) -> bool:
    """Tell whether the file names codes, and has no column in which responses could stand."""
    roles = {column.role for column in reading.columns if column.samples or column.heading}
    return bool(reading.entries) and roles <= {*CODE_ROLES, "descriptor", "title"}


def _code_list_csv(reading: Reading) -> str:
    """Return a code list in the flat table's columns, of which only the first two are filled."""
    codes = {target.code for entry in reading.entries for target in entry.targets if target.code}
    blanks = [""] * (len(FLAT_COLUMNS) - 2)
    rows = (
        [str(c), reading.code_list.descriptor(c), *blanks] for c in sorted(codes, key=code_order)
    )
    return csv_text([FLAT_COLUMNS, *rows])
