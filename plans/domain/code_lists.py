"""One edition's protocols, determinants and suffixes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from plans.domain.codes import Code, call_type_name, parse_code


@dataclass(frozen=True)
class CodeList:
    """An edition's codes, with their words."""

    name: str = ""
    protocols: Mapping[int, str] = field(default_factory=dict)
    # Bare codes and local call types, each with its descriptor.
    determinants: Mapping[Code, str] = field(default_factory=dict)
    # Letter → meaning, under a protocol's number or under one determinant.
    suffixes: Mapping[int | Code, Mapping[str, str]] = field(default_factory=dict)
    # Codes with a suffix whose descriptor is not their determinant's.
    wordings: Mapping[Code, str] = field(default_factory=dict)
    # What a table says beside a code, with or without a suffix: "> 24 hrs".
    remarks: Mapping[Code, str] = field(default_factory=dict)
    # Codes that are in the list, but that this system's call-takers do not give.
    unused: frozenset[Code] = frozenset()

    def read(self, text: str) -> Code:
        """Return a typed code: any MPDS code, listed or not, or one of this list's call types."""
        local = Code(0, "", 0, local=call_type_name(text))
        if local in self.determinants:
            return local
        return parse_code(text)

    def descriptor(self, code: Code) -> str:
        """Return the code's own wording, or else its determinant's."""
        return self.wordings.get(code) or self.determinants.get(code.determinant, "")

    def remark(self, code: Code) -> str:
        """Return the code's remark, or its determinant's where no suffix has one of its own."""
        if code in self.remarks or code.determinant in self._remarked_by_suffix:
            return self.remarks.get(code, "")
        return self.remarks.get(code.determinant, "")

    @cached_property
    def _remarked_by_suffix(self) -> frozenset[Code]:
        return frozenset(code.determinant for code in self.remarks if code.suffix)

    def is_unused(self, code: Code) -> bool:
        return code in self.unused or code.determinant in self.unused

    def is_listed(self, code: Code) -> bool:
        """Return whether the list has the code, with its suffix, and does not mark it unused."""
        if code.determinant not in self.determinants or self.is_unused(code):
            return False
        return not code.suffix or code in self.wordings or code.suffix in self.suffixes_of(code)

    def suffixes_of(self, code: Code) -> dict[str, str]:
        """Return every suffix that the code's determinant can take, with its meaning."""
        if code.local or code.is_level:
            return {}
        both = {**self.suffixes.get(code.protocol, {}), **self.suffixes.get(code.determinant, {})}
        return dict(sorted(both.items()))
