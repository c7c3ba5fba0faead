"""What holds under every set of rules, on elections drawn at random."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stvlab as sl
from stvlab.counting.kernels import sort_by_choice
from stvlab.counting.rules import RULES
from stvlab.counting.rules.meek import MEEK_UNIT, share_out
from tests.counting.elections import election

NAMES = "ABCDEFG"
each_rule = pytest.mark.parametrize("rules", RULES)
rankings = st.lists(st.sampled_from(NAMES), min_size=1, unique=True)
groups = st.lists(
    st.tuples(rankings, st.integers(1, 5) | st.integers(1, 300)), min_size=1, max_size=12
)


def ballots_of(groups):
    return sl.Ballots.from_rankings(*zip(*groups, strict=True), candidates=list(NAMES))


@each_rule
@given(groups, st.integers(1, 8), rankings)
def test_votes_are_conserved_seats_are_filled_and_all_is_explained(rules, groups, seats, ranking):
    ballots, seats = ballots_of(groups), 1 if RULES[rules].one_seat else seats
    result = sl.count(ballots, seats, rules)
    assert len(set(result.elected)) == len(result.elected) == min(seats, len(NAMES))
    before = None
    for stage in result.stages:
        record = stage._record
        whole = record.votes.sum() + record.non_transferable + record.lost
        assert whole == ballots.total * record.words.scale
        assert record.votes.min() >= 0
        assert not record.votes[list(record.excluded)].any()
        assert stage.narration.endswith(".")
        assert stage.reasons
        if before is not None:
            givers, takers, amounts = record.flows.T
            change = np.zeros(len(NAMES) + 1, np.int64)
            np.add.at(change, takers, amounts)
            np.subtract.at(change, givers, amounts)
            change[record.givers[0]] -= record.lost - before.lost
            assert (before.votes + change[:-1]).tolist() == record.votes.tolist()
        before = record
    assert np.allclose(result.follow(ranking).shares.sum(), 1)


@each_rule
@given(groups, st.integers(1, 4), st.data())
def test_a_solid_coalition_of_k_quotas_wins_k_seats(rules, others, seats, data):
    seats = 1 if RULES[rules].one_seat else seats
    quotas = data.draw(st.integers(1, seats))
    slate = list(NAMES[: data.draw(st.integers(quotas, 5))])
    outside = sum(papers for _, papers in others)
    # The fewest papers that make that many quotas. Scotland's rounding can cost one more.
    spare = rules == "scottish" and quotas > 1
    size = next(n for n in range(10**6) if n >= quotas * ((n + outside) // (seats + 1) + 1) + spare)
    cuts = sorted(data.draw(st.lists(st.integers(0, size), max_size=4)))
    solid = [
        ([*data.draw(st.permutations(slate)), *data.draw(rankings)], int(papers))
        for papers in np.diff([0, *cuts, size])
        if papers
    ]
    result = sl.count(ballots_of([*others, *solid]), seats, rules)
    assert len(set(result.elected) & set(slate)) >= quotas


@pytest.mark.parametrize("rules", ["scottish", "meek"])
@given(groups, st.integers(1, 4))
def test_following_every_ballot_gives_the_totals(rules, groups, seats):
    result = sl.count(ballots_of(groups), seats, rules)
    held = sum(
        papers * result.follow(ranking).shares.reindex(list(NAMES), fill_value=0).to_numpy()
        for ranking, papers in groups
    )
    # A Scottish winner's papers also hold what rounding lost.
    assert (np.abs(held - result.totals.to_numpy()) <= result.lost.to_numpy() + 1e-7).all()


@pytest.mark.parametrize("rules", ["scottish", "meek"])
def test_twenty_million_papers_do_not_overflow(rules):
    text = "19{0} A B C; 1{0} D"
    small, large = (sl.count(election(text.format(z)), 3, rules) for z in ("000", "000000"))
    assert large.elected == small.elected == ("A", "B", "C")
    assert np.allclose(large.totals / 1000, small.totals, atol=3)


@given(groups, st.lists(st.booleans(), min_size=7, max_size=7))
def test_sorting_by_choice_matches_numpy(groups, continuing):
    table, continuing = ballots_of(groups).rankings, np.array(continuing)
    rows = np.arange(len(table), dtype=np.int32)[::-1].repeat(2)
    usable = np.append(continuing, False)[table[rows]]
    choices = np.where(usable.any(axis=1), table[rows, usable.argmax(axis=1)], 7)
    order, sizes = sort_by_choice(table, rows, continuing)
    assert order.tolist() == np.argsort(choices, kind="stable").tolist()
    assert sizes.tolist() == np.bincount(choices, minlength=8).tolist()


@given(groups, st.lists(st.integers(0, MEEK_UNIT), min_size=7, max_size=7))
def test_sharing_out_matches_numpy(groups, keep):
    ballots, keep = ballots_of(groups), np.array(keep)
    votes, weights = np.zeros(8, np.int64), np.full(len(ballots.counts), MEEK_UNIT)
    for choices in ballots.rankings.T:
        kept = -(-weights * np.append(keep, 0)[choices] // MEEK_UNIT)
        np.add.at(votes, choices, kept * ballots.counts)
        weights -= kept
    votes[-1] = weights @ ballots.counts
    assert share_out(ballots.rankings, ballots.counts, keep).tolist() == votes.tolist()
