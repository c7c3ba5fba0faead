"""Gzip, zip, and the workbooks that are not xlsx."""

import gzip
import io
import zipfile

import pytest
import xlwt

from stvlab import InputError
from stvlab.tables import limits, read_frame
from tests.ballots.files import outcomes, papers, read, upload, workbook

TEXT, ROWS = b"A,B\n1,2\n2,1\n", [["A", "B"], [1, 2], [2, 1]]


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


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


def test_repeated_cells_in_ods_are_counted_before_they_are_made():
    with pytest.raises(InputError, match="limit"):
        read(ods(ROWS, repeated=10**9))
