"""What is sent: priorities, responses and who responds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Final, Literal, NamedTuple

from plans.domain.modes import COLD as COLD
from plans.domain.modes import HOT as HOT
from plans.domain.modes import MODE_RANK as MODE_RANK
from plans.domain.modes import MODES as MODES
from plans.domain.modes import NONE as NONE
from plans.domain.parts import LABEL_ORDER, PARTS, Part
from plans.domain.units import Unit as Unit

AMBULANCE: Final = "ambulance"
FIRST_RESPONSE: Final = "first-response"
# The responders that assignments name. Every other responder is a fire agency.
STANDARD_RESPONDERS: Final = (AMBULANCE, FIRST_RESPONSE)

FOLLOW: Final = "follow"


class Priority(NamedTuple):
    name: str
    mode: str
    # Higher is more urgent.
    rank: int


@dataclass(frozen=True, slots=True)
class Response:
    """What one responder is sent. `parts.PARTS` describes each field."""

    priority: str
    care: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    refer_to: tuple[str, ...] = ()
    only_if: str | None = None
    note: str = ""
    # All of these go, whereas any one level of `care` will do.
    units: tuple[Unit, ...] = ()
    # CAD's own name for that set of units.
    cad_plan: str | None = None

    def __post_init__(self) -> None:
        for name, part in PARTS.items():
            object.__setattr__(self, name, part.shape.normalize(getattr(self, name)))

    @property
    def label(self) -> str:
        """The response in words, without its note."""
        labels = (part.label(value) for part in LABEL_ORDER if (value := getattr(self, part.name)))
        return ", ".join(label for label in labels if label)

    def label_beside(self, handed_to: str | None) -> str:
        """Return the label without a referral that only repeats its priority's hand-off."""
        if self.refer_to == (handed_to,):
            return replace(self, refer_to=()).label
        return self.label

    def __str__(self) -> str:
        if self.note:
            return f"{self.label} ({self.note})"
        return self.label

    def words(self) -> Iterator[tuple[Part, str]]:
        """Yield each word that the response takes from the system's lists, with its part."""
        for name, part in PARTS.items():
            if part.list_name:
                yield from ((part, word) for word in part.shape.words(getattr(self, name)))

    def to_json(self) -> dict[str, Any]:
        """Return the stored form, which signatures hash. It omits unused optional parts."""
        return {
            name: part.shape.to_json(getattr(self, name))
            for name, part in PARTS.items()
            if getattr(self, name) or not part.optional
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Response":
        """Return the response that was stored, ignoring keys that name no part."""
        known = (part for name, part in PARTS.items() if name in data)
        return cls(**{part.name: part.shape.from_json(data[part.name]) for part in known})

    @classmethod
    def from_cells(cls, cells: Mapping[str, str]) -> "Response":
        """Return the response in a row of the flat table, given as column → text."""
        known = (part for name, part in PARTS.items() if name in cells)
        return cls(**{part.name: part.shape.from_cell(cells[part.name]) for part in known})


# What a rule holds. Where a value is optional, None means that there is no rule.
Value = Response | Literal["follow"]


def value_to_json(value: Value | None) -> Any:
    if isinstance(value, Response):
        return value.to_json()
    return value


def value_from_json(data: Any) -> Value | None:
    if isinstance(data, dict):
        return Response.from_json(data)
    return data


def describe_value(value: Value | None) -> str:
    if value is None:
        return "no rule of its own"
    if value == FOLLOW:
        return "follow first response"
    return str(value)


def standard_of(responder: str) -> str:
    """Return whose rules and fallback answer where the responder has none of its own."""
    if responder in STANDARD_RESPONDERS:
        return responder
    return FIRST_RESPONSE


def responder_name(responder: str) -> str:
    return {AMBULANCE: "Ambulance", FIRST_RESPONSE: "First response"}.get(responder, responder)
