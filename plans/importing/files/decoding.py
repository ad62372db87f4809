"""Bytes to text. What a file marks is believed; anything else is a guess, and says so."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from plans.importing.files.garbling import is_utf_7
from plans.importing.grid import FileError

CHUNK = 256 * 1024

# What to offer where a person can choose. Any other text encoding that Python knows works too.
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16 (big-endian)",
    "utf-7": "UTF-7",
    "cp1252": "Windows-1252 (Western)",
    "mac-roman": "Mac Roman",
    "cp437": "DOS code page 437",
    "cp850": "DOS code page 850",
    "cp1253": "Windows-1253 (Greek)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp932": "Shift JIS (Japanese)",
    "gb18030": "GB 18030 (Chinese)",
    "cp950": "Big5 (Chinese)",
    "cp949": "EUC-KR (Korean)",
}
# The first wins a tie.
_LEGACY = [name for name in ENCODINGS if not name.startswith("utf")]
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_ACCENTED = "áàâäãåçéèêëíîïñóòôöõøúùûüß"
_SIGNS = "‘’“”…•°§¶†‡½¼®©™±×·µ£€¹²«»¿¡"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def label(encoding: str) -> str:
    return ENCODINGS.get(encoding, encoding.upper())


def marked_encoding(head: bytes) -> tuple[str, int]:
    """Return the Unicode form that a byte-order mark or zero bytes show, and the mark's length."""
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name, len(mark)
    head = head[:4096].rstrip(b"\0")
    if len(head) < 3 or b"\0" not in head:
        return "", 0
    zeros = [head[i::4].count(0) / max(len(head[i::4]), 1) for i in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.1:
        return "utf-32-le", 0
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.1:
        return "utf-32-be", 0
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > 0.6 and min(even, odd) < 0.1:
        return ("utf-16-le" if odd > even else "utf-16-be"), 0
    return "", 0


def _fit(before: str, character: str, after: str) -> int:
    """Score how likely a character is between these neighbors, in a table of codes and words."""
    letters = [c for c in (before[-1:], after[:1]) if c.isascii() and c.isalpha()]
    if character in "\u03a9\u2126":
        # One byte is omega in one code page and ê, Ù or ½ in another: a code's shape decides.
        if re.search(r"\d[- ]?$", before) and re.match(r"[- ]?\d", after):
            return 10
        return -2 if letters else 2
    if character in "\xa0–—≥≤" or (character == "’" and letters):
        return 2
    if character in _SIGNS:
        return -2 if len(letters) == 2 else 1
    return _fit_of_letter(before, character, after) if letters else -2


def _fit_of_letter(before: str, character: str, after: str) -> int:
    if character in _ACCENTED:
        return -1 if after[:1].isupper() else 2
    if character.lower() in _ACCENTED:
        return -2 if before[-1:].islower() else 1
    return -2


def guess_legacy(data: bytes) -> str:
    """Return the most likely code page for bytes that are not UTF-8."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    scores = {}
    for name in _LEGACY:
        try:
            text = codecs.getincrementaldecoder(name)().decode(lines)[:20_000]
        except UnicodeError:
            continue
        fits = [
            _fit(text[max(m.start() - 2, 0) : m.start()], m[0], text[m.end() : m.end() + 2])
            for m in re.finditer("[^\0-\x7f]", text)
        ]
        scores[name] = sum(fits) / len(fits) if fits else -2
    best = max(scores, key=scores.__getitem__)
    if scores[best] <= 0 and len(re.findall(b"[\x80-\xff]{2}", lines)) >= 4:
        # Whole words in another script.
        from charset_normalizer import from_bytes

        match = from_bytes(lines[:20_000].rpartition(b"\n")[0] or lines, cp_isolation=list(scores))
        if found := match.best():
            return codecs.lookup(found.encoding).name
    return "cp1252" if scores[best] < 0 and "cp1252" in scores else best


def _known(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding.strip()).name
        if name not in _NOT_FOR_FILES:
            "".encode(name)  # Refuses the codecs that are not for text, such as zip.
            return {"utf-8-sig": "utf-8"}.get(name, name)
    except (LookupError, ValueError):
        pass
    raise FileError(f"{encoding!r} is not a known encoding. Try one of {', '.join(ENCODINGS)}.")


class Decoder:
    """A binary stream as pieces of text. `encoding` and `warnings` are final at its end."""

    def __init__(self, stream: IO[bytes], encoding: str = "") -> None:
        self._stream = stream
        self.warnings: list[str] = []
        chosen = _known(encoding) if encoding.strip() else ""
        head = stream.read(CHUNK)
        marked, length = marked_encoding(head)
        self.head = head[length:]
        if length and chosen and not marked.startswith(chosen):
            self.warnings.append(
                f"The file is marked as {label(marked)}, so it was not read as {label(chosen)}."
            )
        if length or chosen in ("", "utf-16", "utf-32"):
            chosen = marked or {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(chosen, "")
        if not chosen and is_utf_7(head):
            chosen = "utf-7"
            self.warnings.append(
                "The file was read as UTF-7, since it spells its punctuation that way. If that is "
                "wrong, choose the encoding, or save the file as CSV UTF-8."
            )
        self._certain = bool(chosen)
        self.encoding = chosen or "utf-8"
        self._decoder = codecs.getincrementaldecoder(self.encoding)()
        self._ascii = True
        self._mixed = False
        self._lines = 0

    def __iter__(self) -> Iterator[str]:
        data = self.head
        while True:
            text = self._decode(data)
            self._ascii = self._ascii and text.isascii()
            self._lines += text.count("\n") or text.count("\r")
            yield text
            if not data:
                return
            data = self._stream.read(CHUNK)

    def _decode(self, data: bytes) -> str:
        pending = self._decoder.getstate()[0]
        try:
            text = self._decoder.decode(data, final=not data)
        except UnicodeError as error:
            return self._recover(pending + data, getattr(error, "start", 0), final=not data)
        return _STRAY_BYTE.sub(_as_western, text) if self._mixed else text

    def _recover(self, data: bytes, position: int, *, final: bool) -> str:
        before = data[:position].decode(self.encoding, "replace")
        line = self._lines + (before.count("\n") or before.count("\r")) + 1
        if self._certain:
            raise FileError(
                f"Line {line} is not valid {label(self.encoding)} text. "
                "Choose another encoding, or save the file as CSV UTF-8."
            )
        loose = data.decode("utf-8", "surrogateescape")
        stray = len(_STRAY_BYTE.findall(loose))
        if not self._ascii or len(re.findall("[^\0-\x7f]", loose)) >= 2 * stray:
            self._mixed = True
            self._decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
            self.warnings.append(
                f"The file is UTF-8 except for some characters, the first on line {line}. They "
                f"were read as {label('cp1252')}: check them, or save the file as CSV UTF-8."
            )
        else:
            self.encoding, self._certain = guess_legacy(data), True
            self._decoder = codecs.getincrementaldecoder(self.encoding)()
            first = data[position : position + 4].decode(self.encoding, "replace")[0]
            self.warnings.append(
                f"The file is not UTF-8, so its encoding was guessed: {label(self.encoding)}, "
                f"which gives “{first}” on line {line}. If that is wrong, choose the encoding, "
                "or save the file as CSV UTF-8."
            )
        text = self._decode(data)
        return text + self._decode(b"") if final else text


def _as_western(match: re.Match[str]) -> str:
    return bytes([ord(match[0]) - 0xDC00]).decode("cp1252", "replace")
