import contextlib
import random
import struct
import subprocess
import sys
import zlib

import pytest
from pdfminer import pdftypes

from plans.importing.files import documents, limits, read_grid
from plans.importing.files.pdf.streams import bounded_unpacking
from plans.importing.grid import FileError
from tests.files import builders
from tests.files.builders import SMALL, raw_ods, unzipped, zipped

SHEET = "xl/worksheets/sheet1.xml"
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
from plans.importing.files import read_path
from plans.importing.grid import FileError
try:
    print("rows:", len(read_path(sys.argv[1]).sheets[0].rows))
except FileError as error:
    print(ascii(str(error)))
"""
ENTITIES = '<!DOCTYPE x [<!ENTITY e0 "ha">{}]>'.format(
    "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
)


def sheet(xml):
    return zipped(unzipped(builders.xlsx(SMALL)) | {SHEET: xml})


def one_cell(reference, more=""):
    return sheet(f'<worksheet><row><c r="{reference}"><v>1</v></c></row>{more}</worksheet>')


def understated():
    data = bytearray(sheet(b"<worksheet>" + b" " * 30_000_000))
    struct.pack_into("<I", data, data.rindex(SHEET.encode()) - 22, 1000)
    return bytes(data)


def repeated(rows, columns, content="x"):
    return raw_ods(
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>{content}</text:p>'
        "</table:table-cell></table:table-row>"
    )


def pdf_with(packed, filters):
    return (
        b"%%PDF-1.4\n1 0 obj\n<</Type/Catalog/Pages 2 0 R>>\nendobj\n"
        b"2 0 obj\n<</Type/Pages/Kids[3 0 R]/Count 1>>\nendobj\n"
        b"3 0 obj\n<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]/Contents 4 0 R>>\nendobj\n"
        b"4 0 obj\n<</Length %d/Filter[%s]>>\nstream\n%s\nendstream\nendobj\n"
        b"trailer\n<</Root 1 0 R>>\n%%%%EOF" % (len(packed), filters, packed)
    )


def packed_spaces(megabytes):
    packer = zlib.compressobj()
    first, block = (
        packer.compress(b" " * limits.MB) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2)
    )
    return first + block * megabytes


def lzw_spaces(repeats):
    """Each code is one space longer than the last; then the longest, again and again."""
    codes = [256, 32, *range(258, 4000), *[3999] * repeats]
    # The table gains an entry a code, and codes widen one entry early (ISO 32000-1, 7.4.4).
    bits = "".join(f"{c:0{min((257 + n).bit_length(), 12)}b}" for n, c in enumerate(codes))
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 7) // 8)


CASES = {
    "large file": (lambda: b"a,b\n" * 6_000_000, "limit of 20 MB"),
    "most rows": (lambda: b"a,b\n" * 100_000 + b",\n" * 9, "rows: 100000"),
    "one row more": (lambda: b"a,b\n" * 100_001, "limit of 100,000 rows"),
    "one wide row": (lambda: b"a\n" * 50_000 + b"b," * 900, "limit of 4,000,000 cells"),
    "one long line": (lambda: b"," * 19_000_000, "far too long"),
    "zip bomb": (lambda: sheet(b" " * 30_000_000), "times its size"),
    "zip bomb that understates": (understated, "damaged"),
    "entities": (lambda: sheet(f"{ENTITIES}<worksheet>&e10;</worksheet>"), "XML entities"),
    "entities in UTF-16": (lambda: sheet(f"{ENTITIES}<a>&e10;</a>".encode("utf-16")), "entities"),
    "entities in DOCX": (
        lambda: zipped(
            unzipped(builders.docx(SMALL))
            | {"word/document.xml": f'{ENTITIES}<a xmlns="wordprocessingml">&e10;</a>'}
        ),
        "XML entities",
    ),
    "nesting": (lambda: sheet("<a>" * 100_000), "nested"),
    "one huge row": (lambda: sheet("<a><row>" + "<c/>" * 1_200_000), "far too large"),
    "far cell": (lambda: one_cell("XFD1048576"), "Cell XFD1048576 takes the file over"),
    "far cell within the rows": (lambda: one_cell("ZZ99999"), "limit of 4,000,000 cells"),
    "far cell in XLS": (
        lambda: builders.xls(SMALL, lambda s: s.write(65535, 255, "x")),
        "Cell IV65536",
    ),
    "whole sheet merged": (lambda: one_cell("A1", '<mergeCell ref="A1:XFD1048576"/>'), "rows: 1"),
    "repeated rows": (lambda: repeated(10**12, 10**6), "limit of 100,000 rows"),
    "repeated spaces": (lambda: repeated(1, 1, '<text:s text:c="9999999999"/>' * 9), "one cell"),
    "repeated text": (lambda: repeated(1000, 1000, "x" * 90_000), "characters"),
    "PDF bomb": (lambda: pdf_with(packed_spaces(2000), b"/FlateDecode"), "times its size"),
    "PDF bomb packed twice": (
        lambda: pdf_with(zlib.compress(packed_spaces(2000)), b"/FlateDecode/FlateDecode"),
        "times its size",
    ),
    "PDF bomb in hexadecimal": (
        lambda: pdf_with(packed_spaces(2000).hex().encode() + b">", b"/ASCIIHexDecode/FlateDecode"),
        "times its size",
    ),
    "PDF bomb that passes for a picture": (
        lambda: pdf_with(packed_spaces(2000), b"/FlateDecode]/Subtype/Image/Unused["),
        "times its size",
    ),
    "PDF bomb of runs": (
        lambda: pdf_with(b"\x81 " * 9_000_000, b"/RunLengthDecode"),
        "limit of 20,000,000 bytes",
    ),
    "PDF bomb in LZW": (lambda: pdf_with(lzw_spaces(500_000), b"/LZWDecode"), "times its size"),
}


@pytest.mark.process
@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
@pytest.mark.parametrize("case", CASES)
def test_limits_hold_under_a_memory_cap(tmp_path, case):
    make, message = CASES[case]
    (path := tmp_path / "upload").write_bytes(make())
    command = [sys.executable, "-c", CAPPED, path]
    child = subprocess.run(command, capture_output=True, text=True, cwd=builders.ROOT, timeout=100)
    assert (child.returncode, child.stderr) == (0, "")
    assert message in child.stdout


def test_a_reader_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(documents, "_CHILD", "import time; time.sleep(600)")
    monkeypatch.setattr(limits, "MAX_READER_SECONDS", 0.1)
    with pytest.raises(FileError, match="could not be read within"):
        read_grid(b"%PDF-1.4\n")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_a_reader_that_fills_its_memory_is_stopped(monkeypatch):
    unchecked = "from plans.importing.files import limits; limits.check_unpacked = lambda *_: 0; "
    monkeypatch.setattr(documents, "_CHILD", unchecked + documents._CHILD)
    with pytest.raises(FileError, match="more memory than the limit"):
        read_grid(pdf_with(packed_spaces(2000), b"/FlateDecode"))


def test_streams_within_the_limits_unpack_as_the_standard_says():
    with bounded_unpacking():
        # The LZW example is that of ISO 32000-1, 7.4.4.2.
        assert pdftypes.lzwdecode(bytes.fromhex("800B6050220C0C8501")) == b"-----A---B"
        assert pdftypes.rldecode(b"\x02abc\xfed\x00e\x80\x00f") == b"abcddde"


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        piece = chance.choice([chance.randbytes(1), b'"', b"\0", b"9", b"-1", b"\n", b""])
        data[at : at + chance.choice([0, 1, 1, 1, 7])] = piece
    return bytes(data)


SEEDS = {
    "noise": lambda: random.Random(1).randbytes(9),
    "csv": lambda: builders.text(SMALL).encode(),
    "utf-16": lambda: builders.text(SMALL, "\t").encode("utf-16"),
    "cp932": lambda: builders.text(SMALL, ";").encode("cp932"),
    "xlsx": lambda: builders.xlsx(SMALL, lambda s: s.merge_cells("A1:B2")),
    "xls": lambda: builders.xls(SMALL),
    "ods": lambda: builders.ods(SMALL),
    "docx": lambda: zipped(
        {k: v for k, v in unzipped(builders.docx(SMALL)).items() if "styles" not in k}
    ),
    "pdf": lambda: builders.pdf(builders.pdf_table(SMALL), pageCompression=0),
}


@pytest.mark.parametrize("seed", SEEDS)
def test_any_bytes_give_a_sound_grid_or_a_named_error(monkeypatch, seed):
    monkeypatch.setattr(documents, "read_apart", documents.read_here)
    original, chance, read = SEEDS[seed](), random.Random(seed), 0
    for attempt in range(80):
        data = mutated(original, chance)
        if original.startswith(b"PK") and attempt % 4:
            parts = unzipped(original)
            name = chance.choice([n for n in parts if n.endswith(("1.xml", "ent.xml", "ook.xml"))])
            data = zipped(parts | {name: mutated(parts[name], chance)})
        with contextlib.suppress(FileError):
            for table in read_grid(data).sheets:
                assert len({len(row) for row in table.rows}) == 1
                assert len(table.numbers) == len(table.rows)
                assert b"\0" not in "".join(map("".join, table.rows)).encode()
            read += 1
    assert read
