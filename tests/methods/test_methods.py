"""Each method against a plain twin that reads one paper at a time, and on textbook elections."""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

import stvlab as sl
from stvlab.methods.proportionality import is_independent
from tests.counting.elections import election
from tests.methods.example import CYCLE
from tests.methods.random_elections import papers_of, random_election
from tests.plots.gallery import check_still

TENNESSEE = "42 M N C K; 26 N C K M; 15 C K N M; 17 K C N M"


def top(scores, seats):
    edge = np.sort(scores)[::-1][:seats][-1]
    return set(np.flatnonzero(scores >= edge))


def twin_scores(papers, size, seats):
    scores = {name: np.zeros(size) for name in ("first", "block", "zero", "average", "modified")}
    for paper in papers:
        scores["first"][paper[0]] += 1
        scores["block"][paper[:seats]] += 1
        scores["zero"][paper] += np.arange(size)[::-1][: len(paper)]
        scores["modified"][paper] += np.arange(len(paper), 0, -1)
        if len(paper) < size:
            scores["average"][np.setdiff1d(range(size), paper)] += np.mean(range(size - len(paper)))
    scores["average"] += scores["zero"]
    return scores


def margin(papers, one, other):
    firsts = [next((c for c in paper if c in (one, other)), None) for paper in papers]
    return firsts.count(one) - firsts.count(other)


def twin_two_round(papers, first):
    if 2 * first.max() > len(papers):
        return {first.argmax()}
    finals = [
        pair
        for pair in permutations(range(len(first)), 2)
        if sorted(first[list(pair)]) == sorted(first)[-2:]
    ]
    return {one for one, other in finals if margin(papers, one, other) >= 0}


@pytest.mark.parametrize("seed", range(40))
def test_every_method_agrees_with_its_twin(seed):
    ballots = random_election(seed)
    papers, size, seats = papers_of(ballots), len(ballots.candidates), 2 + seed % 3
    scores, borda = twin_scores(papers, size, seats), ("zero", "average", "modified")[seed % 3]
    one, several = (sl.compare_methods(ballots, n, borda=borda) for n in (1, seats))
    beats = {pair for pair in permutations(range(size), 2) if margin(papers, *pair) > 0}

    def numbered(methods):
        return {
            m: set(ballots.numbers(names)) for m, names in methods.winners.items() if m != "stv"
        }

    assert numbered(one) == {
        "plurality": top(scores["first"], 1),
        "two-round": twin_two_round(papers, scores["first"]),
        "borda": top(scores[borda], 1),
        "condorcet": {c for c in range(size) if sum(a == c for a, _ in beats) == size - 1},
    }
    assert numbered(several) == {
        "block": top(scores["block"], seats),
        "sntv": top(scores["first"], seats),
        "borda": top(scores[borda], seats),
    }
    assert one.table["borda"].tolist() == scores[borda].tolist()
    assert several.winners["stv"] == sl.count(ballots, seats).elected

    def circles(order):
        return set(pairwise([*order, order[0]])) <= beats

    cycle = ballots.numbers(one.outcomes["condorcet"].cycle)
    orders = (order for n in range(3, size + 1) for order in permutations(range(size), n))
    assert circles(cycle) if cycle else not any(map(circles, orders))
    for methods in (one, several):
        for outcome in methods.outcomes.values():
            assert bool(outcome.tied) == (len(outcome.winners) > methods.count.seats)
            assert not outcome.tied or " tie " in outcome.verdict


@pytest.mark.parametrize("seed", range(8))
def test_neither_the_order_of_the_candidates_nor_a_copy_of_every_ballot_matters(seed):
    ballots = random_election(seed)
    rankings = [[ballots.candidates[c] for c in paper] for paper in papers_of(ballots)]
    other = sl.Ballots.from_rankings(rankings * 2, candidates=ballots.candidates[::-1])
    ours, theirs = (sl.compare_methods(each, 1 + seed % 2).winners for each in (ballots, other))
    assert all(set(ours[method]) == set(theirs[method]) for method in ours.keys() - {"stv"})


def test_the_capital_of_tennessee_depends_on_the_method():
    methods = sl.compare_methods(election(TENNESSEE))
    assert methods.winners == {
        "plurality": ("M",),
        "two-round": ("N",),
        "borda": ("N",),
        "condorcet": ("N",),
        "stv": ("K",),
    }
    assert methods.table["borda"].to_dict() == {"C": 173, "K": 107, "M": 126, "N": 194}
    assert methods.outcomes["borda"].working.loc["N"].tolist() == [78, 84, 32, 0, 194]
    assert "N beats M by 58 to 42" in methods.outcomes["two-round"].verdict
    assert methods.verdict.startswith("Plurality: M wins. Two rounds, Borda and Condorcet: N wins.")
    assert all(each.short_ballots in repr(each) for each in methods.outcomes.values())


