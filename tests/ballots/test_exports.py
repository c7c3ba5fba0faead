"""Made-up ballots, laid out as survey tools, voting machines and teachers lay them out."""

import io

import pandas as pd
import pytest

import stvlab as sl
from stvlab.ballots import AmbiguityError
from tests.ballots.files import papers, read, tally, workbook, zipped

PAPERS = ["A B C", "B A", "C", "A C B"]
RANKS = ["1,2,3", "2,1,", ",,1", "1,3,2"]
OVALS = ["1,0,0,0,1,0,0,0,1", "0,1,0,1,0,0,0,0,0", "0,0,1,0,0,0,0,0,0", "1,0,0,0,0,1,0,1,0"]


def rows(pattern, cells):
    return "".join(pattern.format(n=n, cells=row) + "\n" for n, row in enumerate(cells, start=1))


def ovals(pattern):
    return ",".join(pattern.format(name=name, rank=rank) for rank in "123" for name in "ABC")


QUALTRICS = "StartDate,Q1_1,Q1_2,Q1_3,Q2\nStart Date,Best - A,Best - B,Best - C,Pets\n" + rows(
    "2024-03-0{n},{cells},1", RANKS
)
EXPORTS = {
    "qualtrics": workbook(Sheet=[line.split(",") for line in QUALTRICS.splitlines()]),
    "surveymonkey": "Respondent ID,Best,,,Pets\n,A,B,C,Response\n" + rows("90{n},{cells},1", RANKS),
    "dominion": "General,5.10\n,,"
    + ovals('"Mayor (Number of positions=1, Number of ranks=3)"')
    + f",Measure (Vote For=1)\n,,{ovals('{name}({rank})')},Yes\nCvrNumber,BatchId\n"
    + rows('="{n}",="1",{cells},1', OVALS),
    "clear ballot": f"BallotID,{ovals('Choice_2_1:Mayor:{rank}:Number of Winners 1:{name}:NON')}\n"
    + rows("x{n},{cells}", OVALS),
    "crosses": ovals("{name} rank {rank}")
    + "\n"
    + rows("{cells}", OVALS).replace("0", "").replace("1", "X"),
    "r": '"A" "B" "C"\n"1" 1 2 3\n"2" 2 1 NA\n"3" NA NA 1\n"4" 1 3 2\n',
    "markdown": "|A|B|C|\n|---|:---:|---|\n" + rows("|{cells}|", RANKS).replace(",", "|"),
    "sideways": ",P,Q,R,S\nA,1,2,,1\nB,2,1,,3\nC,3,,1,2\n",
    "sideways names": "1st,A,B,C,A\n2nd,B,A,,C\n3rd,C,,,B\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_give_the_same_papers(name):
    ballots = read(EXPORTS[name])
    assert (ballots.candidates, papers(ballots)) == (("A", "B", "C"), PAPERS)


def test_a_preference_schedule():
    ballots = read("Number of voters,3,2,1\n1st choice,A,B,C\n2nd choice,B,C,A\n")
    assert tally(ballots) == {"A B": 3, "B C": 2, "C A": 1}
    assert "sideways" in ballots.report.notes[0]


def test_ovals_keep_overvotes_gaps_and_unmarked_candidates():
    text = "A(1),B(1),C(1),A(2),B(2),C(2)\n1,0,0,0,1,0\n1,1,0,0,0,0\n0,0,0,0,1,0\n1,0,0,0,?,0\n"
    with pytest.raises(AmbiguityError, match=r"line 5, column 'B\(2\)'"):
        read(text)
    ballots = sl.read_ballots(pd.read_csv(io.StringIO(text)), unranked="?", gaps="stop")
    assert (ballots.candidates, papers(ballots)) == (("A", "B", "C"), ["A B", "A"])
    assert (ballots.report.shared_first, ballots.report.no_first) == (1, 1)


@pytest.mark.parametrize(
    ("text", "option", "expected"),
    [
        ("A,B,C,Stream\n1,2,3,4\n2,1,3,1\n1,2,3,4\n", "candidates", {"A B C": 2, "B A C": 1}),
        ("Students,A,B\n12,1,2\n7,2,1\n", "weight", {"A B": 12, "B A": 7}),
        ("weight;A;B\n1.200;1;2\n30;2;1\n", "weight", {"A B": 1200, "B A": 30}),
    ],
)
def test_a_doubtful_column_is_asked_about(text, option, expected):
    with pytest.raises(AmbiguityError) as caught:
        read(text)
    assert caught.value.option == option
    assert tally(read(text, **{option: next(iter(caught.value.choices.values()))})) == expected


def test_a_missing_count_is_called_missing():
    with pytest.raises(sl.InputError, match=r"line 3, column 'count': the count is missing"):
        read("count,A,B\n4,1,2\n,2,1\n")


def test_a_count_in_thousands():
    assert read("Anzahl;A;B\n1.200;1;2\n30;2;1\n").total == 1230


@pytest.mark.parametrize(
    ("word", "page"),
    [("Moře", "cp1250"), ("Černá", "cp1250"), ("Szőlő", "cp1250"), ("Yoğurt", "cp1254")],
)
def test_other_latin_code_pages_are_not_taken_for_western(word, page):
    with pytest.raises(AmbiguityError) as caught:
        read(f"{word},B\n1,2\n".encode(page))
    assert page in caught.value.choices.values()


def test_western_words_need_no_question():
    words = ("Crème brûlée", "Piña", "Rødkål", "Limão", "Limões", "Sméar", "Bœuf")
    assert read((",".join(words) + "\n1,2,3,4,5,6,7\n").encode("cp1252")).candidates == words


def test_the_note_on_a_guessed_code_page_quotes_words_without_a_forms_brackets():
    ballots = read("Rank [Áine],Rank [Müller]\n1,2\n2,1\n".encode("cp1252"))
    assert "If 'Áine Müller' looks wrong" in " ".join(ballots.report.notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"content.xml": ""}), r"\.ods"),
        (zipped({"Form.csv": ""}), r"Form.csv\) is empty"),
        ("<html><table></table></html>", "web page"),
        ('{"Sessions": []}', "JSON"),
        ("A,B,C\n1,0,1\n0,1,1\n1,0,0\n", "ticks"),
        ("A,B\nX,\n,X\nX,\n", "ticks"),
    ],
    ids=range(6),
)
def test_other_kinds_of_file_are_named(content, cause):
    with pytest.raises(sl.InputError, match=cause):
        read(content)
