"""Whether two descriptors say the same thing.

Two descriptors agree only if every word is accounted for. Likeness alone never makes them agree:
it only suggests a pair for a person to judge.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from rapidfuzz import fuzz
from rapidfuzz.distance import Indel

# Usual spellings in dispatch lists. One that has two readings, such as `resp`, is left out.
_SPELLINGS = {
    "abdominal": "abd abdom abdo",
    "abnormal": "abn abnorm abnormally",
    "between": "btw btwn",
    "blood pressure": "bp",
    "body area": "bsa",
    "breathing": "brth brthg",
    "cardiopulmonary resuscitation": "cpr",
    "difficulty": "diff difficult",
    "feet": "ft",
    "gunshot wound": "gsw",
    "hemorrhage": "haemorrhage hemorr hem bleeding",
    "history": "hx hist",
    "hour": "h hr hrs",
    "information": "info",
    "injury": "inj",
    "minute": "min mins",
    "month": "mo mos",
    "multiple": "mult multi",
    "normal": "normally",
    "overdose": "od",
    "patient": "pt",
    "possibly": "poss possible",
    "priority": "pri",
    "problem": "prob probs",
    "seizure": "sz",
    "symptom": "sympt symp sx",
    "unconscious": "uncon unconsc",
    "unknown": "unk unkn",
    "week": "wk wks",
    "color": "colour",
    "behavior": "behaviour",
    "gray": "grey",
    "1st": "first",
    "2nd": "second",
    "3rd": "third",
}
_SPELLED = {short: full for full, shorts in _SPELLINGS.items() for short in shorts.split()}
_SIGNS = (
    (r"\bw/o(ut)?\b", " without "),
    (r"\bw/", " with "),
    (r"\band/or\b", " or "),
    (r"\by/o\b|(?<=\d) ?(yo|years? old|yrs? old|bpm)\b", " "),
    (r"(?<=[a-z])\.(?=[a-z]\b)", ""),
    (r"\bcan'?t\b|\bcannot\b", " can not "),
    (r" ?'s\b|\(s\)|\(\*\)", ""),
    (r"≥|>=|\b(over|above|more than|greater than|older than|at least)(?= ?\d)", ">"),
    (r"≤|<=|\b(under|below|less than|younger than|at most)(?= ?\d)", "<"),
    # Letters of the suffixes that the code takes, and a metric twin of a height.
    (r"\(([a-z](-[a-z])?[,; ]+)*[a-z]-[a-z]\)|(?<=ft)/\d+ ?m\b|(?<=feet)/\d+ ?m\b", " "),
)
# Examples explain a descriptor without changing it.
_EXAMPLES = re.compile(r"\(([^()]*)\b(?:etc|may be present)\W?\)|\((?:such as|e\.?g\b)([^()]*)\)")
_UNITS = {"minute", "hour", "day", "week", "month", "year", "feet"}
_PHRASES = (
    # Each protocol's catch-all, which editions have worded in both ways.
    (
        r"unknown (status|situation)( or)? (3rd party caller|other code not applicable)",
        "unknown status",
    ),
    (r"breathing difficulty", "difficulty breathing"),
    (r"body part", "body area"),
    (r"priority symptom", "symptom"),
)
_TOKEN = re.compile(r"(?:[<>] ?)?\d+(?:\.\d+)?(?:-\d+|st|nd|rd|th|\+)?|[^\W\d_]+\.?|[&/,;<>=+%?]")
_JOINTS = {"and": "and", "&": "and", "with": "and", "or": "or", "/": "or", ",": ",", ";": ","}
_NEGATIONS = {"no", "not", "non", "without"}
_FILLERS = {"the", "an", "is", "of"}
_LABEL = re.compile(r"\s*([^:()]{1,40}?)\s*(?::|\s[-–—]\s)\s*(.*)", re.DOTALL)
_NOT = "¬"


@dataclass(frozen=True)
class Wording:
    """A descriptor, reduced to what decides its meaning."""

    # Without its label, in lower case.
    text: str
    # A negation is part of the word after it, and `<` or `>` part of its number.
    words: tuple[str, ...]
    # What stands before each word: `and`, `or`, a comma or nothing.
    joints: tuple[str, ...]
    # The words of the protocol's title that its label named.
    topic: frozenset[str] = frozenset()
    # Words that were written with a full stop, as abbreviations.
    dotted: frozenset[str] = frozenset()
    examples: frozenset[str] = frozenset()

    @property
    def plain(self) -> str:
        return re.sub(r"[^\w<>≤≥=/]", "", self.text)


def _singular(word: str) -> str:
    if len(word) > 4 and word.endswith("ies"):
        return word[:-3] + "y"
    if word.endswith(("shes", "sses", "xes")):
        return word[:-2]
    if len(word) > 3 and re.search(r"[^sui]s$", word):
        return word[:-1]
    return word


def read_wording(text: str, topic: frozenset[str] = frozenset()) -> Wording:
    """Return a descriptor as the words that decide its meaning."""
    text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text).casefold())
    text = " ".join(re.sub("[‘’]", "'", text).split())
    examples = re.findall(r"\w{3,}", " ".join(map(" ".join, _EXAMPLES.findall(text))))
    tokens = _tokens(_EXAMPLES.sub(" ", text))
    dotted = frozenset(token[:-1] for token in tokens[:-1] if token.endswith("."))
    words, joints = _words_and_joints(_spelled_out(tokens))
    return Wording(text, words, joints, topic, dotted, frozenset(examples))


def _tokens(text: str) -> list[str]:
    for pattern, replacement in _SIGNS:
        text = re.sub(pattern, replacement, text)
    return [token.replace(" ", "") for token in _TOKEN.findall(text)]


def _spelled_out(tokens: list[str]) -> list[str]:
    """Return the tokens in the singular, with one spelling for each abbreviation and phrase."""
    tokens = [token.rstrip(".").replace("/", "or") for token in tokens]
    text = " ".join(_SPELLED.get(t) or _SPELLED.get(_singular(t), _singular(t)) for t in tokens)
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text)
    # The article goes. The letter A of "A or B" stays.
    return re.sub(r"\ba (?=[a-z])(?!and\b|or\b|with)", "", text).split()


def _words_and_joints(tokens: list[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    words, joints, joint, negation = [], [], "", ""
    for token in tokens:
        if token in _JOINTS:
            joint = _JOINTS[token]
        elif token in _NEGATIONS:
            negation += _NOT
        elif token not in _FILLERS:
            words.append(negation + token)
            joints.append(joint)
            joint = negation = ""
    if negation:
        words.append(negation)
        joints.append(joint)
    return tuple(words), tuple(joints)


def title_words(title: str) -> set[str]:
    return {word.lstrip(_NOT) for word in read_wording(title).words}


def _named(label: str, title: set[str]) -> list[set[str]]:
    """Return, for each word of a label, the words of the title that it stands for."""
    return [
        {full for full in title if full.startswith(word) or word.startswith(full[:5])}
        for word in title_words(label)
    ]


def read_descriptors(texts: Iterable[str], title: str) -> list[Wording]:
    """Return one protocol's descriptors, without the label that a local list puts first."""
    texts, words = list(texts), title_words(title)
    labels = [match[1].casefold() for text in texts if (match := _LABEL.fullmatch(text))]
    # A label that most codes share says nothing about any of them. `Psych` and `Psyc` are one.
    stems = Counter(label[:4] for label in labels)
    shared = {
        label
        for label in labels
        if stems[label[:4]] > max(len(texts) / 2, 1)
        and not re.search(r"[\d<>≤≥]|\b(no|not|non|with|without|alert|w)\b", label)
    }
    found = []
    for text in texts:
        topic: set[str] = set()
        while match := _LABEL.fullmatch(text):
            named = _named(match[1], words)
            if match[1].casefold() not in shared and not (named and all(named)):
                break
            topic, text = topic.union(*named), match[2]
        found.append(read_wording(text, frozenset(topic)))
    return found


