"""BLT, PrefLib and ABIF."""

import pytest

import stvlab as sl
from stvlab.ballots import AmbiguityError, validation
from tests.ballots.files import papers, read, tally

BODY, NAMES = "3 2\n4 1 2 0\n2 3 0\n0\n", '"Á"\n"B"\n"C"\n"Fruit"\n'
NEW = (
    "# TITLE: Fruit\n# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 6\n# ALTERNATIVE NAME 1: Á\n"
    "# ALTERNATIVE NAME 2: B\n# ALTERNATIVE NAME 3: C\n4: 1,2\n2: 3\n"
)
OLD = "3\n1,Á \n2,B\n3,C\n6,6,2\n4,1,2\n2,3\n"
DIALECTS = {
    "blt": BODY + NAMES,
    "blt bare names": BODY + "Á\nB\nC\nFruit",
    "blt comments": '#\n3 2 #\n/* a\nb */ 4 1 2 0 # c\n2 3 0\n0 # c\n# c\n"Á" # c\n"B"\n"C"\n"F"',
    "blt one line": '3 2 4 1 2 0 2 3 0 0 "Á" "B" "C" "Fruit"',
    "blt wrapped": "3 2\n4 1\n  2 0\n2 3 0\n0\n" + NAMES,
    "blt ids": "3 2\n(a 1) 4 1 2 0\n(a 2) 2.0 3 0\n0\n" + NAMES,
    "blt nicknames": "3 2\n[nick a b c]\n[tie c b a]\n4 a b 0\n2 c 0\n0\n" + NAMES,
    "blt withdrawn": '4 2\n-2\n4 2 1 2=3 0\n2 4 0\n0\n"Á"\n"X"\n"B"\n"C"\n"F"',
    "blt withdrawn option": '4 2\n[withdrawn 4]\n4 1 4 2 0\n2 3 0\n0\n"Á"\n"B"\n"C"\n"X"\n"F"',
    "blt zero weight": "3 2\n0 2 0\n4 1 2 0\n2 3 0\n0\n" + NAMES,
    "blt hashes": BODY + "".join(f"# ALTERNATIVE NAME {n}: {x}\n" for n, x in enumerate("ÁBC", 1)),
    "blt title first": "Our election\n" + BODY + NAMES,
    "blt commas": '3,2,\n4,1,2,\n2,3,\n"Candidate 1","Á","x",\n"Candidate 2","B","y",\n'
    '"Candidate 3","C","x",\n"Fruit",\n',
    "blt padded": (BODY + NAMES).replace("\n", ",,\n"),
    "blt in cells": BODY.replace(" ", ";") + NAMES,
    "votekit": "VoteKit RankProfile,v2\nCandidates\n(Á:str:0),(B:str:1),(C:str:2)\n=,=\n"
    "Ranking_1,Ranking_2,&,Weight,&\n{'0'},{'1'},&,4.0,&\n{'2'},{'~'},&,2.0,&\n",
    "debian": "Option 1-->: Á\n/ Option 2->: B\n|/ Option 3>: C\n"
    + "V: 13- x\n" * 4
    + "V: 221 y\nV: --1 z\n",
    "abif metadata": '{"ballot count": 6}\n{"title": "F"}\n4: Á > B\n2: C\n',
    "preflib": NEW,
    "preflib spaces": NEW.replace("1,2\n", " 1 , {2} \n"),
    "preflib complete": NEW.replace("2: 3", "2: 3,{1,2}"),
    "preflib old": OLD,
    "abif": "4: Á > B\n2: C\n",
    "abif declared": 'ABIF 1.0 {"title": "F"}\n=a:[Á]\n=b:[B]\n=c:"C"\n4:a>B # c\n2 * c',
    "abif scores": "# c\n[Á]: a\n4: B/2, a/5\n2: C/5, a/0, B/0\n",
}


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_every_dialect_is_recognised_and_read(dialect, encoding):
    text = DIALECTS[dialect]
    if encoding != "utf-8":
        text = text.replace("\n", " \r\n\r\n")
    name = "votes.blt" if dialect == "blt one line" else "votes.txt"
    ballots = read(text.encode(encoding), name)
    assert ballots.candidates == ("Á", "B", "C")
    assert tally(ballots) == {"Á B": 4, "C": 2}


@pytest.mark.parametrize(
    "line", ['"{} ""{}"""', "{} ({})", "{},{}", '"{}" "{}"', '"""{}"" ""{}"" "']
)
def test_parties_in_name_lines(line):
    text = BODY + "\n".join(map(line.format, "ABC", ["Red", "Blue", "Red"])) + "\nFruit"
    assert read(text).parties == ("Red", "Blue", "Red")
    assert read(text, split_parties=True).candidates == ("A", "B", "C")


