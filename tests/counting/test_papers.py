"""The count paper by paper, and its returning officer's questions, under every set of rules."""

import numpy as np
import pytest

import stvlab as sl
from stvlab.counting.charts.bars import BarChart
from stvlab.counting.charts.papers import PaperChart, initials
from stvlab.counting.officer import NO_ONE
from stvlab.counting.rules import RULES
from tests.counting.elections import election, seats_for
from tests.methods.random_elections import random_election

every_rule = pytest.mark.parametrize("rules", RULES)


def paper_counts(rules, elections):
    for seed in range(elections):
        ballots = random_election(seed, 7, 16)
        yield sl.count(ballots, seats_for(rules, 1 + seed % 4), rules, seed).papers()


def asked(text, seats, rules, kind, **options):
    questions = sl.count(election(text), seats, rules, **options).papers().questions()
    return [question for question in questions if question.kind == kind]


@every_rule
@pytest.mark.slow
def test_each_paper_stays_one_vote_and_the_piles_add_up_to_the_count(rules):
    for papers in paper_counts(rules, 20):
        for desk, stage in zip(papers.desks, papers.count.stages, strict=True):
            worth, piles = np.zeros(len(papers.choices)), np.zeros(len(desk.votes))
            for card in desk.cards:
                assert card.holder in [*papers.choices[card.paper], -1]
                worth[card.paper] += card.value
                piles[card.holder] += card.value
            np.testing.assert_allclose(worth, 1)
            # Winners' cards hold what rounding lost, and the Senate rounds each transfer down.
            whole = RULES[rules].order_matters or RULES[rules].one_seat or rules == "meek"
            same = np.append(stage.status == "continuing", False) | whole
            over = (piles - desk.votes)[same]
            assert (over > -1e-6).all()
            assert (over < (stage.number if rules == "senate" else 1e-6)).all()


def test_an_irish_surplus_takes_the_top_papers_and_sets_aside_what_cannot_move():
    def after_surplus(text):
        count = sl.count(election(text, in_order=True), 2, "irish", mix=False)
        return count.papers().places.query("stage == 2").pile.tolist()

    assert after_surplus("7 A B; 2 B; 3 C")[:7] == [*"AAAAABB"]
    assert after_surplus("1 A B; 6 A; 2 B; 3 C")[:7] == [*"BAAAAA", "Non-transferable"]


def test_a_large_election_is_sampled_by_the_seed_and_says_so(dublin_north):
    ballots = dublin_north.sample(500)
    first, again, other = (sl.count(ballots, seed=seed).papers(30) for seed in (1, 1, 2))
    assert first.rankings == again.rankings != other.rankings
    assert "sample of 30 of the 500 papers (seed 1)" in first.note and first.note in repr(first)
    assert first.count.seats == 4 and first.note in first.plot().caption
    whole = sl.count(ballots.sample(72))
    assert whole.papers(30).count is whole and not whole.papers().note
    with pytest.raises(sl.InputError, match="sample"):
        whole.papers(73)


@every_rule
def test_only_what_the_rules_allow_is_right_and_every_answer_gets_a_reason(rules):
    for papers in paper_counts(rules, 12):
        count, (quota, *middle, result) = papers.count, papers.questions(None)
        assert quota.check(quota.answer).right and quota.desk.quota is None
        assert float(quota.answer) == pytest.approx(count.stages[0].quota, abs=0.0051)
        for miss in (-1, -0.02, 0.02, 1):
            right, why = quota.check(float(quota.answer) + miss)
            assert not right and why
        for question in middle:
            rulings = {option: question.check(option) for option in question.options}
            right = {question.options[o] for o, ruling in rulings.items() if ruling.right}
            assert rulings[question.answer].right and all(r.why for r in rulings.values())
            if question.kind == "next":
                stage = count.stages[question.desk.number]
                tied = {n for lot in stage.lots if lot.purpose == stage.action for n in lot.tied}
                assert right == (set(stage.givers) | tied) & set(question.options.values())
            else:
                after = papers.desks[question.desk.number - 1].cards_of(question.paper - 1)
                [taker] = right
                assert (count.ballots.numbers([taker])[0] if taker else -1) in [c[1] for c in after]
        news = " ".join(question.news for question in [*middle, result])
        assert all(stage.narration in news for stage in count.stages)
        assert sum(q.kind == "next" for q in middle) >= sum(bool(s.excluded) for s in count.stages)
        assert all(name in result.prompt for name in count.elected)