def test_a_cycle_is_spelt_out_even_below_the_winner():
    circle = "A beats B by 6 to 3; B beats C by 7 to 2; C beats A by 5 to 4"
    outcome = sl.compare_methods(election(CYCLE)).outcomes["condorcet"]
    assert (outcome.winners, outcome.cycle) == ((), ("A", "B", "C")) and circle in outcome.verdict
    outcome = sl.compare_methods(election(CYCLE + "; 10 D")).outcomes["condorcet"]
    assert outcome.winners == ("D",) and circle in outcome.verdict


def test_no_tie_is_broken_silently():
    methods = sl.compare_methods(election("2 A B; 2 B A"))
    assert methods.winners["condorcet"] == ()
    assert all(methods.outcomes[m].tied == ("A", "B") for m in ("plurality", "two-round", "borda"))
    assert "A and B tie on 2" in methods.outcomes["condorcet"].verdict
    assert "drawing lots" in methods.outcomes["stv"].verdict
    assert "depend on a lot" in methods.notes[0]
    rounds = sl.compare_methods(election("4 A; 3 B; 3 C B")).outcomes["two-round"]
    assert rounds.tied == ("A", "B") and rounds.working.shape[1] == 3


def test_the_scoring_of_short_ballots_can_change_the_borda_winner_and_is_noted():
    ballots = election("5 A; 4 B C A")
    winners = [sl.compare_methods(ballots, borda=b).winners["borda"] for b in ("zero", "average")]
    assert winners == [("A",), ("B",)]
    assert "if unranked share the rest, B wins" in sl.compare_methods(ballots).notes[0]


@pytest.mark.parametrize("seats", [1, 2, 5])
def test_write_ins_and_the_withdrawn_cannot_win(seats):
    ballots = election("9 Write-in A; 8 Gone B; 3 A; 1 C").without("Gone")
    methods = sl.compare_methods(ballots, seats)
    assert all(names and set(names) <= set("ABC") for names in methods.winners.values())
    assert "cannot win" in methods.notes[-1]


def test_a_lone_candidate_wins_everything():
    assert set(sl.compare_methods(election("2 A")).winners.values()) == {("A",)}


def test_independents_are_not_one_party_and_tied_seats_are_shared():
    ballots = election("50 A B; 10 B A; 20 C; 20 D")
    methods = sl.compare_methods(replace(ballots, parties=("Red", "Red", "Ind.", "Ind.")), 2)
    assert methods.parties["sntv"].to_dict() == {"Red": 1, "C (no party)": 0.5, "D (no party)": 0.5}
    assert methods.gallagher["block"] == pytest.approx(np.sqrt((40**2 + 20**2 + 20**2) / 2))
    assert methods.gallagher["sntv"] == pytest.approx(np.sqrt((10**2 + 5**2 + 5**2) / 2))
    assert all(map(is_independent, ["", "Non-Party", "Independent (Ind)", "IND"]))
    assert not any(map(is_independent, ["Independent Ireland", "Independence for Scotland"]))
    circling = sl.compare_methods(replace(election(CYCLE), parties=("x", "y", "z")))
    assert circling.gallagher.isna().tolist() == [False, False, False, True, False]


def test_a_count_can_be_given_and_its_settings_are_passed_on():
    ballots = election("2 A; 2 B; 2 C")
    count = sl.count(ballots, 1, lots=["C", "A"])
    assert sl.compare_methods(count).winners["stv"] == ("B",)
    made = sl.compare_methods(replace(ballots, seats=2), rules="meek", seed=3).count
    assert (made.seats, made.rules, made.seed) == (2, "meek", 3)


def test_mistakes_are_named():
    ballots = election(CYCLE)
    for message, mistake in {
        "needs Ballots": lambda: sl.compare_methods([["A"]]),
        "seats": lambda: sl.compare_methods(ballots, 0),
        "modified": lambda: sl.compare_methods(ballots, borda="nauru"),
        "its own seats": lambda: sl.compare_methods(sl.count(ballots, 1), 2),
        "no parties": lambda: sl.compare_methods(ballots).gallagher,
        "no method for 1 seat": lambda: sl.compare_methods(ballots).plot("block"),
    }.items():
        with pytest.raises(sl.InputError, match=message):
            mistake()


@pytest.mark.slow
@pytest.mark.parametrize("text", ["2 A", "1 A; 1 B; 1 C; 1 D", "3 Write-in; 1 A B"])
def test_odd_elections_can_be_charted(text):
    ballots = election(text)
    methods = sl.compare_methods(replace(ballots, parties=ballots.candidates))
    for kind in ("winners", "parties", "two-round", "borda", "condorcet"):
        check_still(methods.plot(kind).figure)
