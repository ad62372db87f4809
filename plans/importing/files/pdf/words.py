"""Puts a wrapped cell back on one line.

A PDF does not say whether a line ended between words or inside one (`No / Res / pon / se`).
Widths settle most breaks: a word is only broken on a full line, and only if it is wider than
the cell. The document's own unbroken words settle the rest.
"""

import re
from collections.abc import Iterable
from itertools import pairwise, product

from plans.importing.files.pdf.page import Cell, Run

_WORD = re.compile(r"[^\W_]+")
# Words that a table of responses may print only in its narrow columns.
_COMMON = (
    "a and if in no none not of on only or the to with without yes "
    "ambulance code cold emergency engine fire first hot paramedic priority response"
)
_SLACK = 0.05
# Readings are compared a stretch of this many doubtful breaks at a time.
_STRETCH = 8


class Words:
    def __init__(self, cells: Iterable[Cell]) -> None:
        cells = list(cells)
        self._known = set(_COMMON.split())
        for cell in cells:
            text = _join(cell.lines, ["\0" if j is None else j for j in self._joints(cell)])
            whole = re.findall(r"(?<![\w\0])[^\W_]++(?!\0)", text)
            self._known.update(word.casefold() for word in whole)
        self._read: dict[tuple[str, ...], tuple[list[str], bool]] = {}

    def unwrap(self, cell: Cell) -> tuple[str, bool]:
        """Return the cell's text, and whether it is in doubt."""
        joints, doubt = self._joints(cell), False
        while None in joints:
            start = end = joints.index(None)
            while end < min(len(joints), start + _STRETCH) and joints[end] is None:
                end += 1
                if " " in cell.lines[end].text.strip():
                    break
            chosen, unsure = self._choose(cell.lines[start : end + 1], cell.room)
            joints[start:end] = chosen
            doubt |= unsure
        text = _join(cell.lines, [joint or "" for joint in joints])
        for before, after in pairwise(line.text.split() for line in cell.lines):
            text = self._without_hyphen(text, before[-1], after[0])
        return " ".join(text.split()), doubt

    def _without_hyphen(self, text: str, before: str, after: str) -> str:
        match = re.search(r"([^\W\d]+)-\0([a-z]+)", f"{before}\0{after}")
        if (
            match
            and (match[1] + match[2]).casefold() in self._known
            and match[2] not in self._known
        ):
            return text.replace(f"{match[1]}-{match[2]}", match[1] + match[2])
        return text

    def _joints(self, cell: Cell) -> list[str | None]:
        """Return what stands at each break: a space, nothing, or None if in doubt."""
        joints: list[str | None] = []
        for line, following in pairwise(cell.lines):
            full = line.right - line.left + following.widths[0] > cell.room + _SLACK
            if line.text[-1].isspace() or not line.upright:
                joints.append(" ")
            elif re.search(r"\S[-/]$", line.text):
                joints.append("")
            else:
                joints.append(None if full else " ")
        for index in range(len(joints)):
            if joints[index] is None and _word_width(cell.lines, joints, index) <= cell.room:
                joints[index] = " "
        return joints

    def _choose(self, lines: list[Run], room: float) -> tuple[list[str], bool]:
        parts = [lines[0].text.split()[-1], *(line.text.split()[0] for line in lines[1:])]
        key = (str(round(room)), *parts)
        if key not in self._read:
            readings = sorted(
                (self._cost(parts, joints), list(joints))
                for joints in product(("", " "), repeat=len(parts) - 1)
                if all(
                    joint or _word_width(lines, list(joints), i) > room or i in (0, len(joints) - 1)
                    for i, joint in enumerate(joints)
                )
            )
            best, joints = readings[0]
            inside = any((a[-1] + b[0]).isalnum() for a, b in pairwise(parts))
            close = len(readings) > 1 and readings[1][0] - best < 0.5
            self._read[key] = joints, inside and (best >= 1 or close)
        return self._read[key]

    def _cost(self, parts: list[str], joints: tuple[str, ...]) -> float:
        """Score how unlikely a reading is: words seen nowhere else, and odd joints."""
        text = "".join(part + joint for part, joint in zip(parts, [*joints, ""], strict=True))
        words = [word for word in _WORD.findall(text) if word.casefold() not in self._known]
        cost = sum(1 + len(word) / 5 for word in words)
        for (before, after), joint in zip(pairwise(parts), joints, strict=True):
            last, first = before[-1], after[0]
            if joint:
                cost += 3 * (last.isdigit() and first.isdigit())
                # Any single letter is known from some list, but is rarely a word.
                cost += bool(
                    re.search(r"(?i)\b[b-z] [a-z]|[a-z] [b-z]\b(?!,)", f"{before} {after}")
                )
                cost += 0.9 * (first in "/-,.:;)" or last == "(")
            else:
                cost += 3 * (last.islower() and first.isupper())
                in_list = last == "," and (before + after).count(",") > 1
                ends = last in ",.:;)<>" and first not in "/,.:;)" and not in_list
                cost += 0.9 * (ends or first in "(<>")
        return cost


def _join(lines: list[Run], joints: list[str]) -> str:
    pairs = zip(lines, [*joints, ""], strict=False)
    return "".join(line.text.strip() + joint for line, joint in pairs)


def _word_width(lines: list[Run], joints: list[str | None], index: int) -> float:
    """Return the widest that the word across a break can be."""

    def goes_on(line: int, joint: int) -> bool:
        return 0 <= joint < len(joints) and not joints[joint] and " " not in lines[line].text

    start, end = index, index + 1
    while goes_on(start, start - 1):
        start -= 1
    while goes_on(end, end):
        end += 1
    tail, head = lines[start].text.split()[-1], lines[end].text.split()[0]
    between = sum(sum(line.widths) for line in lines[start + 1 : end])
    return sum(lines[start].widths[-len(tail) :]) + between + sum(lines[end].widths[: len(head)])
