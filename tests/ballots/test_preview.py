"""What a screen shows of a file, and the options by which a user corrects it."""

import pytest

from stvlab.ballots.preview import ROLES, preview
from tests.ballots.files import papers, read

PLAIN = b"Id,Age,count,A,B,C,Town\n1,30,4,1,2,3,X\n2,41,6,2,1,,Y\n3,25,5,,,1,X\n"
GRID = b"Id,Q [A],Q [B],Q [C],Age\n1,1,2,3,30\n2,2,1,,41\n3,,,1,25\n"
RANKS = b"Rank 2,Rank 1,Also,Age\nB,Ada Moss,B,30\nAda Mos,B,C,41\nC,Ada Moss,C,25\n"
LONG = b"voter,candidate,rank,Town\n1,A,1,X\n1,B,2,X\n2,B,1,Y\n"


def roles(shown):
    return {column.name: column.role for column in shown.columns}


def test_every_column_has_a_role_and_its_evidence():
    shown = preview(PLAIN, "x.csv", height=2)
    assert list(roles(shown).values()) == [
        "ignored", "covariate", "count", "candidate", "candidate", "candidate", "covariate",
    ]  # fmt: skip
    assert all(column.evidence for column in shown.columns)
    assert shown.rows[1:] == [["2", "41", "6", "2", "1", "", "Y"]]
    assert (shown.ballots.total, shown.question, shown.answers) == (15, None, [])


def test_a_question_is_plain_and_each_answer_can_be_previewed():
    data = b"P [A],P [B],Q [C],Q [D]\n1,2,2,1\n"
    shown = preview(data, "x.csv", gaps="stop")
    assert shown.ballots is None
    assert "=" not in shown.question
    assert shown.rows == [["1", "2", "2", "1"]]
    found = [preview(data, "x.csv", **answer.options).ballots for answer in shown.answers]
    assert [(papers(b), b.report.gaps) for b in found] == [(["A B"], "stop"), (["D C"], "stop")]


def test_bad_input_is_a_problem_and_not_an_exception():
    shown = preview(b"3 2\n4 1 7 0\n0\nA\nB\nC\n", "x.blt")
    assert "unknown candidate" in str(shown.problem)
    assert (shown.question, shown.rows[0]) == (None, ["3 2"])


@pytest.mark.parametrize(
    ("data", "name", "role", "expected"),
    [
        (PLAIN, "C", "ignored", ["A B", "B A"]),
        (PLAIN, "C", "covariate", ["A B", "B A"]),
        (PLAIN, "count", "sampling weight", ["A B C", "B A", "C"]),
        (PLAIN, "count", "covariate", ["A B C", "B A", "C"]),
        (PLAIN, "Age", "count", ["A B C", "B A", "C"]),
        (PLAIN, "Id", "covariate", ["A B C", "B A", "C"]),
        (PLAIN, "Town", "ignored", ["A B C", "B A", "C"]),
        (GRID, "Q [C]", "ignored", ["A B", "B A"]),
        (RANKS, "Also", "rank", ["Ada Moss B", "B Ada Mos C", "Ada Moss C"]),
        (RANKS, "Rank 2", "covariate", ["Ada Moss", "B", "Ada Moss"]),
        (LONG, "Town", "voter", ["A B", "B"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_role_can_be_changed_and_changed_back(data, name, role, expected):
    first = preview(data)
    second = preview(data, **first.with_role(name, role))
    assert roles(second)[name] == role, second.problem
    assert papers(second.ballots) == papers(read(data, **second.options)) == expected
    third = preview(data, **second.with_role(name, roles(first)[name]))
    assert roles(third)[name] == roles(first)[name]
    assert papers(third.ballots) == papers(first.ballots)


@pytest.mark.parametrize("data", [PLAIN, GRID, RANKS, LONG], ids=range(4))
def test_any_role_for_any_column_gives_ballots_or_a_problem(data):
    first = preview(data)
    for column in first.columns[-3:]:
        for role in ROLES:
            shown = preview(data, **first.with_role(column.name, role))
            assert shown.problem or roles(shown)[column.name] == role


def test_candidates_are_merged_renamed_and_withdrawn():
    shown = preview(RANKS)
    assert shown.look_alikes == {"Ada Mos": "Ada Moss"}
    shown = preview(RANKS, **shown.renamed(shown.look_alikes))
    shown = preview(RANKS, **shown.withdrawn(["Ada Moss"]))
    assert shown.ballots.candidates == ("B", "C")
    shown = preview(RANKS, **shown.renamed({"Ada Moss": "Ada"}))
    assert shown.ballots.report.withdrawn == ("Ada",)
    shown = preview(RANKS, **shown.withdrawn([]))
    assert papers(read(RANKS, **shown.options)) == ["Ada B", "B Ada", "Ada C"]