@pytest.mark.parametrize(
    ("rules", "answer", "told"),
    [
        ("irish", 10, "3 candidates could each have 10 of the 31"),
        ("irish", "10,5", "whole votes"),
        ("irish", 15.5, "shares all the papers"),
        ("scottish", 12, "more than is needed"),
        ("ers97", 10.33, "round up"),
        ("meek", 11, "keep the fraction"),
        ("irish", "eleven", "in figures"),
        ("irish", "nan", "in figures"),
    ],
)
def test_a_wrong_quota_is_diagnosed(rules, answer, told):
    [question] = asked("15 A B; 9 B; 7 C", 2, rules, "quota")
    right, why = question.check(answer)
    assert not right and told in why


def test_a_wrong_move_is_diagnosed():
    first, *_ = asked("15 A B; 8 B; 7 C", 2, "scottish", "next")
    assert "surplus of A must move first" in first.check("Exclude C").why
    first, *_ = asked("12 A B; 8 B; 7 C; 3 D", 2, "irish", "next")
    assert "could elect nobody" in first.check("Move the surplus of A").why
    assert "C (7) is not last" in first.check("Exclude C").why
    first, *_ = asked("12 A; 11 B; 4 C; 3 D", 3, "scottish", "next")
    assert "wait its turn" in first.check("Move the surplus of B").why
    first, *_ = asked("3 A; 2 B; 2 C", 1, "irv", "next", lots=["B"])
    right, why = first.check("Exclude C")
    assert right and "the lot falls on B" in why
    _, second, *_ = asked("6 A; 4 B; 3 C; 1 D C", 1, "scottish", "next")
    right, why = second.check("Exclude B")
    assert not right and "level with C" in why and "stage 1" in why
    first, *_ = asked("4 Write-in; 3 A; 2 B", 1, "irish", "next")
    assert first.answer == "Exclude Write-in" and not first.check("Exclude B").right


def test_a_misplaced_paper_is_diagnosed():
    text = "10 A; 5 B; 4 C; 2 D E A B C; 1 E; 5 F"
    first, second, *_ = asked(text, 2, "scottish", "paper")
    assert first.answer == NO_ONE and "did not rank B" in first.check("B").why
    assert second.answer == "B" and "E is out and A is already elected" in second.check("B").why
    told = {"D": "leaving D", "E": "E is out", "A": "already elected", "C": "a higher choice"}
    for answer, why in (told | {NO_ONE: "still has"}).items():
        assert why in second.check(answer).why
    with pytest.raises(sl.InputError, match="answer"):
        second.check("Z")


def test_a_full_pile_that_can_still_take_a_paper_is_explained():
    *_, last = asked("5 A; 4 B; 3 C A B", 1, "scottish", "paper")
    assert "middle of a transfer" in last.check("B").why
    shared = [q for q in asked("9 A; 6 B; 2 C A B; 5 D", 2, "meek", "paper") if q.answer == "A"]
    assert "takes a share" in shared[0].check("B").why


def test_the_number_of_papers_asked_about_can_be_chosen():
    papers = sl.count(election("7 A; 6 B; 4 C B; 1 C A"), 1).papers()
    answers = [[q.answer for q in papers.questions(n) if q.paper] for n in (0, 2, None)]
    assert [sorted(each) for each in answers] == [[], ["A", "B"], [*"ABBBB"]]


@pytest.mark.parametrize("rules", ["irish", "meek", "senate"])
@pytest.mark.slow
def test_every_card_lies_inside_its_own_pile_and_on_no_other(rules, dublin_north):
    papers = sl.count(dublin_north.sample(72), rules=rules).papers()
    drawn, names = PaperChart(papers), [*dublin_north.candidates, ""]
    for question in list(papers.questions(1))[::2]:
        drawn.draw(question.desk)
        data = drawn.figure.select_one({"name": "cards"}).data
        places = list(zip(data["x"], data["y"], strict=True))
        assert len(set(places)) == 72
        holders = [names[card.holder] for card in question.desk.cards if not card.kept]
        assert [drawn.pile_at(*place) for place in places] == holders


def test_initials_differ():
    assert initials(["Pie", "Pizza", "Pi", "A", "!"]) == ["Pi", "Pz", "P2", "A", "?"]


def test_a_transfer_slides_from_the_givers_bar():
    bars = BarChart(sl.count(election("5 A; 4 B; 2 C B; 1 C A"), 1))
    bars.draw(2)
    data = bars.figure.select_one({"name": "segments"}).data
    rows = zip(*(data[c] for c in ("row_from", "left_from", "right_from", "row")), strict=True)
    assert [row for row in rows if row[0] != row[3]] == [(2, 0, 1, 0), (2, 1, 3, 1)]
    assert len(set(data["key"])) == len(data["key"])
