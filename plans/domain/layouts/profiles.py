"""An export profile: the layout in which one CAD system takes a plan."""

from collections.abc import Container, Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from plans.domain.codes import ANY_OTHER, Code, call_type_name, shorten, stored_code
from plans.domain.content import known_fields
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import CodeError, RuncardError
from plans.domain.resolution import OPTIONAL_KEYS

# What a column is for: it says which entry a row is, what is sent, or only helps a reader.
KEY, ANSWER, LABEL = "key", "answer", "label"
# Or it files the code under one of CAD's own types, which is compared as an answer is.
FILING = "filing"
# In a layout with a column for each responder: the column is repeated for every one of them.
EACH = "*"
RESPONDER_MARK = "{responder}"
MAX_COLUMNS = 200


class Field(NamedTuple):
    title: str
    role: str
    # Whether the CAD's own words can stand in for ours.
    mappable: bool = False
    # Whether each responder has its own value.
    of_responder: bool = False
    # People's own text, which may hold any character.
    is_prose: bool = False


FIELDS = {
    "code": Field("Code", KEY),
    "zoned_code": Field("Code, with the zone where it differs", KEY),
    "protocol": Field("Protocol number", KEY),
    "level": Field("Level letter", KEY, mappable=True),
    "determinant": Field("Determinant number", KEY),
    "suffix": Field("Suffix letter", KEY),
    "zone": Field("Zone", KEY, mappable=True),
    "responder": Field("Responder", KEY, mappable=True),
    "descriptor": Field("Descriptor", LABEL, is_prose=True),
    "description": Field("Descriptor, with what the suffix means", LABEL, is_prose=True),
    "title": Field("Protocol number and title", LABEL, is_prose=True),
    "short_title": Field("Protocol number and title, in 20 characters", LABEL, is_prose=True),
    "incident_type": Field("CAD's own incident type", FILING, mappable=True),
    "mode": Field("Lights and siren: hot, cold or none", ANSWER, True, True),
    "priority": Field("Priority", ANSWER, True, True),
    "care": Field("Levels of care", ANSWER, True, True),
    "lowest_care": Field("Lowest level of care that will do", ANSWER, True, True),
    "extras": Field("Extras", ANSWER, True, True),
    "refer_to": Field("Referrals", ANSWER, True, True),
    "only_if": Field("Condition", ANSWER, True, True),
    "note": Field("Note", ANSWER, of_responder=True, is_prose=True),
    "units": Field("Units, all of which go", ANSWER, True, True),
    "cad_plan": Field("CAD's name for the units", ANSWER, True, True),
    "handed_to": Field("The plan that decides instead", ANSWER, True, True),
    "target_minutes": Field("Time target, in minutes", ANSWER, True, True),
    "label": Field("Response in words", ANSWER, True, True),
    "response": Field("Response in words, with its note", ANSWER, False, True, True),
    "summary": Field("Every responder's response in words", ANSWER, is_prose=True),
    "summary_lines": Field("Every responder's response, a line each", ANSWER, is_prose=True),
    "source": Field("Source of the answer", LABEL, True, True),
    "fixed": Field("The same text in every row", LABEL),
}
# The kinds of column that speak for every responder at once.
SUMMARIES = ("summary", "summary_lines")
SPELLINGS = {
    "10D01": "{protocol:02}{level}{number:02}{suffix}",
    "10D1": "{protocol}{level}{number}{suffix}",
    "10-D-1": "{protocol}-{level}-{number}{suffix}",
    "10-D-01": "{protocol:02}-{level}-{number:02}{suffix}",
    "1D01": "{protocol}{level}{number:02}{suffix}",
    "010D01": "{protocol:03}{level}{number:02}{suffix}",
}
SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar"}


class Encoding(NamedTuple):
    title: str
    codec: str
    # The codec whose characters may be used.
    repertoire: str


