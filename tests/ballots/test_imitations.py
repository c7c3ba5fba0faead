"""Whatever tool wrote an election, it is read rightly, or an answer to the question gives it."""

import pytest

import stvlab as sl
from tests.ballots.files import outcomes, papers, read
from tests.ballots.imitations import IMITATIONS, Poll, tally, truth


def check(name, size, complete):
    imitation = IMITATIONS[name]
    poll = Poll(imitation.names, size, complete or imitation.complete, seed=size + len(name))
    found = outcomes(imitation.write(poll))
    elections = [tally(each, imitation) for _, each in found if isinstance(each, sl.Ballots)]
    assert truth(poll, imitation) in elections, found
    # Five rows can fit a second reading by chance.
    assert imitation.asks or size == 5 or not found[0][0], found


@pytest.mark.parametrize("name", IMITATIONS)
@pytest.mark.slow
def test_a_class_poll(name):
    check(name, 30, complete=False)


@pytest.mark.slow
@pytest.mark.parametrize(("size", "complete"), [(5, True), (5, False), (30, True), (500, False)])
def test_other_sizes(size, complete):
    # In four rows, nothing tells a count under an unknown label from a covariate.
    for name in IMITATIONS:
        if size > 5 or name not in {"schedule of groups", "schedule polish"}:
            check(name, size, complete)


def test_complete_numbers_in_a_cell_list_candidates_unless_told_otherwise():
    text = 'Ranking\n"2,3,1"\n"1,3,2"\n'
    assert papers(read(text)) == ["2 3 1", "1 3 2"]
    assert "layout='boxes'" in repr(read(text).report)
    assert papers(read(text, layout="boxes", candidates=list("ABC"))) == ["C A B", "A C B"]


def test_complete_numbers_under_names_are_ranks_unless_told_otherwise():
    text = "A,B,C\n2,3,1\n1,3,2\n"
    assert papers(read(text)) == ["C A B", "A C B"]
    assert papers(read(text, layout="ranks")) == ["B C A", "A C B"]


def test_voters_who_repeat_a_candidate_are_not_taken_for_padding():
    rows = ["A,A,A", "B,B,B", "C,C,C", "A,B,B", "C,B,A", "B,A,C"] * 5
    assert read("\n".join(["1st,2nd,3rd", *rows])).candidates == ("A", "B", "C")


def test_a_remedy_never_drops_the_first_choices():
    text = "Q [A],Q [B],Q [C],Q [D]\n" + "Love it,2,3,4\n2,Love it,4,3\n3,2,Love it,4\n" * 2
    with pytest.raises(sl.InputError, match="Replace each by its number"):
        read(text)
    assert papers(read(text.replace("Love it", "1")))[1] == "B A D C"


def test_names_listed_from_worst_to_best_are_asked_about():
    [(options, ballots)] = outcomes("Id,Order from worst to best\n1,A;B;C\n2,C;A;B\n")
    assert (options, papers(ballots)) == ({"layout": "lists"}, ["A B C", "C A B"])


def test_a_mapping_in_a_cell_is_not_a_list():
    cells = ['"{""A"": 2, ""B"": 1}"', '"{""B"": 2, ""A"": 1}"'] * 3
    found = outcomes("\n".join(["ranking", *cells]))
    assert all(isinstance(outcome, sl.InputError) for _, outcome in found)


def test_the_advice_on_fractional_weights_in_blt_can_be_followed():
    with pytest.raises(sl.InputError, match="a table headed 'weight', 'Rank 1', 'Rank 2'"):
        read('2 1\n1.5 1 2 0\n0.5 2 0\n0\n"A"\n"B"\n"Poll"\n')
    ballots = read("weight,Rank 1,Rank 2\n1.5,A,B\n0.5,B,\n")
    assert ballots.covariates[ballots.report.weights].tolist() == [1.5, 0.5]
