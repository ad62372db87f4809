"""What a check finds, code by code, and how that is gathered into lines that people can read."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from plans.domain.checks.bases import basis_of as basis_of
from plans.domain.checks.catalog import CHECKS
from plans.domain.code_lists import CodeList
from plans.domain.codes import Code, appendix_order
from plans.domain.content import digest_of
from plans.domain.modes import COLD, HOT, NONE
from plans.domain.resolution import Answer
from plans.domain.targets import Target, describe_targets

# The most lines that one check should take on a page.
READABLE = 15
MODE_WORDS = {HOT: "hot", COLD: "cold", NONE: "not sent"}


class Hit(NamedTuple):
    """One check on one code. Hits are what is new, and what is accepted."""

    check: str
    # None where the whole plan is concerned.
    code: Code | None
    responder: str | None
    message: str
    # The values that it rests on: see `bases`. An acceptance holds while this is the same.
    basis: str
    # Hits that say the same share a line if they also share this; usually their protocol.
    family: object = None
    # Empty where it holds in every zone.
    zones: tuple[str, ...] = ()

    @property
    def place(self) -> tuple[str, Code | None, str | None]:
        return (self.check, self.code, self.responder)

    @property
    def mark(self) -> str:
        """What an acceptance stores."""
        return _mark(self.check, self.code, self.responder, self.zones, self.basis)


# Every page that shows the checks asks for the same few thousand marks.
@lru_cache(maxsize=20_000)
def _mark(
    check: str, code: Code | None, responder: str | None, zones: tuple[str, ...], basis: str
) -> str:
    return digest_of(f"{check}|{code}|{responder}|{','.join(zones)}|{basis}")[:20]


def hit_on(check: str, code: Code, responder: str | None, message: str, *cells: Answer) -> Hit:
    """Return a hit that rests on these answers, of which the first is the one at fault."""
    rule = cells[0].rule
    # One rule for a whole level is one decision, however many protocols it reaches.
    is_whole_level = rule is not None and rule.cell.target.protocol is None
    family = None if is_whole_level else code.protocol
    return Hit(check, code, responder, message, basis_of(*cells), family)


def short_mode(answer: Answer) -> str:
    """Return `hot`, `cold`, `not sent` or `handed to` the plan that decides."""
    if answer.is_sent:
        return MODE_WORDS[answer.mode]
    return answer.mode_words


@dataclass(frozen=True)
class Finding:
    """Hits that say the same, as one line of a page."""

    check: str
    codes: tuple[Code, ...]
    responder: str | None
    message: str
    zones: tuple[str, ...]
    hits: tuple[Hit, ...]
    # Lets a long run of suffixes be given as "all but P, U".
    code_list: CodeList | None = field(default=None, compare=False, repr=False)

    @property
    def severity(self) -> str:
        return CHECKS[self.check].severity

    @cached_property
    def marks(self) -> list[str]:
        return sorted({hit.mark for hit in self.hits})

    @property
    def key(self) -> str:
        """The name of exactly this finding in a form. It changes if any of its cells does."""
        return digest_of(" ".join(self.marks))[:20]

    @cached_property
    def labels(self) -> list[str]:
        """The codes in few words: `05D01–02`, `28C02 D, G, H`."""
        split = {code.determinant for code in self.codes if code.suffix}
        targets = [
            Target.exactly(code) if code.determinant in split else Target.of_determinant(code)
            for code in self.codes
            if not code.is_pattern
        ]
        patterns = [code.label for code in self.codes if code.is_pattern]
        return describe_targets(targets, self.code_list) + patterns

    def to_json(self) -> dict[str, Any]:
        return {
            "check": self.check,
            "severity": self.severity,
            "codes": [str(code) for code in self.codes],
            "responder": self.responder,
            "message": self.message,
            "zones": list(self.zones),
        }


def gather(hits: Iterable[Hit], code_list: CodeList | None = None) -> list[Finding]:
    """Return the hits as findings, in the catalog's order of checks and then the table's."""
    hits = list(hits)
    lines = {(hit.check, hit.responder, hit.message, hit.family) for hit in hits}
    lengths = Counter(check for check, *_ in lines)
    alike: dict[object, list[Hit]] = defaultdict(list)
    for hit in hits:
        # The same thing said of protocol after protocol is one policy, and gets one line.
        family = hit.family if lengths[hit.check] <= READABLE else None
        alike[hit.check, hit.responder, hit.message, family, hit.zones].append(hit)
    found = []
    for same in alike.values():
        codes = tuple(sorted({hit.code for hit in same if hit.code}, key=appendix_order))
        check, _, responder, message, _, _, zones = same[0]
        found.append(Finding(check, codes, responder, message, zones, tuple(same), code_list))
    places = {name: place for place, name in enumerate(CHECKS)}
    return sorted(found, key=lambda f: (places[f.check], [appendix_order(c) for c in f.codes[:1]]))
