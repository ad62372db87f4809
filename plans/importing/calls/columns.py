"""Which column holds what, judged from the headings and the first rows."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from plans.domain.calls.details import MEASURES
from plans.domain.codes import Code, shorten
from plans.domain.errors import RuncardError
from plans.importing.calls import headings
from plans.importing.calls.dates import Dates
from plans.importing.calls.headings import kind_of, words_of
from plans.importing.calls.options import NO_COLUMN, Options, Question, Unclear
from plans.importing.calls.values import (
    NO,
    UNKNOWN,
    YES,
    codes_in,
    is_count,
    is_mark,
    level_in,
    plain,
)

# Titles and notes may stand above the headings, but not this many.
_TOP = 30
_TIME_OF_DAY = re.compile(r"[0-9]:(?!00)[0-9]{2}")
_FOOTER = re.compile(
    r"((grand|sub) ?)?totals?\b|sum\b|all (codes|calls)|#|```|-{3}|={3}|page [0-9]|end of|"
    r"\(?[0-9,]+ (rows|records)|"
    r"(report )?(generated|printed|exported|created|run on)\b|(source|notes?):",
    re.IGNORECASE,
)
_NUMBER = " ?(id|number|num|no|nbr|#)"
# The likeliest first: a run can be one unit's part in an incident.
_INCIDENT_HEADINGS = (
    rf"master (incident|inc|call|event)({_NUMBER})?",
    rf"((cad|ems|fire|agency) )?(incident|inc)({_NUMBER})?|e ?response ?03",
    rf"(cad )?(call|event|cad|cfs|case){_NUMBER}",
    rf"(run|alarm){_NUMBER}",
)
_UNIT_HEADING = (
    r"^((response|responding|ems|cad|assigned|dispatched|primary|first) )?"
    r"(units?|apparatus|vehicle|resource|call ?sign|radio)"
    r"( ?(id|name|number|num|no|#|code|sent|assigned|call ?sign))?$|^e ?response ?1[34]$"
)


def letter(index: int) -> str:
    """Return a spreadsheet's name for a column: A, B, and on to AA."""
    lead = letter(index // 26 - 1) if index >= 26 else ""
    return lead + chr(ord("A") + index % 26)


def is_footer(row: Sequence[str]) -> bool:
    """Tell whether a row is a total, or a line about the report."""
    first = next(filter(None, map(plain, row)), "")
    if first and not _FOOTER.match(first):
        return False
    filled = [text for cell in row if (text := plain(cell))]
    if not filled:
        return True
    is_short = len(filled) <= 2 or filled[0].casefold().rstrip(":s").endswith("total")
    return is_short and not any(map(codes_in, filled))


class _Top:
    """Finds a table's headings, which may stand below titles and notes, or be missing."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._rows = rows
        sizes = [sum(bool(plain(cell)) for cell in row) for row in rows]
        self._filled = [index for index, size in enumerate(sizes) if size]
        often = Counter(size for size in sizes if size)
        usual = max(often, key=lambda size: (often[size], size), default=0)
        self._wide = [i for i in self._filled if sizes[i] >= max(usual / 2, min(usual, 2))]
        self._above = self._rows_above_codes()

    def _rows_above_codes(self) -> list[int]:
        above = []
        for index in self._filled:
            if index >= _TOP or (index in self._wide and any(map(codes_in, self._rows[index]))):
                break
            above.append(index)
        return above

    def known_headings(self) -> int | None:
        """Return the row with the most headings that are known."""
        known = {i: sum(bool(kind_of(cell)) for cell in self._rows[i]) for i in self._above}
        return max((i for i in known if known[i]), key=lambda i: (known[i], i), default=None)

    def guessed_headings(self) -> int | None:
        """Return the first full row, if it has only words."""
        for index in self._wide[:1]:
            if index in self._above and _only_words(self._rows[index]):
                return index
        return None

    def first_call(self) -> int:
        """Return the row where a table without headings starts."""
        first = next((i for i in self._filled if i not in self._above), len(self._rows))
        return min([first, *self._wide[:1]])


class Sample:
    """The top of a table. Its cells are never quoted, and a heading only if its words are known."""

    def __init__(self, rows: list[list[str]]) -> None:
        top = _Top(rows)
        known = top.known_headings()
        head = top.guessed_headings() if known is None else known
        self.guessed_headings = head != known
        self.headings = [] if head is None else rows[head]
        self.start = top.first_call() if head is None else head + 1
        body = [row for row in rows[self.start :] if row != self.headings and not is_footer(row)]
        widths = Counter(map(len, body)).most_common(1)
        self.width = max(len(self.headings), widths[0][0] if widths else 0)
        self.cells = [_cells_of(body, index) for index in range(self.width)]
        self.kinds = [kind_of(self.heading(i)) for i in range(self.width)]

    def heading(self, index: int) -> str:
        return plain(self.headings[index]) if index < len(self.headings) else ""

    def label(self, index: int) -> str:
        is_year = re.fullmatch("20[0-9]{2}", self.heading(index))
        name = f" (“{shorten(self.heading(index), 40)}”)" if self.kinds[index] or is_year else ""
        return f"column {letter(index)}{name}"

    def of_kind(self, *kinds: str) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind in kinds]

    def headed(self, pattern: str) -> list[int]:
        """Return the columns whose heading, as plain words, has this pattern in it."""
        return [i for i in range(self.width) if re.search(pattern, words_of(self.heading(i)))]

    def call_numbers(self) -> list[int]:
        """Return the columns whose heading says that they number each call."""
        return self.headed(rf"^(master )?(incident|inc|call|event|cad|run){_NUMBER}$")

    def incident_numbers(self) -> list[int]:
        """Return the columns that tell one incident from another, the likeliest first."""
        return [
            index
            for pattern in _INCIDENT_HEADINGS
            for index in self.headed(f"^({pattern})$")
            if self.mostly(index, re.compile("[0-9]").search)
        ]

    def units(self) -> list[int]:
        """Return the columns that name a unit, and not those that say how many went."""
        counts = [i for i in self.headed("^units") if self.mostly(i, is_count)]
        return [i for i in self.headed(_UNIT_HEADING) if i not in counts]

    def suffixes(self) -> list[int]:
        """Return the columns that hold a code's suffix apart from it."""
        others = self.headed("name|street|address|apt|unit|patient|road")
        named = [i for i in self.headed("suffix|sub ?type") if i not in others]
        empty = [i for i in self.headed("suffix") if not any(self.cells[i])]
        return [i for i in named if i in empty or self.mostly(i, _is_suffix)]

    def mostly(self, index: int, fits: Callable[[str], object]) -> bool:
        filled = [cell for cell in self.cells[index] if cell][:200]
        return 2 * sum(bool(fits(cell)) for cell in filled) > len(filled)

    def named(self, name: str) -> int | None:
        """Return the column that a person has named."""
        if name.strip().casefold() == NO_COLUMN:
            return None
        everyone = range(self.width)
        words, mark = words_of(name), name.strip().upper()
        found = [i for i in everyone if words and words_of(self.heading(i)) == words]
        found = found or [i for i in everyone if mark in (letter(i), str(i + 1))]
        if len(found) != 1:
            raise RuncardError(
                f"The file has {'more than one' if found else 'no'} column “{shorten(name)}”. "
                f"Name it by its letter, A to {letter(max(self.width - 1, 0))}."
            )
        return found[0]

    def ask(self, option: str, text: str, columns: list[int], neither: str = "") -> Unclear:
        """Return a question whose choices are these columns."""
        taken = {words_of(self.heading(i)) for i in range(self.width)}
        choices = {}
        for index in columns:
            # A heading such as "B" would be taken for that column's name.
            name = str(index + 1) if letter(index).lower() in taken else letter(index)
            choices[name] = f"C{self.label(index)[1:]}"
        if neither:
            choices[NO_COLUMN] = neither
        return Unclear(Question(option, text, choices))


def _cells_of(rows: list[list[str]], index: int) -> list[str]:
    return [plain(row[index]) if index < len(row) else "" for row in rows]


def _is_suffix(cell: str) -> bool:
    return cell.casefold() in UNKNOWN or bool(re.fullmatch("[A-Za-z]", cell))


def _only_words(row: list[str]) -> bool:
    return not any(re.search("[0-9]", cell) for cell in row if not re.fullmatch("20..", cell))


@dataclass
class Columns:
    code: int
    count: int | None = None
    zone: int | None = None
    date: int | None = None
    intervention: int | None = None
    outcome: int | None = None


def code_column(sample: Sample, options: Options, notes: list[str]) -> int:
    """Return the column that holds each call's code."""
    if options.code_column:
        if (named := sample.named(options.code_column)) is None:
            raise RuncardError("The calls cannot be read without a column of codes.")
        return named
    return _find_code_column(sample, notes)


def _find_code_column(sample: Sample, notes: list[str]) -> int:
    found = [[codes_in(cell[:300]) for cell in cells] for cells in sample.cells]
    hits = [sum(map(bool, codes)) for codes in found]
    holding = _holding_codes(sample, hits)
    headed = sample.of_kind(headings.CODE)
    # Unit and apartment numbers, such as 1A12, look like codes too.
    likely = [i for i in holding if i in headed] or holding or _holding_levels(sample) or headed
    if not likely:
        raise RuncardError(
            "No column holds MPDS codes such as 17B01 or FALL - 17B1. If they start far down the "
            "file, name their column. If a code is split over columns, name them all, as in C+D+E."
        )
    rivals = sorted({*likely, *(i for i in holding if not sample.kinds[i])})
    first = max(likely, key=hits.__getitem__)
    differ = any(_disagree(found[first], found[index]) for index in rivals)
    if differ or _is_about_something_else(sample, first) or (not holding and len(likely) > 1):
        text = "Which column holds the code that each call was dispatched on?"
        raise sample.ask("code_column", text, rivals)
    notes += [
        f"Passed over {sample.label(i)}, which looks like codes." for i in holding if i != first
    ]
    return first


def _holding_codes(sample: Sample, hits: list[int]) -> list[int]:
    """Return the columns with codes, but not those with a stray few under another heading."""
    most, headed = max(hits, default=0), sample.of_kind(headings.CODE)
    return [i for i, count in enumerate(hits) if count and (10 * count >= most or i in headed)]


def _holding_levels(sample: Sample) -> list[int]:
    """Return the columns whose codes all lack a determinant."""
    likely = [i for i in range(sample.width) if sample.kinds[i] in ("", headings.CODE)]
    found = [i for i in likely if sample.mostly(i, level_in) and i not in sample.units()]
    headed = sample.of_kind(headings.CODE)
    return [i for i in found if i in headed] or headed or found


def _disagree(ours: list[set[Code]], theirs: list[set[Code]]) -> bool:
    return any(other and other != own for own, other in zip(ours, theirs, strict=True))


def _is_about_something_else(sample: Sample, index: int) -> bool:
    may_hold_codes = sample.headed("descript|note|narrative|comment|protocol|card")
    return sample.kinds[index] == headings.OTHER and index not in may_hold_codes


def count_column(
    sample: Sample, options: Options, columns: Columns, taken: Sequence[int] = ()
) -> int | None:
    """Return the column that says how many calls a row stands for. `taken` ones hold the keys."""
    if options.count_column:
        return sample.named(options.count_column)
    named = sample.of_kind(headings.COUNT)
    is_numbered = bool(sample.call_numbers())
    is_summary = _is_summary(sample, [columns.code, *taken])
    if len(named) == 1 and not is_numbered:
        is_vague = words_of(sample.heading(named[0])) in ("total", "n", "qty", "quantity")
        if is_summary or not is_vague:
            return named[0]
    if not named and is_summary and not is_numbered:
        others = (columns.code, columns.zone, *taken)
        named = [index for index in _unexplained_numbers(sample) if index not in others]
    if named:
        text = "Is each row one call, or does a column say how many calls it stands for?"
        raise sample.ask("count_column", text, named, "Each row is one call")
    return None


def _is_summary(sample: Sample, keys: list[int]) -> bool:
    """Tell whether hardly a code comes twice, as in a list of counts."""
    months = [i for i in sample.of_kind(headings.DATE) if i in sample.headed("month")]
    keys = [*keys, *sample.of_kind(headings.ZONE, headings.AREA), *months]
    rows = list(zip(*(sample.cells[i] for i in keys), strict=True))
    return 10 * len(set(rows)) >= 9 * len(rows)


def _unexplained_numbers(sample: Sample) -> list[int]:
    """Return the columns that could be counts under some other heading."""
    # Calls have a time of day, and counts do not.
    if any(sample.mostly(i, _TIME_OF_DAY.search) for i in sample.of_kind(headings.DATE)):
        return []
    vague = [*sample.of_kind(""), *sample.headed("^(number|num|no|#)$")]
    numbers = sample.incident_numbers()
    return [i for i in sorted(set(vague)) if i not in numbers and sample.mostly(i, is_count)]


def zone_column(
    sample: Sample, options: Options, is_zone: Callable[[str], object], agency: int | None = None
) -> int | None:
    """Return the column of zones. `agency` is the one that is known to name fire agencies."""
    if options.zone_column:
        return sample.named(options.zone_column)
    fitting = [i for i in range(sample.width) if sample.mostly(i, is_zone)]
    headed = sample.of_kind(headings.ZONE, headings.AREA)
    likely = [i for i in fitting if i in headed] or sample.of_kind(headings.ZONE)
    # A bare 1 or 2 under any heading is no sign of a zone.
    likely = likely or [i for i in fitting if not sample.mostly(i, is_count)]
    if len(likely) == 1 and sample.kinds[likely[0]] != headings.OTHER:
        return likely[0]
    if offered := likely or [i for i in headed if i != agency]:
        text = "Which column holds the plan's zones?"
        raise sample.ask("zone_column", text, offered, "None: use the default zone")
    return None


def dated_columns(sample: Sample, dates: Dates) -> list[int]:
    return [i for i in range(sample.width) if sample.mostly(i, lambda c: any(dates.readings(c)))]


def date_column(sample: Sample, options: Options, dates: Dates) -> int | None:
    if options.date_column:
        return sample.named(options.date_column)
    dated = dated_columns(sample, dates)
    headed = [i for i in dated if sample.kinds[i] in (headings.DATE, headings.MINUTES)]
    if headed and _give_one_month(sample, headed, dates):
        return headed[0]
    # A date under an unknown heading could be a date of birth.
    unknown = [i for i in dated if not sample.kinds[i] and not sample.mostly(i, is_count)]
    if headed or unknown:
        text = "Which column holds the date of the call?"
        raise sample.ask("date_column", text, headed or unknown, "None of them")
    return None


def _give_one_month(sample: Sample, columns: list[int], dates: Dates) -> bool:
    """Tell whether the columns agree, as received and cleared do but for a call at midnight."""
    months = [[dates.readings(cell) for cell in sample.cells[i][:200]] for i in columns]
    rows = [{each for each in row if any(each)} for row in zip(*months, strict=True)]
    return 20 * sum(len(row) > 1 for row in rows) <= len(rows)


def mark_column(
    sample: Sample,
    kind: str,
    named: str,
    *,
    counted: bool,
    notes: list[str],
    words: Collection[str] = (),
) -> int | None:
    """Return the column of one measure. `words` are its own for yes and no."""
    if named:
        return sample.named(named)

    def fits(cell: str) -> bool:
        return is_mark(cell) or cell.casefold() in words or (counted and is_count(cell))

    headed = sample.of_kind(kind)
    fitting = [i for i in headed if sample.mostly(i, fits) or not any(sample.cells[i])]
    notes += [
        f"Passed over {sample.label(i)}: it does not say yes or no."
        for i in headed
        if i not in fitting
    ]
    if len(fitting) > 1:
        text = f"Which column gives “{MEASURES[kind]}”?"
        raise sample.ask(f"{kind}_column", text, fitting, "None of them")
    return fitting[0] if fitting else None


def check_marks(sample: Sample, index: int, options: Options, *, counted: bool) -> None:
    """Ask where a measure's column can be read in two ways."""
    words = {cell.casefold() for cell in sample.cells[index]}
    if "" in words and not words & NO and not options.blanks:
        text = (
            f"The first rows of {sample.label(index)} never say no. What does an empty cell mean?"
        )
        raise Unclear(Question("blanks", text, {"no": "No", "unknown": "Not known"}))
    if counted and "1" in words and words <= {"", *YES, *NO} and not options.ones:
        choices = {"numbers": "One of the row's calls", "flags": "Yes, for all the row's calls"}
        raise Unclear(Question("ones", f"What does a 1 in {sample.label(index)} mean?", choices))
