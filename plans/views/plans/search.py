"""Finding codes in a list of changes."""

from plans.domain.codes import Code, match_code


class Search:
    """A search for a code in any spelling, its start (`17`, `17A`), or a descriptor's words."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        self._code = match_code(self.text)
        # A protocol and level, read as its override code.
        self._level = match_code(f"{self.text}-0")
        self._words = self.text.casefold().split()

    def finds(self, code: Code, words: str) -> bool:
        """Tell whether the search matches this code, or the words that describe it."""
        if self._code:
            suffixes = {self._code.suffix, code.suffix} - {""}
            return code.determinant == self._code.determinant and len(suffixes) < 2
        if self._level:
            return (code.protocol, code.level) == (self._level.protocol, self._level.level)
        if self.text.isdecimal():
            return str(code.protocol) == self.text.lstrip("0")
        return all(word in f"{code} {words}".casefold() for word in self._words)
