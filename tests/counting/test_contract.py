"""What holds under every set of rules that is found, mostly on elections drawn at random."""

import inspect
import math
import pickle
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import stvlab as sl
from stvlab.counting.kernels import sort_by_choice
from stvlab.counting.rules import RULES
from stvlab.counting.rules.meek import MEEK_UNIT, share_out
from tests.counting.elections import SEVERAL_SEATS, election, seats_for, why
from tests.environment import ROOT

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
@pytest.mark.slow
def test_votes_are_conserved_seats_are_filled_and_all_is_explained(rules, groups, seats, ranking):
    ballots, seats = ballots_of(groups), seats_for(rules, seats)
    result = sl.count(ballots, seats, rules)
    assert len(set(result.elected)) == len(result.elected) == min(seats, len(NAMES))
    before = None
    for stage in result.stages:
        record = stage.record
        whole = record.votes.sum() + record.non_transferable + record.lost
        assert whole == ballots.total * record.words.scale
        assert record.votes.min() >= 0
        if stage is not result.stages[-1] and result.stages[stage.number].givers != stage.givers:
            assert not stage.totals[stage.status == "excluded"].any()
        assert stage.narration.endswith(".")
        assert stage.reasons
        if before is not None:
            givers, takers, amounts = record.flows.T
            change = np.zeros(len(NAMES) + 1, np.int64)
            np.add.at(change, takers, amounts)
            np.subtract.at(change, givers, amounts)
            lost = before.votes + change[:-1] - record.votes
            assert lost[list(record.givers)].sum() == record.lost - before.lost
            assert not np.delete(lost, record.givers).any()
            assert change[-1] == record.non_transferable - before.non_transferable
        before = record
    shares = result.follow(ranking).shares
    assert np.allclose(shares.sum(), 1)
    assert shares.min(axis=None) >= 0


NUMBER = r"\d[\d,]*(?:\.\d+)?"
SUM = re.compile(
    rf"(⌊?{NUMBER}(?: of surplus|⌋)?(?: [-−+×÷] {NUMBER}(?: of surplus|⌋)?)+) = ({NUMBER})(%?)"
)
PART = re.compile(rf"({NUMBER}) (to \w+|lost to rounding|gained by rounding)")
MOVING = re.compile(
    rf"(?:surplus of [^=]+= |The |once |pass(?:es)? on )({NUMBER})(?: votes?| of their|\. )"
)


def figure(text):
    return Fraction(text.replace(",", ""))


def evaluate(expression):
    """Left to right, as every sum is written. Floor brackets close round all that precedes."""
    first, *rest = re.findall(rf"{NUMBER}|[−+×÷⌋]", expression)
    value, tokens = figure(first), iter(rest)
    for sign in tokens:
        if sign == "⌋":
            value = math.floor(value)
        else:
            term = figure(next(tokens))
            value = (
                value / term
                if sign == "÷"
                else {"+": value + term, "−": value - term}.get(sign, value * term)
            )
    return value


def check_sentences(result):
    """Every sum is right, every transfer's parts make its whole, and all are on the sheet."""
    decimals = RULES[result.rules].decimals
    shown = 0.0101 if decimals > 5 else 1e-9  # finer arithmetic is rounded in sentences
    for before, stage in zip([result.stages[0], *result.stages], result.stages, strict=False):
        text = stage.narration
        for expression, answer, percent in SUM.findall(f"{text} {why(stage)}"):
            cut = 10.0 ** -min(decimals or 6, 2 if decimals > 5 else 6) if "÷" in expression else 0
            error = evaluate(expression) * (100 if percent else 1) - figure(answer)
            assert abs(error) <= (0.05001 if percent else cut), (expression, answer)
        for name, votes in re.findall(rf"\b([A-G]) \(({NUMBER})\)", text):
            on_sheet = (before if name in stage.excluded else stage).totals[name]
            assert abs(figure(votes) - on_sheet) <= shown, text
        told = dict.fromkeys([*NAMES, "others", "nobody", "rounding"], Fraction())
        for opening, parts in re.findall(r"([^:]*): (.*?)\.(?: |$)", text):
            signed = [
                (place.split()[-1], figure(votes) * (-1 if "gained" in place else 1))
                for votes, place in PART.findall(parts)
            ]
            assert sum(votes for _, votes in signed) == figure(MOVING.findall(opening)[-1]), text
            for place, votes in signed:
                told[place] += votes
        if stage is not before:
            gains = (stage.totals - before.totals).drop(list(stage.givers))
            if stage.keep_factors is not None and stage.action == "surplus":
                gains = gains[before.status != "elected"]
            near = lambda votes: pytest.approx(votes, abs=shown)  # noqa: E731
            assert told["nobody"] == near(stage.non_transferable - before.non_transferable), text
            assert told["rounding"] == near(stage.lost - before.lost), text
            named = [name for name in NAMES if told[name]]
            assert sum(told[n] for n in [*named, "others"]) == pytest.approx(
                gains.sum(), abs=2 * shown
            )
            if len(stage.givers) == 1 or not told["others"]:
                assert [told[name] for name in named] == near(gains[named].tolist()), text
        if found := re.search(rf"pass on ({NUMBER}) vote.*their surplus of (.*?)\.(?: |$)", text):
            terms = re.findall(rf"(less )?({NUMBER})", found[2])
            total = sum(figure(votes) * (-1 if less else 1) for less, votes in terms)
            assert total == figure(found[1]), text
            waiting = (before.totals - before.quota)[before.status == "elected"].sum()
            assert abs(figure(terms[0][1]) - waiting) <= shown, text


