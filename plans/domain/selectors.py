"""What a table's code cell names: `17A`, `26A02-12`, `9B01a-e`, `17B01 suffix P,U or none`."""

import re
from dataclasses import dataclass
from string import ascii_uppercase

from plans.domain.code_lists import CodeList
from plans.domain.codes import CODE_HELP, LEVEL_SPELLINGS, Code, match_code, shorten
from plans.domain.errors import CodeError
from plans.domain.targets import Target, describe_targets

_LIMIT = 1000
_LEVEL = "|".join(LEVEL_SPELLINGS)
_GAP = r"[ _.\-]{0,3}"
_WHOLE_LEVEL = re.compile(
    rf"(?:(?:ALL|EVERY|ANY|LEVEL) |\* ?)?({_LEVEL})S?(?: (?:LEVEL|CODES?|CALLS?|RESPONSES?))*"
)
_HEAD = re.compile(rf"(?:PROTOCOL |CARD )?0{{0,2}}([1-9][0-9]{{0,2}}){_GAP}({_LEVEL})(?![A-Z])")
# Between two whole codes, but not inside a range of them.
_NEXT_CODE = re.compile(
    r"(?:[,;/&]| AND| OR|) ?(?<![0-9A-Z-])(?<!- )(?<!TO )(?<!THRU )(?<!THROUGH )"
    rf"(?=[0-9]+{_GAP}(?:{_LEVEL}){_GAP}[0-9])"
)
_NUMBER = r"0{0,2}[0-9]{1,2}(?![0-9])"
_SPAN = rf"{_NUMBER}(?: ?(?:-|TO|THRU|THROUGH) ?{_NUMBER})?"
_SPANS = rf"{_SPAN}(?: ?(?:[,;&/]|,? ?AND|,? ?OR) ?{_SPAN})*"
_NUMBERS = re.compile(rf"{_GAP}({_SPANS})? ?(?:\( ?({_SPANS}) ?(\))?)?")
_ALL_SUFFIXES = re.compile(r"\(?(?:WITH )?(?:ALL|ANY)(?: SUFFIX(?:ES)?)?\)?")
_NO_SUFFIX = re.compile(r"\b(?:NO|WITHOUT(?: A)?) SUFFIX(?:ES)?\b")
# A comparison after the suffixes, such as "> 24 hrs", explains them and selects nothing.
_REMARK = re.compile(r"[<>≤≥].*")
_JOINING = {"SUFFIX", "SUFFIXES", "WITH", "OR", "AND", "ONLY"}
_WORDS = {"NO", "IF", "TO", "NA"}


@dataclass(frozen=True)
class Selector:
    targets: tuple[Target, ...]
    warnings: tuple[str, ...] = ()
    # The text says "all suffixes", so a row for one of them cannot be an exception to it.
    every_suffix: bool = False
    # What the text says beside its codes, as written: "> 24 hrs".
    remark: str = ""


def parse_selector(text: str, code_list: CodeList | None = None) -> Selector:
    """Return what a code cell names.

    A determinant without suffixes stands for all of them; `or none` names the bare code.
    """
    if len(text) > _LIMIT:
        raise _refusal(text, "it is too long")
    plain = re.sub("[\u200b-\u200d\u2060\ufeff]", "", text).upper().replace("\u2126", "Ω")
    plain = " ".join(re.sub("[\u2010-\u2015\u2212]", "-", plain).split())
    local = Code(0, "", 0, local=plain.removeprefix("#"))
    if local.local and code_list and local in code_list.determinants:
        return Selector((Target.exactly(local),))
    if level := _WHOLE_LEVEL.fullmatch(plain):
        return Selector((Target(LEVEL_SPELLINGS[level[1]]),))
    parts = [_one(text, part) for part in _NEXT_CODE.split(plain) if part.strip(" ,;")]
    return _joined(text, parts, code_list)


def _joined(text: str, parts: list[Selector], code_list: CodeList | None) -> Selector:
    if not parts:
        raise _refusal(text)
    targets = tuple(dict.fromkeys(target for part in parts for target in part.targets))
    warnings = [warning for part in parts for warning in part.warnings]
    if code_list:
        warnings += _unlisted_suffixes(targets, code_list)
    remark = _REMARK.search(" ".join(text.split()))
    every_suffix = all(part.every_suffix for part in parts)
    return Selector(targets, tuple(warnings), every_suffix, remark[0] if remark else "")


def _refusal(text: str, why: str = "") -> CodeError:
    if why:
        return CodeError(f"“{shorten(text)}” cannot be read as codes: {why}.")
    return CodeError(f"“{shorten(text)}” is not a code. {CODE_HELP}")