ENCODINGS = {
    "utf-8": Encoding("UTF-8", "utf-8", "utf-8"),
    "utf-8-sig": Encoding("UTF-8 with a byte-order mark", "utf-8-sig", "utf-8"),
    "utf-8-latin-1": Encoding("UTF-8, using only Latin-1's characters", "utf-8", "latin-1"),
    "utf-16": Encoding("UTF-16", "utf-16", "utf-8"),
    "cp1252": Encoding("Windows-1252", "cp1252", "cp1252"),
    "latin-1": Encoding("Latin-1", "latin-1", "latin-1"),
    "ascii": Encoding("ASCII", "ascii", "ascii"),
}


class ProfileError(RuncardError):
    """A profile that is not valid, or that cannot carry a plan faithfully."""


@dataclass(frozen=True)
class Column:
    heading: str
    field: str
    # With a column for each responder: whose value this is, or EACH.
    responder: str = ""
    length: int | None = None
    # Ours, theirs. With any pair here, a value that has none stops the export.
    values: tuple[tuple[str, str], ...] = ()
    # For the field `fixed`.
    text: str = ""
    # Left out of a plan that has nothing for it, as the flat table's last columns are.
    if_used: bool = False

    @property
    def kind(self) -> Field:
        return FIELDS[self.field]


@dataclass(frozen=True)
class Profile:
    name: str
    title: str
    columns: tuple[Column, ...]
    # A row per code and zone, rather than per code, zone and responder.
    wide: bool = False
    spelling: str = "10D01"
    omega: str = "O"
    # Otherwise suffixes are spelled out only where a rule splits the determinant.
    every_suffix: bool = False
    override_codes: bool = True
    fallback_row: bool = True
    # Empty means all.
    responders: tuple[str, ...] = ()
    zones: tuple[str, ...] = ()
    separator: str = ","
    encoding: str = "utf-8"
    headings: bool = True
    # The rows `17A02*`, `17A` and `*A`, which answer for codes that have no row.
    level_rows: bool = False
    # For a CAD that cannot delete: every row of an earlier plan is written again.
    keeps_rows: bool = False
    # The distinct responses under names, and each code with the name of its response.
    two_tables: bool = False
    # The most rows that the CAD's own export gives back.
    row_limit: int | None = None
    # How to load the file, a step to a line.
    steps: str = ""
    # Set on profiles that are older than hand-offs, so that their downloads go on working.
    may_drop_hand_offs: bool = False

    @property
    def step_list(self) -> list[str]:
        return [line.strip() for line in self.steps.splitlines() if line.strip()]

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.columns}

    @property
    def names_zones(self) -> bool:
        """Whether a column names the zone. Without one, a file holds one zone."""
        return bool(self.fields & {"zone", "zoned_code"})

    def letter(self, level: str) -> str:
        return self.omega if level == "O" else level

    def spell(self, code: Code) -> str:
        """Return a code or a pattern as this CAD writes it."""
        parts = {**code._asdict(), "level": self.letter(code.level)}
        form = SPELLINGS[self.spelling]
        if code.is_level and not code.protocol:
            form = "*{level}"
        elif code.is_level:
            form = form.partition("{number")[0].rstrip("-")
        return code.local or form.format(**parts)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Profile":
        """Return the profile that was stored, ignoring keys that name no setting."""
        settings = known_fields(cls.__dataclass_fields__, data)
        settings.setdefault("may_drop_hand_offs", True)
        settings["columns"] = tuple(map(_column_from_json, data["columns"]))
        for name in ("responders", "zones"):
            settings[name] = tuple(data[name])
        return cls(**settings)


def _column_from_json(data: Mapping[str, Any]) -> Column:
    settings = known_fields(Column.__dataclass_fields__, data)
    settings["values"] = tuple((ours, theirs) for ours, theirs in data["values"])
    return Column(**settings)


def incident_types(column: Column) -> dict[Code | int, str]:
    """Return a column's incident types by code, by level, by protocol number, or for `*`."""
    types: dict[Code | int, str] = {}
    for ours, theirs in column.values:
        name = call_type_name(ours).removeprefix("#")
        key: Code | int
        try:
            if name.isascii() and name.isdecimal() and not ours.startswith("#"):
                key = int(name)
            else:
                key = stored_code(name) if name else ANY_OTHER
        except CodeError:
            raise ProfileError(
                f"Column “{shorten(column.heading)}”: “{shorten(ours)}” is not a protocol's "
                "number, a level such as 17A, a code, or *."
            ) from None
        if types.setdefault(key, theirs) != theirs:
            raise ProfileError(f"Column “{shorten(column.heading)}” gives {key} two types.")
    return types


