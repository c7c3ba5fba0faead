import io
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest

from stvlab import InputError
from stvlab.tables import AmbiguityError, limits, parse_numbers, read_frame
from tests.ballots.files import upload, workbook

CLEAN = "Área,Votes,Share\nDún Mór,1200,0.5\nLeith,30,\n"
ROWS = [["Dún Mór", "1200", "0.5"], ["Leith", "30", None]]

SAVED = {
    "clean": CLEAN.encode(),
    **{
        name: CLEAN.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
    },
    "stray byte": CLEAN.encode().replace("ó".encode(), b"\xf3"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , ").replace("Leith", '"Leith"'),
    "titles": "Results, final\nExported:,2024\n\n" + CLEAN,
    "padded title": "Results,,\n,,\n" + CLEAN,
    "footer": CLEAN + "\nSource: a made-up count\n",
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "margin": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "two files": CLEAN.replace("Leith", "Área,Votes,Share\nLeith"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "workbook": workbook(
        Notes=[["Read me"]],
        Data=[["Results"], [], ["Área", "Votes", "Share"], ["Dún Mór", 1200.0, 0.5], ["Leith", 30]],
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_any_way_of_saving_gives_the_clean_table(way):
    frame = read_frame(upload(SAVED[way]))
    assert list(frame.columns) == ["Área", "Votes", "Share"]
    assert frame.to_numpy().tolist() == ROWS


def test_the_index_is_the_files_lines_and_skips_are_noted():
    frame = read_frame(upload('Title\n\nA,A,\n"two\nlines",1,x\n\nz,2,y\n', "up.csv"))
    assert frame.index.tolist() == [4, 7]
    assert list(frame.columns) == ["A", "A (2)", "column 3"]
    assert frame.attrs["source"] == "up.csv"
    assert "Line 1 was skipped as a title: 'Title'." in frame.attrs["notes"]


def test_an_upload_can_be_read_again():
    source = upload(CLEAN)
    assert read_frame(source).equals(read_frame(source))


def test_an_unclear_code_page_is_a_choice():
    content = "Name,Votes\nЛади,3\n".encode("cp1251")
    with pytest.raises(AmbiguityError, match="line 2") as caught:
        read_frame(upload(content))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.option, error.choices["Cyrillic: Лади"]) == ("encoding", "cp1251")
    assert read_frame(upload(content), encoding="cp1251").iloc[0, 0] == "Лади"


def test_two_sheets_are_a_choice():
    content = workbook(One=[["a", "b"], [1, 2]], Two=[["c", "d"], [3, 4]])
    with pytest.raises(AmbiguityError) as caught:
        read_frame(upload(content))
    assert caught.value.choices == {"One": "One", "Two": "Two"}
    assert list(read_frame(upload(content), sheet="Two")) == ["c", "d"]
    with pytest.raises(InputError, match="Unknown sheet"):
        read_frame(upload(content), sheet="Three")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"a,b\n", "no rows"),
        (b'a,b\n"1,2\n3,4\n', "line 2.*quot"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0abc", "old or password-protected"),
        (workbook(One=[["a"], [1]])[:900], "not a whole .xlsx"),
        (b"a," * 20_000 + b"\n1", "columns, over the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_frame(upload(content))


def test_what_cannot_be_opened_is_refused(tmp_path):
    for source in [tmp_path / "absent.csv", tmp_path, 7, "a,b\n1,2"]:
        with pytest.raises(InputError):
            read_frame(source)
    with pytest.raises(InputError, match="Unknown encoding"):
        read_frame(upload(CLEAN), encoding="klingon")


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_LINES", "MAX_CELLS"])
def test_limits_on_text(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="limit"):
        read_frame(upload(CLEAN))


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    stream = io.BytesIO(workbook(One=[["a"], [1]]))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than 1 MiB"):
        read_frame(stream)


@pytest.mark.parametrize(
    ("cells", "whole", "expected"),
    [
        (["1,234", "12", None], False, [1234, 12, np.nan]),
        (["1,234.5", "-2e3", "NA"], False, [1234.5, -2000, np.nan]),
        (["1.234,5", "1.000"], False, [1234.5, 1000]),
        (["1,234", "0,5"], False, [1.234, 0.5]),
        (["1\xa0234,5", "1'000", "１２"], False, [1234.5, 1000, 12]),
        (["34.771", "12"], False, [34.771, 12]),
        (["34.771", "12"], True, [34771, 12]),
        (["34,771", "12"], True, [34771, 12]),
    ],
)
def test_the_column_decides_its_separators(cells, whole, expected):
    np.testing.assert_array_equal(parse_numbers(pd.Series(cells), "f", whole=whole), expected)


@pytest.mark.parametrize("cell", ["about 3", "inf", "1e999", "1,5", "1_0"])
def test_a_bad_number_is_placed(cell):
    column = pd.Series(["2.5", "1.5", cell], index=[2, 3, 9], name="Votes")
    with pytest.raises(InputError, match=f"f.csv, line 9, column 'Votes': '{cell}'"):
        parse_numbers(column, "f.csv")


def test_three_decimals_in_a_semicolon_file_are_not_guessed():
    with pytest.raises(InputError, match="decimal mark or a thousands"):
        parse_numbers(read_frame(upload("a;b\nx;1.234\ny;5\n"))["b"], "f")


def test_round_thousands_in_a_semicolon_file_are_thousands(tmp_path):
    (tmp_path / "seats.csv").write_text("Seat;Electorate\nNorth;4.000\nSouth;10.000\n")
    column = read_frame(tmp_path / "seats.csv")["Electorate"]
    assert list(parse_numbers(column, "seats.csv", whole=True)) == [4000, 10000]