@pytest.mark.slow
@each_rule
@given(groups, st.integers(1, 5))
def test_the_numbers_in_sentences_add_up_and_match_the_sheet(rules, groups, seats):
    check_sentences(sl.count(ballots_of(groups), seats_for(rules, seats), rules))


@pytest.mark.slow
@each_rule
@given(groups, st.integers(1, 6))
def test_pooled_write_ins_go_out_first_and_never_win(rules, groups, seats):
    ballots = replace(ballots_of(groups), candidates=("Write-in 1", "Write-in 2", *NAMES[2:]))
    result = sl.count(ballots, seats := seats_for(rules, seats), rules)
    assert len(set(result.elected) - set(ballots.write_ins)) == len(result.elected) == min(seats, 5)
    for stage in result.stages:
        if set(stage.excluded) - set(ballots.write_ins):
            assert (stage.status[list(ballots.write_ins)] == "excluded").all()
        elif stage.excluded:
            assert "cannot win" in why(stage) or "together" in why(stage)


@each_rule
@pytest.mark.slow
def test_sentences_add_up_on_real_ballots(rules, dublin_north):
    seven = dublin_north.without(dublin_north.first_preferences.nsmallest(5).index)
    result = sl.count(replace(seven, candidates=tuple(NAMES)), seats_for(rules, 4), rules)
    check_sentences(result)
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


@each_rule
def test_the_rules_describe_themselves_and_nothing_else_names_them(rules):
    chosen = RULES[rules]
    assert chosen.description.endswith(".")
    assert len(chosen.description) <= 100
    assert [other.title for other in RULES.values()].count(chosen.title) == 1
    assert set(chosen.reading) <= set(inspect.signature(sl.read_ballots).parameters)
    branch = re.compile(rf"""(==|!=|\bin [({{\[].*|RULES\[) ?["']{rules}["']""")
    folders = ["stvlab/counting", "stvlab/cli", "stvlab/inference", "widgets/stvlab_widgets"]
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    assert [file.name for file in files if branch.search(file.read_text("utf-8"))] == []


def test_one_set_of_rules_is_assumed():
    assert sum(rules.assumed for rules in RULES.values()) == 1


def rounding(rules, papers):
    """The most whole votes that rounding can lose in passing on one surplus."""
    chosen = RULES[rules]
    if chosen.order_matters or chosen.decimals >= 9:
        return 0
    return math.ceil(2 * papers / 10**chosen.decimals) if chosen.decimals else len(NAMES) ** 2


@pytest.mark.slow
@each_rule
@given(groups, st.integers(1, 4), st.data())
def test_a_solid_coalition_of_k_quotas_wins_k_seats(rules, others, seats, data):
    seats = seats_for(rules, seats)
    quotas = data.draw(st.integers(1, seats))
    slate = list(NAMES[: data.draw(st.integers(quotas, 5))])
    outside = sum(papers for _, papers in others)
    # The fewest papers that make that many quotas, and what rounding a surplus can cost.
    spare = rounding(rules, (outside + 50) * (seats + 1)) * (quotas - 1)
    size = next(n for n in range(10**6) if n >= quotas * ((n + outside) // (seats + 1) + 1) + spare)
    cuts = sorted(data.draw(st.lists(st.integers(0, size), max_size=4)))
    solid = [
        ([*data.draw(st.permutations(slate)), *data.draw(rankings)], int(papers))
        for papers in np.diff([0, *cuts, size])
        if papers
    ]
    result = sl.count(ballots_of([*others, *solid]), seats, rules)
    # Giving papers of unequal values one new value can hand a coalition's surplus to others.
    assume(quotas == 1 or not any("whatever it was worth" in why(s) for s in result.stages))
    assert len(set(result.elected) & set(slate)) >= quotas


@pytest.mark.slow
@pytest.mark.parametrize("rules", [name for name in RULES if not RULES[name].order_matters])
@given(groups, st.integers(1, 4))
def test_following_every_ballot_gives_the_totals(rules, groups, seats):
    result = sl.count(ballots_of(groups), seats_for(rules, seats), rules)
    held = sum(
        papers * result.follow(ranking).shares.reindex(list(NAMES), fill_value=0).to_numpy()
        for ranking, papers in groups
    )
    errors = np.abs(held - result.totals.to_numpy()) - 1e-7
    if RULES[rules].decimals:
        # A winner's papers also hold what their surplus lost or set aside; the others' are exact.
        won = np.column_stack([stage.status == "elected" for stage in result.stages])
        last_batch = any("examined" in stage.narration for stage in result.stages)
        unused = (result.lost + last_batch * result.non_transferable).to_numpy()
        assert (errors <= won * unused).all()
    else:
        # Each count rounds a gain down by less than a vote.
        racing = np.column_stack([stage.status != "elected" for stage in result.stages])
        assert (errors * racing < np.arange(len(result.stages)) * result.lost.any() + 1).all()


@pytest.mark.parametrize("rules", [name for name in SEVERAL_SEATS if not RULES[name].order_matters])
def test_twenty_million_papers_do_not_overflow(rules):
    text = "19{0} A B C; 1{0} D"
    small, large = (sl.count(election(text.format(z)), 3, rules) for z in ("000", "000000"))
    assert large.elected == small.elected == ("A", "B", "C")
    assert np.allclose(large.totals / 1000, small.totals, atol=max(3, rounding(rules, 19_000)))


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
