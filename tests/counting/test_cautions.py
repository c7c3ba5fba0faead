"""Which rules apply, the order of the papers, and what a result says unasked."""

from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
from stvlab.counting import cautions
from stvlab.counting.mixing import plainly_sorted
from tests.counting.elections import election

PICNIC = election("30 A; 20 A B; 21 B; 29 C")
SORTED = "6 A B C; 6 A B D; 7 C; 6 D"


def said(result):
    return " ".join(result.notes)


def test_the_ballots_own_rules_are_used_unless_others_are_given():
    ballots = replace(PICNIC, rules="scottish")
    assert (sl.count(ballots, 2).rules, sl.count(ballots, 2).notes) == ("scottish", ())
    assert sl.count(ballots, 2, "meek").rules == "meek"
    assert next(sl.counting.steps(ballots, 2)).label == "Stage 1"
    with pytest.raises(sl.InputError, match="Unknown rules"):
        sl.count(replace(PICNIC, rules="dutch"), 2)


def test_assumed_rules_are_said_everywhere_with_whom_others_would_elect():
    result = sl.count(PICNIC, 2)
    for text in (repr(result), result._repr_html_(), result.to_html(), result.to_json()):
        assert "Irish rules were assumed" in text
        assert "Scottish rules would elect C in place of B" in text
    assert "Scottish rules elect the same" in said(sl.count(election("5 A; 2 B"), 1))
    assert "assumed" not in said(sl.count(PICNIC, 2, "irish"))
    assert result.what_if(seats=1).after.assumed
    assert not result.what_if(rules="irish").after.assumed


def test_rules_for_one_seat_give_way_to_more_seats_unless_they_were_asked_for():
    ballots = replace(PICNIC, rules="rcv")
    for result in (sl.count(ballots, 2), sl.count(ballots).what_if(seats=2).after):
        assert result.rules == "irish"
        assert "US runoff rules fill only one seat" in said(result)
    with pytest.raises(sl.InputError, match="fill one seat"):
        sl.count(ballots, rules="rcv").what_if(seats=2)


def test_further_counts_wait_until_the_notes_are_read(monkeypatch):
    made, recount = [], cautions.with_lots
    monkeypatch.setattr(cautions, "with_lots", lambda *a: made.append(1) or recount(*a))
    result = sl.count(PICNIC, 2)
    assert (result.elected, result.totals.shape[0], made) == (("A", "B"), 3, [])
    repr(result), (once := len(made)), repr(result)
    assert len(made) == once > 0


def test_a_sorted_file_is_mixed_whichever_way_up_it_is():
    down, up = (
        sl.Ballots.from_rankings(
            [g.split()[1:] for g in SORTED.split(";")[::step] for _ in range(int(g.split()[0]))]
        )
        for step in (1, -1)
    )
    winners = [[sl.count(b, 2, seed=seed).elected[1] for seed in range(12)] for b in (down, up)]
    assert winners[0] == winners[1]
    assert set(winners[0]) == {"C", "D"}
    notes = said(sl.count(down, 2))
    assert "sorted or grouped" in notes
    assert "mixed with seed 0" in notes
    assert "depend on the order of the papers" in notes
    kept = [sl.count(ballots, 2, mix=False) for ballots in (down, up)]
    assert [result.elected[1] for result in kept] == ["D", "C"]
    assert "in that order all the same" in said(kept[0])
    assert "sorted" not in said(sl.count(down, 2, "scottish"))


@pytest.mark.parametrize("size", [40, 500, 20_000])
def test_sorting_is_told_from_mixing(dublin_north, size):
    rng, papers = np.random.default_rng(size), dublin_north.rankings.repeat(dublin_north.counts, 0)
    mixes = [papers[rng.choice(len(papers), size)] for _ in range(40)]
    assert not any(map(plainly_sorted, mixes))
    for column in (0, 1):
        assert plainly_sorted(mixes[0][np.argsort(mixes[0][:, column], kind="stable")])


def test_added_papers_are_scattered_by_the_seed_and_the_others_keep_their_order():
    rng = np.random.default_rng(0)
    ballots = sl.Ballots.from_rankings(
        [[name] for name in rng.choice(["A", "B"], 200)], None, [*"ABC"]
    )
    places = []
    for seed in (0, 0, 1):
        after = sl.count(ballots, 2, seed=seed).what_if(add={("C",): 50}).after
        firsts = after.ballots.rankings[:, 0]
        assert firsts[firsts != 2].tolist() == ballots.rankings[:, 0].tolist()
        places.append(np.flatnonzero(firsts == 2).tolist())
    assert places[0] == places[1] != places[2]
    assert 90 < np.mean(places[0]) < 160


def test_luck_is_mentioned_only_if_it_decides_the_winners(dublin_north):
    result = sl.count(dublin_north)
    assert "depend on" not in said(result)
    close = result.what_if(add={("Clare Daly",): 1110})
    assert "depend on the order of the papers" in repr(close)
    decisive = sl.count(election("4 A; 3 B C; 3 C B"), 1, "scottish", lots=["B"])
    assert "depend on a lot: another draw elects B in place of C" in said(decisive)
    idle = sl.count(election("9 A; 8 B; 1 C; 1 D"), 1, "scottish")
    assert idle.lots
    assert "depend on" not in said(idle)


def test_a_reading_that_is_not_the_laws_is_pointed_out():
    rankings = [["A", None, "B"], ["B", {"A", "C"}], ["A"]]
    strict = sl.Ballots.from_rankings(rankings, gaps="stop")
    notes = said(sl.count(strict, 1, "portland"))
    assert "gaps='close'" in notes
    assert "overvotes='skip'" in notes
    assert sl.count(strict, 1, "scottish").notes == ()
