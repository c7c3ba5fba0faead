"""Gzip, zip, and the workbooks that are not xlsx."""

import gzip
import io
import struct

import pytest
import xlwt

from stvlab import InputError
from stvlab.ballots.options import Options
from stvlab.ballots.reading import examine
from stvlab.tables import delimited, limits, read_frame
from tests.ballots.files import outcomes, papers, read, upload, workbook, zipped

TEXT, ROWS = b"A,B\n1,2\n2,1\n", [["A", "B"], [1, 2], [2, 1]]


def xls(rows):
    book, stream = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("Votes")
    for line, row in enumerate(rows):
        for place, value in enumerate(row):
            page.write(line + 1, place + 1, value)
    book.add_sheet("Empty")
    book.save(stream)
    return stream.getvalue()


def ods(rows, repeated=1):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{text}</table:table-cell>"

    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    padding = '<table:table-cell table:number-columns-repeated="1024"/>'
    body += f'<table:table-row table:number-rows-repeated="1048000">{padding}</table:table-row>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": "<office:document-content><office:body><office:spreadsheet>"
            f'<table:table table:name="Votes">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


PACKED = {
    "gzip": gzip.compress(TEXT),
    "zip": zipped({"d/votes.csv": TEXT, "__MACOSX/d/._votes.csv": "x", "README.txt": "Hello"}),
    "zipped workbook": zipped({"votes.xlsx": workbook(Votes=ROWS)}),
    "xls": xls(ROWS),
    "ods": ods(ROWS),
}


@pytest.mark.parametrize("kind", PACKED)
def test_the_table_inside_is_read(kind):
    assert papers(read(PACKED[kind])) == ["A B", "B A"]
    assert read_frame(upload(PACKED[kind])).to_numpy().tolist() == [["1", "2"], ["2", "1"]]
    with pytest.raises(InputError):
        read(PACKED[kind][:-30] if kind != "xls" else PACKED[kind][:600])


def test_the_inner_name_tells_the_format():
    assert read(gzip.compress(b'2 1 4 1 2 0 0 "A" "B"'), "votes.blt.gz").total == 4


def test_a_file_and_then_its_sheet_are_chosen():
    content = zipped({"a.csv": TEXT, "b.xlsx": workbook(One=ROWS, Two=ROWS[:2])})
    found = {options["sheet"]: ballots.total for options, ballots in outcomes(content)}
    assert found == {"a.csv": 2, "b.xlsx/One": 2, "b.xlsx/Two": 1}


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_limit_on_unpacked_size_holds(monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MiB"):
        read(pack(b"1,2\n" * 2**19))
    with pytest.raises(InputError, match="inside an archive"):
        read(pack(pack(TEXT)))


def test_an_xls_sheet_that_claims_vast_dimensions_is_refused():
    honest = struct.pack("<HHIIHH", 0x200, 14, 1, 4, 1, 3)
    assert honest in PACKED["xls"]
    vast = struct.pack("<HHIIHH", 0x200, 14, 0, 2**31 - 1, 0, 2**15 - 1)
    with pytest.raises(InputError, match="limit"):
        read(PACKED["xls"].replace(honest, vast))


@pytest.mark.parametrize("lead", ["", "v{},"])
def test_one_long_row_does_not_widen_the_others(monkeypatch, lead):
    monkeypatch.setattr(delimited, "_SMALL_GRID", 0)
    names = [f"Name {n}" for n in range(90)]
    ballots = [names[n % 7 : n % 7 + n % 3 + 1] for n in range(200)]
    ballots[70] = names[::-1]
    header = "Voter," + ",".join(f"Rank {n + 1}" for n in range(90)) + "\n" if lead else ""
    text = header + "\n".join(lead.format(n) + ",".join(each) for n, each in enumerate(ballots))
    assert examine(upload(text), Options()).cells.codes.shape[1] < 45
    assert papers(read(text)) == [" ".join(each) for each in ballots]


def test_a_wide_header_of_names_over_short_rows_is_read_whole(monkeypatch):
    monkeypatch.setattr(delimited, "_SMALL_GRID", 0)
    header = ",".join(f"Name {n}" for n in range(90))
    ballots = read("\n".join([header, *["1,2", "2,1"] * 100, "," * 89 + "1"]))
    assert (len(ballots.candidates), papers(ballots)[-1]) == (90, "Name 89")


def test_repeated_cells_in_ods_are_counted_before_they_are_made():
    with pytest.raises(InputError, match="limit"):
        read(ods(ROWS, repeated=10**9))
