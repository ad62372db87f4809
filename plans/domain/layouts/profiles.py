"""An export profile: the layout in which one CAD system takes a plan."""

from collections.abc import Container
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from plans.domain.codes import Code, shorten
from plans.domain.drafting.validation import clean_text
from plans.domain.errors import RuncardError

# What a column is for: it says which entry a row is, what is sent, or only helps a reader.
KEY, ANSWER, LABEL = "key", "answer", "label"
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
    "mode": Field("Lights and siren: hot, cold or none", ANSWER, True, True),
    "priority": Field("Priority", ANSWER, True, True),
    "care": Field("Levels of care", ANSWER, True, True),
    "lowest_care": Field("Lowest level of care that will do", ANSWER, True, True),
    "extras": Field("Extras", ANSWER, True, True),
    "refer_to": Field("Referrals", ANSWER, True, True),
    "only_if": Field("Condition", ANSWER, True, True),
    "note": Field("Note", ANSWER, of_responder=True, is_prose=True),
    "label": Field("Response in words", ANSWER, True, True),
    "response": Field("Response in words, with its note", ANSWER, False, True, True),
    "summary": Field("Every responder's response in words", ANSWER, is_prose=True),
    "source": Field("Source of the answer", LABEL, True, True),
    "fixed": Field("The same text in every row", LABEL),
}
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

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.columns}

    @property
    def names_zones(self) -> bool:
        """Without a column that does, a file holds one zone."""
        return bool(self.fields & {"zone", "zoned_code"})

    def letter(self, level: str) -> str:
        return self.omega if level == "O" else level

    def spell(self, code: Code) -> str:
        parts = {**code._asdict(), "level": self.letter(code.level)}
        return code.local or SPELLINGS[self.spelling].format(**parts)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Profile":
        columns = tuple(
            Column(**{**each, "values": tuple((ours, theirs) for ours, theirs in each["values"])})
            for each in data["columns"]
        )
        lists = {name: tuple(data[name]) for name in ("responders", "zones")}
        return cls(**{**data, **lists, "columns": columns})


def check_profile(profile: Profile) -> None:
    """What must hold whichever plan is exported."""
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
    if len(profile.columns) > MAX_COLUMNS:
        raise ProfileError(f"A profile has at most {MAX_COLUMNS} columns.")
    for number, column in enumerate(profile.columns, 1):
        _check_column(profile, column, f"Column {number}")
    fields = profile.fields
    if not (fields & {"code", "zoned_code"} or fields >= {"protocol", "level", "determinant"}):
        raise ProfileError("Add a column for the code, or for its protocol, level and number.")
    if not any(column.kind.role == ANSWER for column in profile.columns):
        raise ProfileError("Add a column that says what is sent, such as the priority.")
    if not profile.wide and "responder" not in fields and len(profile.responders) != 1:
        raise ProfileError("With a row for each responder, a column must name the responder.")
    if not profile.names_zones and len(profile.zones) > 1:
        raise ProfileError("With more than one zone, a column must name the zone.")


def _check_column(profile: Profile, column: Column, place: str) -> None:
    clean_text(column.heading, f"{place}'s heading", limit=100, required=True)
    for text in (column.text, *(text for pair in column.values for text in pair)):
        clean_text(text, f"A value of {place.lower()}", limit=500)
    if column.length is not None and column.length < 1:
        raise ProfileError(f"{place}: a length is 1 or more.")
    if column.values and not column.kind.mappable:
        raise ProfileError(f"{place}: “{column.kind.title}” cannot be put in other words.")
    if len(dict(column.values)) < len(column.values):
        raise ProfileError(f"{place} maps one of our values twice.")
    if column.field == ("responder" if profile.wide else "summary"):
        shape = "a row" if profile.wide else "a column"
        raise ProfileError(f"{place}: “{column.kind.title}” needs {shape} for each responder.")
    if bool(column.responder) != (profile.wide and column.kind.of_responder):
        verb = "belongs to no one responder" if column.responder else "needs a responder"
        raise ProfileError(f"{place}, “{shorten(column.heading)}”, {verb}.")
    if column.responder == EACH and RESPONDER_MARK not in column.heading:
        raise ProfileError(
            f"{place} is repeated for each responder, so put {RESPONDER_MARK} in its heading."
        )
