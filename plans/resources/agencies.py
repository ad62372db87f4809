"""A system's agencies as a spreadsheet."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError

from agencies.models import Agency, Membership
from plans.actions.list_imports import agency_values
from plans.actions.systems import check_agency
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError
from plans.resources.base import YES_OR_NO, Choice, ListResource, column
from plans.resources.sheets import ListRow

KINDS = {
    **{kind: kind for kind in Agency.Kind.values},
    **{str(label): kind for kind, label in Agency.Kind.choices},
    "Dispatch center": Agency.Kind.DISPATCH.value,
}


class AgencyResource(ListResource):
    code = column("code")
    name = column("name")
    kind = column("kind", Choice(KINDS))
    active = column("active", Choice(YES_OR_NO))

    headings = {
        "code": ("short name", "agency code"),
        "name": ("full name", "agency name"),
        "kind": ("type",),
        "active": ("in use",),
    }
    required = ("code", "name")

    def __init__(self, by: Membership) -> None:
        self.by = by
        super().__init__({agency.code.casefold(): agency for agency in by.system.agencies.all()})

    def key_of(self, row: Mapping[str, str]) -> str:
        return row["code"].casefold()

    def values_of(self, instance: Agency) -> dict[str, Any]:
        return agency_values(instance)

    def name_of(self, instance: Agency) -> str:
        return instance.code

    def init_instance(self, row: Any = None) -> Agency:
        return Agency(system_id=self.by.system_id)

    def tidy_row(self, row: dict[str, str], source: ListRow) -> None:
        typed = row["code"]
        if held := self.held.get(typed.casefold()):
            row["code"] = held.code
        else:
            row["code"] = " ".join(typed.split())
            self._check_not_mangled(typed)
            if "code" in source.numeric:
                self.notes.append(
                    f"Row {source.number}: the spreadsheet holds {typed} as a number. "
                    "Check that it did not drop zeros or rewrite a name such as 9E1."
                )
        clean_text(row["name"], "The name")

    def _check_not_mangled(self, typed: str) -> None:
        for agency in self.held.values():
            with suppress(ValueError):
                if float(agency.code) == float(typed):
                    raise RuncardError(
                        f"{typed} is what a spreadsheet makes of {agency.code}. "
                        "Format the column as text and type the short name again."
                    )

    def validate_instance(self, instance: Agency, errors: Any = None, **kwargs: Any) -> None:
        errors = dict(errors or {})
        try:
            instance.clean_fields(exclude={"system", *errors})
        except ValidationError as error:
            errors = error.update_error_dict(errors)
        if errors:
            raise ValidationError(errors)
        held = self.held.get(instance.code.casefold()) or Agency()
        check_agency(self.by, held, code=instance.code, kind=instance.kind, active=instance.active)