def _one(text: str, part: str) -> Selector:
    """Return what one part of a cell names. `text` is the whole cell, for messages."""
    part = part.strip(" ,;")
    head = _HEAD.match(part)
    if head is None:
        raise _refusal(text)
    level = Target(LEVEL_SPELLINGS[head[2]], int(head[1]))
    rest = part[head.end() :]
    if rest.strip(" -") in ("", "*", "ALL", "(ALL)", "CODES"):
        return Selector((level,))
    warnings: list[str] = []
    # "26A2-26A12" is the range 2-12.
    rest = re.sub(rf"(-|TO|THRU|THROUGH) ?0*{head[1]}{_GAP}{head[2]}{_GAP}(?=[0-9])", r"\1", rest)
    found = _NUMBERS.match(rest)
    if found is None or not (found[1] or found[2]):
        raise _refusal(text)
    determinants = [level._replace(number=n) for n in _numbers(text, found, level, warnings)]
    # Where the protocol has three digits too, the code is simply padded.
    if re.match(r"0[1-9][0-9]", found[1] or "") and len(head[1]) < 3:
        warnings.append(f"The number {found[1][:3]} is read as {found[1][1:3]}.")
    rest = rest[found.end() :].strip()
    if not rest or _ALL_SUFFIXES.fullmatch(rest.lstrip(" ,-")):
        return Selector(tuple(determinants), tuple(warnings), every_suffix=bool(rest))
    code = match_code(part)
    suffixes = [code.suffix] if code else _suffixes(text, rest, warnings)
    targets = (each._replace(suffix=suffix) for each in determinants for suffix in suffixes)
    return Selector(tuple(targets), tuple(warnings))


def _numbers(text: str, found: re.Match[str], level: Target, warnings: list[str]) -> list[int]:
    """Return the determinants' numbers, which a cell may give again in brackets."""
    outer, inner = _spelled_out(text, found[1] or ""), _spelled_out(text, found[2] or "")
    if not (outer and inner) or outer == inner:
        return outer or inner
    both = [number for number in outer if number in inner]
    if len(outer) == 1 or not both:
        raise _refusal(text, "the numbers in brackets do not agree with those before them")
    read = ", ".join(describe_targets(level._replace(number=number) for number in both))
    warnings.append(
        f"“{shorten(text)}” gives its numbers twice, and they differ. "
        f"Only those in both are read: {read}."
    )
    return both


def _spelled_out(text: str, spans: str) -> list[int]:
    numbers: set[int] = set()
    for span in re.findall(_SPAN, spans):
        ends = [int(end) for end in re.findall("[0-9]+", span)]
        if ends[0] > ends[-1]:
            raise _refusal(text, f"the range {span} runs backwards")
        numbers.update(range(ends[0], ends[-1] + 1))
    return sorted(numbers)


def _suffixes(text: str, rest: str, warnings: list[str]) -> list[str]:
    """Return the suffixes that the text after a determinant names."""
    if rest == "-":
        return [""]
    if rest.strip("() ") == "N/A":
        raise _refusal(text, "N/A may mean no suffix, or suffixes N and A")
    if remark := _REMARK.search(rest):
        warnings.append(f"The remark “{shorten(remark[0].lower())}” is not part of the code.")
        rest = rest[: remark.start()]
    words, run_together = _suffix_words(rest)
    found = [letter for word in words for letter in _letters(text, word, run_together, warnings)]
    if not found:
        raise _refusal(text, "it names no suffix")
    if twice := sorted({letter for letter in found if letter and found.count(letter) > 1}):
        warnings.append(f"Suffix {', '.join(twice)} is listed twice.")
    return list(dict.fromkeys(found))


def _suffix_words(rest: str) -> tuple[list[str], list[str]]:
    """Return the words of a list of suffixes, and those of them that lack a comma."""
    rest = _NO_SUFFIX.sub("NONE", rest).lstrip("-_. ")
    rest = re.sub(r"\b([A-Z]) ?(?:-| TO | THRU | THROUGH ) ?([A-Z])\b", r"\1-\2", rest)
    words = [word for word in re.split(r"[ ,;/&().:]+", rest) if word and word not in _JOINING]
    # Two letters are two suffixes only in the middle of a list of single ones.
    if sum(len(word) == 1 for word in words) < 2:
        return words, []
    return words, re.findall(r"(?<=,) ?([A-Z]{2})(?= ?,|$| OR )", rest)


def _letters(text: str, word: str, run_together: list[str], warnings: list[str]) -> list[str]:
    """Return the suffixes that one word names. "" is the code without a suffix."""
    if word == "UNKNOWN":
        warnings.append("“unknown” is read as the code without a suffix, not as suffix U.")
    if word in ("NONE", "UNKNOWN", "BLANK"):
        return [""]
    if re.fullmatch("[A-Z](-[A-Z])?", word):
        if word[0] > word[-1]:
            raise _refusal(text, f"the range {word} runs backwards")
        return [letter for letter in ascii_uppercase if word[0] <= letter <= word[-1]]
    if word in run_together and word not in _WORDS:
        warnings.append(f"“{word}” lacks a comma and is read as {word[0]} and {word[1]}.")
        return list(word)
    raise _refusal(text, f"“{shorten(word)}” is not a suffix letter")


def _unlisted_suffixes(targets: tuple[Target, ...], code_list: CodeList) -> list[str]:
    unlisted = [
        str(code)
        for code in (target.code for target in targets if target.suffix)
        if code and (known := code_list.suffixes_of(code)) and code.suffix not in known
    ]
    if unlisted:
        return [f"The code list has no such suffix: {', '.join(unlisted)}."]
    return []