def test_the_party_may_come_first():
    text = BODY + 'Red "A"\nBlue "B"\nRed "C"\nFruit'
    ballots = read(text, split_parties=True)
    assert (ballots.candidates, ballots.parties) == (("A", "B", "C"), ("Red", "Blue", "Red"))


def test_one_very_long_ballot_does_not_widen_the_rest(monkeypatch):
    monkeypatch.setattr(validation, "_MAX_PADDED_CELLS", 10_000)
    longest = " ".join(map(str, range(1, 201)))
    names = "".join(f"N{n}\n" for n in range(200))
    ballots = read(f"200 1\n1 {longest} 0\n" + "1 7 0\n1 9 0\n" * 500 + f"0\n{names}Title")
    assert (ballots.rankings.shape, ballots.counts.tolist()) == ((3, 200), [1, 500, 500])
    assert "order of the papers is lost" in repr(ballots.report)


def test_an_aside_in_brackets_is_not_a_party():
    ballots = read(BODY + "A (one)\nB (two)\nC (three)\nFruit", split_parties=True)
    assert (ballots.candidates[0], ballots.parties) == ("A (one)", None)


def test_single_papers_keep_their_order():
    ballots = read("3 2\n1 3 0\n1 1 2 0\n1 3 0\n0\n" + NAMES)
    assert (ballots.ordered, ballots.seats, ballots.title) == (True, 2, "Fruit")
    assert papers(ballots) == ["C", "Á B", "C"]
    assert not read(BODY + NAMES).ordered


def test_ids_without_weights_are_a_choice():
    text = "3 1\n" + "(x) 2 1 0\n(y) 3 2 0\n" * 5 + "0\n" + NAMES
    with pytest.raises(AmbiguityError, match="weight=False"):
        read(text)
    assert tally(read(text, weight=False)) == {"B Á": 5, "C B": 5}
    assert tally(read(text, weight=True)) == {"Á": 10, "B": 15}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "votes.txt is empty"),
        ("3 2\n4 1 7 0\n0\n" + NAMES, "line 2: unknown candidate '7'"),
        ("3 2\n4 1 2\n2 3 0\n0\n" + NAMES, "line 2: the ballot does not end in 0"),
        ("3 2\n4 1 2\n0\n" + NAMES, "line 2: the ballot does not end in 0"),
        ("3 2\n0.5 1 0\n0\n" + NAMES, "line 2: '0.5' is not a whole number"),
        ("3 2\n4 1 2 0\n2 3 0\n", "cut short"),
        ("3 2\n4 1 2 0\n" + NAMES, "lone 0"),
        (BODY + '"A"\n', "3 candidates at the top but 1 names"),
        ("3 2\n0\n" + NAMES, "no valid ballots"),
        (f"3 2\n{10**18} 1 0\n0\n" + NAMES, "line 2.*20,000,000 ballots"),
        ("3 2\n" + "9999999 1 0\n" * 3 + "0\n" + NAMES, "line 4.*20,000,000 ballots"),
        (f"{10**15} 2\n1 1 0\n0\n" + NAMES, "limit of 5,000"),
        (NEW.replace("2: 3\n", ""), "declares 6 voters but holds 4"),
        (NEW.replace("2: 3", "2: 9"), "line 8: unknown candidate '9'"),
        (NEW.replace("2: 3", "2: {1,2"), "line 8: cannot read"),
        (NEW.replace("2: 3", f"{10**18}: 3"), "20,000,000 ballots"),
        ("# DATA TYPE: cat\n" + NEW, "not a ranking"),
        ("# NUMBER ALTERNATIVES: 999999999\n1: 1", "limit of 5,000"),
        (OLD.replace("6,6,2", "6,6") + "1,2,3", "expected 3 lines"),
        ("4: A, B", "line 1: commas give no order"),
        ("4: A > B\nB > A", "line 2: expected a ballot"),
        ("4: A > [B", "line 1: cannot read"),
    ],
    ids=lambda value: value[:12],
)
def test_faults_are_named(text, cause):
    with pytest.raises(sl.InputError, match=cause):
        read(text)


def test_format_overrules_the_guess_and_table_options_are_not_ignored():
    assert read('3 2 4 1 2 0 0 "A" "B" "C"', format="BLT").total == 4
    with pytest.raises(sl.InputError, match="Leave out 'question'"):
        read(NEW, question="Fruit")
    with pytest.raises(sl.InputError, match="Did you mean 'blt'"):
        read(NEW, format="btl")