class Comparer:
    """Compares the wording of two lists, each of which shows which of its words are real."""

    def __init__(self, old: Iterable[Wording], new: Iterable[Wording]) -> None:
        self._old = Counter(word.lstrip(_NOT) for wording in old for word in wording.words)
        self._new = Counter(word.lstrip(_NOT) for wording in new for word in wording.words)

    def agree(self, old: Wording, new: Wording, *, low_acuity: bool = False) -> bool:
        """Return whether two descriptors mean the same, with every word accounted for."""
        if not (old.words and new.words):
            return False
        if _conflict(old.topic, new.topic) or _conflict(old.examples, new.examples):
            return False
        if low_acuity and len(old.words) > 1 and len(new.words) > 1:
            # Priority symptoms always raise a call above ALPHA, whether or not the list says so.
            old, new = _without_last(old, f"{_NOT}symptom"), _without_last(new, f"{_NOT}symptom")
        return self._in_order(_measure_last(old), _measure_last(new)) or _same_items(old, new)

    def _in_order(self, old: Wording, new: Wording) -> bool:
        """Return whether the words agree one by one. One word may be written as two."""
        i = j = 0
        while i < len(old.words) and j < len(new.words):
            if {old.joints[i], new.joints[j]} == {"and", "or"}:
                return False
            a, b = old.words[i], new.words[j]
            if self._alike(a, b, old.dotted | new.dotted):
                i, j = i + 1, j + 1
            elif a.isalpha() and a == "".join(new.words[j : j + 2]):
                i, j = i + 1, j + 2
            elif b.isalpha() and b == "".join(old.words[i : i + 2]):
                i, j = i + 2, j + 1
            else:
                return False
        return (i, j) == (len(old.words), len(new.words))

    def _alike(self, a: str, b: str, dotted: frozenset[str]) -> bool:
        """Return whether two words are one: abbreviated, inflected or mistyped."""
        if a == b:
            return True
        if a.count(_NOT) != b.count(_NOT):
            return False
        a, b = a.lstrip(_NOT), b.lstrip(_NOT)
        short, long = sorted((a, b), key=len)
        if not (a + b).isalpha() or len(short) < 3 or long.endswith("less"):
            return False
        is_abbreviation = short in dotted and long.startswith(short)
        is_participle = len(short) > 4 and long == short + "ing"
        if is_abbreviation or is_participle:
            return True
        # A letter left out by a typist, though not the first: `typical`, `atypical`.
        slip = len(short) > 4 and a[0] == b[0] and Indel.distance(a, b) == 1
        return slip and self._old[short] + self._new[short] == 1


