"""A cell's text, without what spreadsheets and typists add to it."""

import re
import unicodedata
from functools import lru_cache
from itertools import groupby

from plans.domain.text import join_truncated

# Folded, with 0 for yes and 1 for no. A spreadsheet saves its check boxes as TRUE and FALSE.
YES_OR_NO = dict.fromkeys(["yes", "y", "x", "true", *"✓✔☑☒✅√●•■"], 0)
YES_OR_NO |= dict.fromkeys(["no", "n", "false", *"☐□○"], 1)
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
# These shape some scripts, so they stay in wording, and go only from codes and responses.
_JOINERS = re.compile("[\u200c\u200d]")
# Superscript digits and letters.
_RAISED = "ªº¹²³\u2070-\u207f\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61\u1d9c-\u1dbf"
_FOOTNOTE = re.compile(
    rf"[{_RAISED}†‡§]+|^\*+ ?(?=[0-9])|(?<=\S) ?(?:\*+(?![\w*])|\[[0-9a-z]{{1,2}}\])"
)


def tidy(text: str) -> str:
    """Return the text with single spaces, and nothing invisible."""
    return " ".join((text if text.isascii() else _INVISIBLE.sub("", text)).split())


@lru_cache(maxsize=8192)
def unmarked(text: str) -> str:
    """Return the text without footnote marks."""
    # They go before NFKC, which would turn a raised 2 into a digit.
    return tidy(unicodedata.normalize("NFKC", _FOOTNOTE.sub("", _JOINERS.sub("", text))))


def has_mark(text: str) -> bool:
    return _FOOTNOTE.search(text) is not None


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """Return the form in which words are compared: `B.L.S.` is `bls`, `Code1` is `code 1`."""
    plain = unmarked(text).casefold().replace(".", "").replace("&", " and ")
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[<>≤≥=]", plain)) or plain.strip()


def key(text: str) -> str:
    """Return the form in which a whole cell is remembered: its punctuation still counts."""
    return unmarked(text).casefold()


def whole_number(text: str) -> str:
    """Return 1 for `1.0` and `1,0`, as a spreadsheet writes it."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)


def from_exponent(text: str) -> str:
    """Return 26 for `2.6E+01`, in a column that holds nothing but numbers."""
    is_exponent = re.fullmatch(r"(?i)[0-9](?:\.[0-9]{1,9})?E\+0?[0-2]", text)
    return whole_number(str(round(float(text), 6))) if is_exponent else text


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def spans(numbers: list[int], limit: int = 8) -> str:
    """Return `row 4`, or `rows 4–9, 12`."""
    distinct = sorted(set(numbers))
    runs = [[n for _, n in run] for _, run in groupby(enumerate(distinct), lambda p: p[1] - p[0])]
    listed = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return f"{'rows' if len(distinct) > 1 else 'row'} {join_truncated(listed, limit)}"