def check_profile(profile: Profile) -> None:
    """Refuse a profile that could export no plan."""
    choices: list[tuple[str, Container[str], str]] = [
        (profile.spelling, SPELLINGS, "code spelling"),
        (profile.separator, SEPARATORS, "separator"),
        (profile.encoding, ENCODINGS, "encoding"),
        *((column.field, FIELDS, "kind of column") for column in profile.columns),
    ]
    for value, known, what in choices:
        if value not in known:
            raise ProfileError(f"Unknown {what} “{shorten(value)}”.")
    omega = profile.omega
    if len(omega) != 1 or not (omega.isalpha() or omega == "0") or omega.upper() in "ABCDE":
        raise ProfileError("The letter for OMEGA is one letter that no other level has, or 0.")
    clean_text(profile.steps, "The text of the loading steps", limit=4000)
    if profile.row_limit is not None and profile.row_limit < 1:
        raise ProfileError("A limit on rows is 1 or more.")
    if len(profile.columns) > MAX_COLUMNS:
        raise ProfileError(f"A profile has at most {MAX_COLUMNS} columns.")
    for number, column in enumerate(profile.columns, 1):
        _check_column(column, f"Column {number}")
        _check_column_fits(profile, column, f"Column {number}")
    _check_shape(profile)


def _check_shape(profile: Profile) -> None:
    """Refuse columns that do not say which row each is, and what is sent."""
    fields = profile.fields
    if not (fields & {"code", "zoned_code"} or fields >= {"protocol", "level", "determinant"}):
        raise ProfileError("Add a column for the code, or for its protocol, level and number.")
    if not any(column.kind.role == ANSWER for column in profile.columns):
        raise ProfileError("Add a column that says what is sent, such as the priority.")
    if not profile.wide and "responder" not in fields and len(profile.responders) != 1:
        raise ProfileError("With a row for each responder, a column must name the responder.")
    if not profile.names_zones and len(profile.zones) > 1:
        raise ProfileError("With more than one zone, a column must name the zone.")
    if profile.two_tables and not profile.headings:
        raise ProfileError("Two tables need their headings, to be told apart.")


def _check_column(column: Column, place: str) -> None:
    clean_text(column.heading, f"{place}'s heading", limit=100, required=True)
    for text in (column.text, *(text for pair in column.values for text in pair)):
        clean_text(text, f"A value of {place.lower()}", limit=500)
    if column.length is not None and column.length < 1:
        raise ProfileError(f"{place}: a length is 1 or more.")
    if column.values and not column.kind.mappable:
        raise ProfileError(f"{place}: “{column.kind.title}” cannot be put in other words.")
    if len(dict(column.values)) < len(column.values):
        raise ProfileError(f"{place} maps one of our values twice.")
    if column.if_used and column.field not in OPTIONAL_KEYS:
        raise ProfileError(f"{place}: every plan has something for “{column.kind.title}”.")
    if column.field == "incident_type":
        incident_types(column)


def _check_column_fits(profile: Profile, column: Column, place: str) -> None:
    """Refuse a column that belongs to the other way of laying responders out."""
    if column.field in (("responder",) if profile.wide else SUMMARIES):
        shape = "a row" if profile.wide else "a column"
        raise ProfileError(f"{place}: “{column.kind.title}” needs {shape} for each responder.")
    if bool(column.responder) != (profile.wide and column.kind.of_responder):
        verb = "belongs to no one responder" if column.responder else "needs a responder"
        raise ProfileError(f"{place}, “{shorten(column.heading)}”, {verb}.")
    if column.responder == EACH and RESPONDER_MARK not in column.heading:
        raise ProfileError(
            f"{place} is repeated for each responder, so put {RESPONDER_MARK} in its heading."
        )