def _conflict(old: frozenset[str], new: frozenset[str]) -> bool:
    """Return whether both name something, and nothing in common."""
    return bool(old and new) and old.isdisjoint(new)


def _without_last(wording: Wording, word: str) -> Wording:
    if wording.words[-1] != word:
        return wording
    return replace(wording, words=wording.words[:-1], joints=wording.joints[:-1])


def _measure_last(wording: Wording) -> Wording:
    """Return one phrase with its limit last: `non-recent injuries > 6 hours`."""
    words = wording.words
    limits = [i for i, word in enumerate(words[:-1]) if word[0] in "<>" and words[i + 1] in _UNITS]
    if len(limits) != 1 or any(wording.joints) or any(_NOT in word for word in words[1:]):
        return wording
    (at,) = limits
    return replace(wording, words=words[:at] + words[at + 2 :] + words[at : at + 2])


def _same_items(old: Wording, new: Wording) -> bool:
    """Return whether both are one plain list of single words, in any order."""
    return (
        sorted(old.words) == sorted(new.words)
        and all(word.isalpha() for word in old.words)
        and all({*wording.joints[1:]} <= {",", "or"} for wording in (old, new))
    )


def likeness(old: Wording, new: Wording) -> float:
    """Return how alike two wordings are, from 0 to 100."""
    a, b = (" ".join(wording.words).replace(_NOT, "not ") for wording in (old, new))
    return 0.4 * fuzz.token_sort_ratio(a, b) + 0.6 * fuzz.token_set_ratio(a, b)


def differing_words(old: Wording, new: Wording) -> str:
    """Return why a person has to look, in a sentence."""

    def as_written(wording: Wording) -> list[tuple[str, set[str]]]:
        shown = re.findall(r"(?:[<>≤≥]=? ?)?(?:w/o?|y/o|[\w']+)", wording.text)
        return [
            (word, {w.lstrip(_NOT) or _NOT for w in read_wording(word).words}) for word in shown
        ]

    def only(ours: Wording, theirs: Wording) -> str:
        known = {word for _, meant in as_written(theirs) for word in meant}
        words = [word for word, meant in as_written(ours) if not meant <= known]
        if len(words) > 8:
            words[8:] = ["…"]
        return " ".join(words)

    sides = (("old", only(old, new)), ("new", only(new, old)))
    parts = [f"Only the {side} says “{words}”." for side, words in sides if words]
    return " ".join(parts) or "The words are alike, but may not mean the same."
