"""What the lists' resources share: they match, clean and compare rows, and an action saves them.

Left to save by itself, the library commits the valid rows of an invalid file, and writes neither
history in bulk nor an audit event.
"""

from collections.abc import Hashable, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, ClassVar

from django.db import DEFAULT_DB_ALIAS
from import_export.fields import Field
from import_export.instance_loaders import BaseInstanceLoader
from import_export.resources import Resource
from import_export.results import RowResult
from import_export.widgets import Widget
from tablib import Dataset

from plans.actions.list_imports import Edit
from plans.domain.codes import shorten
from plans.domain.errors import RuncardError
from plans.importing.grid import Grid
from plans.resources.sheets import ListRow, find_list, fold

YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "active", "in use"), True),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "inactive", "retired"), False),
}


@dataclass
class Preview:
    # With the number of the row that asks for each.
    edits: list[tuple[int, Edit]] = field(default_factory=list)
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)
    # Any one of these stops the whole file.
    errors: list[str] = field(default_factory=list)


class Text(Widget):
    def clean(self, value: str, row: Any = None, **kwargs: Any) -> str | None:
        return value or None


class Choice(Widget):
    """Takes any of a value's spellings, and writes the first."""

    def __init__(self, spellings: Mapping[str, Any]) -> None:
        super().__init__()
        self.values = {fold(text): value for text, value in spellings.items()}
        self.words: dict[Any, str] = {}
        for text, value in spellings.items():
            self.words.setdefault(value, text)

    def clean(self, value: str, row: Any = None, **kwargs: Any) -> Any:
        if value and fold(value) not in self.values:
            raise ValueError(f"“{shorten(value)}” is not one of: {', '.join(self.words.values())}.")
        return self.values.get(fold(value))

    def render(self, value: Any, **kwargs: Any) -> str:
        return self.words.get(value, "")


def column(attribute: str, widget: Widget | None = None) -> Field:
    """Return a field whose blank cell keeps what the list has."""
    return Field(attribute=attribute, widget=widget or Text(), saves_null_values=False)


class ListResource(Resource):
    # Column → the other names that a file may give it.
    headings: ClassVar[dict[str, tuple[str, ...]]]
    required: ClassVar[tuple[str, ...]]

    class Meta:
        using_db = DEFAULT_DB_ALIAS
        use_transactions = False
        # Unused: `get_instance` finds rows without a query each.
        instance_loader_class = BaseInstanceLoader
        skip_unchanged = True
        store_instance = True
        # The library's own difference is HTML with inline styles.
        skip_html_diff = True

    def __init__(self, held: Mapping[Hashable, Any]) -> None:
        """Start from `held`, the list as it stands, in order, by key."""
        super().__init__()
        self.held = held
        self.source: list[ListRow] = []
        self.notes: list[str] = []

    def key_of(self, row: Mapping[str, str]) -> Hashable:
        raise NotImplementedError

    def values_of(self, instance: Any) -> dict[str, Any]:
        raise NotImplementedError

    def tidy_row(self, row: dict[str, str], source: ListRow) -> None:
        """Put the cells that identify the row into their stored form, or raise RuncardError."""
        raise NotImplementedError

    def exported_columns(self) -> list[str]:
        return list(self.headings)

    def table(self) -> list[list[str]]:
        dataset = self.export(self.held.values(), export_fields=self.exported_columns())
        return [dataset.headers, *map(list, dataset)]

    def get_export_order(self) -> tuple[str, ...]:
        return tuple(self.headings)

    def preview(self, grid: Grid) -> Preview:
        listing = find_list(grid, self.headings, self.required)
        self.source, self.notes = listing.rows, listing.notes
        dataset = Dataset(*(row.cells.values() for row in self.source), headers=listing.columns)
        preview = Preview(notes=self.notes)
        first: dict[Hashable, tuple[int, dict[str, Any]]] = {}
        result = self.import_data(dataset)
        for source, outcome in zip(self.source, result.rows, strict=True):
            if faults := _faults(outcome):
                preview.errors += [f"Row {source.number}{fault}" for fault in faults]
                continue
            after = self.values_of(outcome.instance)
            number, earlier = first.setdefault(self.key_of(after), (source.number, after))
            name = shorten(self.name_of(outcome.instance))
            if earlier != after:
                preview.errors.append(f"Rows {number} and {source.number} disagree about {name}.")
            elif number != source.number:
                preview.notes.append(f"Row {source.number} repeats row {number} ({name}).")
            elif outcome.is_skip():
                preview.unchanged += 1
            else:
                before = self.values_of(outcome.original) if outcome.is_update() else None
                preview.edits.append((number, Edit(before, after)))
        return preview

    def name_of(self, instance: Any) -> str:
        return str(instance)

    def before_import_row(self, row: dict[str, str], **kwargs: Any) -> None:
        source = self.source[kwargs["row_number"] - 1]
        if source.faults:
            causes = (f"“{name}” is unusable: {why}" for name, why in source.faults.items())
            raise RuncardError("; ".join(causes) + ".")
        self.tidy_row(row, source)

    def get_instance(self, instance_loader: Any, row: dict[str, str]) -> Any:
        return copy(self.held.get(self.key_of(row)))

    def skip_row(self, instance: Any, original: Any, row: Any, errors: Any = None) -> bool:
        return self.key_of(row) in self.held and super().skip_row(instance, original, row, errors)

    def do_instance_save(self, instance: Any, is_create: bool) -> None:
        """Write nothing: this is a preview."""


def _faults(outcome: RowResult) -> list[str]:
    for failure in outcome.errors:
        if not isinstance(failure.error, RuncardError):
            raise failure.error
    invalid = outcome.validation_error.message_dict if outcome.validation_error else {}
    return [
        *(f": {failure.error}" for failure in outcome.errors),
        *(f", {name}: {text}" for name, texts in invalid.items() for text in texts),
    ]
