"""The limit on unpacked size, for a PDF's compressed streams."""

import contextlib
import io
import re
import zlib
from collections.abc import Iterator
from types import SimpleNamespace

from pdfminer import pdftypes
from pdfminer.ascii85 import ascii85decode, asciihexdecode
from pdfminer.lzw import LZWDecoder

from plans.importing.files import limits


def check_streams(data: bytes) -> None:
    """Refuse a decompression bomb at once. Pictures are not read, so they do not count."""
    total, view = 0, memoryview(data)
    for match in re.finditer(rb"(?s)stream\r?\n(.*?)(?:endstream|\Z)", data):
        about = data[max(match.start() - 400, 0) : match.start()].rpartition(b" obj")[2]
        if re.search(rb"/Subtype\s*/Image", about):
            continue
        stream = view[match.start(1) : match.end(1)]
        for name, decode in ((b"/ASCII85", ascii85decode), (b"/ASCIIHex", asciihexdecode)):
            with contextlib.suppress(ValueError):
                stream = memoryview(decode(bytes(stream))) if name in about else stream
        if re.search(rb"/Filter\s*\[?\s*/RunLength", about):
            stream = memoryview(_runs_decode(bytes(stream)))
            total += len(stream)
            limits.check_unpacked(total)
        # A stream can be packed more than once.
        while stream[:1] == b"\x78":
            stream = memoryview(_unpacked(stream))
            total += len(stream)
            limits.check_unpacked(total)


def _unpacked(stream: memoryview) -> bytearray:
    unpacker, found = zlib.decompressobj(), bytearray()
    with contextlib.suppress(zlib.error):
        for start in range(0, len(stream), 4096):
            found += unpacker.decompress(stream[start : start + 4096])
            limits.check_unpacked(len(found), start + 4096)
            if unpacker.eof:
                break
    return found


def _inflate(data: bytes) -> bytes:
    _unpacked(memoryview(data))
    # Again, because pdfminer mends a damaged stream when this raises.
    return zlib.decompress(data)


def _lzw_decode(data: bytes) -> bytes:
    found = bytearray()
    for piece in LZWDecoder(source := io.BytesIO(data)).run():
        found += piece
        limits.check_unpacked(len(found), source.tell())
    return bytes(found)


def _runs_decode(data: bytes) -> bytes:
    """ISO 32000-1, 7.4.5. pdfminer's own takes eight times the memory, and cannot be stopped."""
    found, at = bytearray(), 0
    while at < len(data) and (length := data[at]) != 128:
        piece = data[at + 1 : at + 2 + (length if length < 128 else 0)]
        found += piece if length < 128 else piece * (257 - length)
        at += 1 + len(piece)
        limits.check_count(len(found), limits.MAX_PDF_RUN_BYTES, "bytes in one unpacked part")
    return bytes(found)


@contextlib.contextmanager
def bounded_unpacking() -> Iterator[None]:
    """Limit what pdfminer unpacks too, since a stream can be mislabeled or encrypted.

    pdfminer has no setting for this. The reader has its process to itself.
    """
    bounded = {
        "zlib": SimpleNamespace(**vars(zlib) | {"decompress": _inflate}),
        "lzwdecode": _lzw_decode,
        "rldecode": _runs_decode,
    }
    theirs = {name: getattr(pdftypes, name) for name in bounded}
    vars(pdftypes).update(bounded)
    try:
        yield
    finally:
        vars(pdftypes).update(theirs)
