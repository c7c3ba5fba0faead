"""Answers as learners write them: right by another method, or wrong in a plausible way."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, special

from stvlab.exercises import check
from stvlab.exercises.exercise import all_exercises, find


def surplus_by_fractions(heaps, surplus):
    heaps = heaps.tolist()
    due = [Fraction(heap * min(surplus, sum(heaps)), sum(heaps)) for heap in heaps]
    papers = [math.floor(share) for share in due]
    while sum(papers) < sum(due):
        papers[max(range(len(due)), key=lambda c: due[c] - papers[c])] += 1
    return papers


def surplus_in_pandas(heaps, surplus):
    due = pd.Series(heaps) * min(1, surplus / heaps.sum())
    papers = due // 1
    papers[(due - papers).nlargest(round(due.sum() - papers.sum())).index] += 1
    return papers


def meek_in_place(keep, votes, elected, seats):
    for c in range(len(keep)):
        if elected[c]:
            keep[c] = min(1, keep[c] * sum(votes) / (seats + 1) / votes[c])
    return keep


def runoff_to_a_majority(rankings, counts):
    papers = dict(zip(rankings, counts, strict=True))
    out = ""
    while True:
        votes = Counter()
        for ranking, number in papers.items():
            if left := ranking.lstrip(out):
                votes[left[0]] += number
        (leader, most), *_ = votes.most_common()
        if 2 * most > votes.total():
            return leader
        out += votes.most_common()[-1][0]


def runoff_in_pandas(rankings, counts):
    papers = pd.DataFrame({"ranking": rankings, "voters": counts})
    while len(votes := papers.groupby(papers.ranking.str[0]).voters.sum()) > 1:
        papers["ranking"] = papers.ranking.str.replace(votes.idxmin(), "")
    return votes.index[0]


def mm_by_loops(picked, on_offer, weights, support):
    new = []
    for j in range(len(support)):
        wins = sum(w * row[j] for w, row in zip(weights, picked, strict=True))
        new.append(
            wins
            / sum(w * row[j] / (row @ support) for w, row in zip(weights, on_offer, strict=True))
        )
    return [x / sum(new) for x in new]


def slope_by_differences(support, pick, alpha):
    up, down = (np.log(support[pick] ** a / sum(support**a)) for a in (alpha + 1e-5, alpha - 1e-5))
    return (up - down) / 2e-5


def p_value_by_loops(observed, simulated):
    centre = [sum(column) / len(column) for column in simulated.T]
    real, *gaps = (sum(abs(election - centre)) for election in [observed, *simulated])
    return len([gap for gap in gaps if gap >= real]) / len(gaps)


def p_value_in_pandas(observed, simulated):
    frame = pd.DataFrame(simulated)
    gaps = (frame - frame.mean()).abs().mean(axis="columns")
    return gaps.ge((frame.mean() - observed).abs().mean()).mean()


def labels_by_loops(labels, choice, chances, prior):
    others = Counter(label for place, label in enumerate(labels) if place != choice)
    weights = [(others[k] + prior) * chance for k, chance in enumerate(chances)]
    return tuple(weight / sum(weights) for weight in weights)


def scaling_in_pandas(table, before, after):
    frame = pd.DataFrame(table)
    frame = frame.mul(after / frame.sum())
    return frame.mul(before / frame.sum(axis=1), axis=0)


def em_by_recursion(share, sincere, tactical, steps):
    new = np.mean(1 - (1 - share) * sincere / (share * tactical + (1 - share) * sincere))
    return em_by_recursion(new, sincere, tactical, steps - 1) if steps else share


def law_by_counting(ranks):
    ranks, order = list(ranks), []
    while ranks.count(len(order) + 1) == 1:
        order.append(ranks.index(len(order) + 1))
    return np.array(order)


def scaled(x):
    return x / x.sum(axis=-1, keepdims=True)


RIGHT = {
    "droop_quota": [
        lambda n, s: math.floor(n / (s + 1)) + 1,
        lambda n, s: np.floor(n / (s + 1) + 1),
        lambda n, s: math.ceil((n + 1) / (s + 1)),
    ],
    "next_choice": [
        lambda r, c: min(set(r) & set(c), key=r.index, default="nobody"),
        lambda r, c: np.append(np.array(r)[np.isin(r, c)], "nobody")[0],
    ],
    "share_surplus": [surplus_by_fractions, surplus_in_pandas],
    "transfer_value": [
        lambda v, t, q: v * (1 - q / t),
        lambda v, t, q: Fraction(v) * Fraction(t - q, t),
    ],
    "meek_update": [
        meek_in_place,
        lambda k, v, e, s: pd.Series(k).mask(e, k * v.sum() / (s + 1) / v),
    ],
    "runoff_winner": [runoff_to_a_majority, runoff_in_pandas],
    "second_choices": [
        lambda p, first: [0 if j == first else x / (1 - p[first]) for j, x in enumerate(p)],
        lambda p, first: np.insert(scaled(np.delete(p, first)), first, 0),
    ],
    "ranking_chance": [
        lambda r, p: math.prod(p[j] / np.delete(p, r[:t]).sum() for t, j in enumerate(r)),
        lambda r, p: np.exp(sum(np.log(p[j] / (1 - p[r[:t]].sum())) for t, j in enumerate(r))),
    ],
    "weighted_mm_step": [mm_by_loops],
    "damped_chances": [
        lambda p, a: special.softmax(a * np.log(p)),
        lambda p, a: [x**a / sum(y**a for y in p) for x in p],
    ],
    "benter_chance": [
        lambda r, p, a: math.prod(
            1 / sum((np.delete(p, r[:t]) / p[j]) ** a[t]) for t, j in enumerate(r)
        )
    ],
    "damping_slope": [
        slope_by_differences,
        lambda p, j, a: np.average(np.log(p[j] / p), weights=p**a),
    ],
    "new_weights": [
        lambda shares, n: np.repeat(shares, n, axis=0).mean(axis=0),
        lambda shares, n: pd.DataFrame(shares).mul(n, axis=0).sum() / sum(n),
    ],
    "climb_limit": [
        lambda a, b, c: (a * c - b * b) / (a - 2 * b + c),
        lambda a, b, c: b + sum((c - b) * ((c - b) / (b - a)) ** i for i in range(400)),
    ],
    "bloc_e_step": [
        lambda logs, w: special.softmax(logs + np.log(w), axis=1),
        lambda logs, w: [scaled(w * np.exp(row - row[0])) for row in logs],
    ],
    "bic": [lambda loglik, p, n: math.log(n**p) - 2 * loglik],
    "benter_parameters": [lambda k, n: k * n + n - 3],
    "predictive_p_value": [p_value_by_loops, p_value_in_pandas],
    "odds_ratio": [lambda b, change: math.exp(b) ** change],
    "gate": [lambda b, x: [special.softmax(b @ voter) for voter in x]],
    "gate_slope": [lambda r, p, x: sum(map(np.outer, r - p, x))],
    "blended_chance": [lambda m, q: math.prod(np.average(row, weights=m) for row in q)],
    "acceptance_chance": [
        lambda here, there, out, back: min(1, math.exp(there + back - here - out))
    ],
    "label_chances": [labels_by_loops],
    "map_support": [
        lambda z, c, b: special.softmax(b - np.linalg.norm(c - z, axis=1) ** 2 / len(z))
    ],
    "axis_shares": [
        lambda c: scaled(linalg.svdvals(c - c.mean(axis=0)) ** 2),
        lambda c: sorted(scaled(np.linalg.eigvals(pd.DataFrame(c).cov())), reverse=True),
    ],
    "align": [
        lambda x, y: x @ linalg.orthogonal_procrustes(x, y)[0],
        lambda x, y: x @ linalg.polar(x.T @ y)[0],
    ],
    "expected_votes": [lambda n, m: sum(votes * row for votes, row in zip(n, m, strict=True))],
    "fewest_loyal": [lambda before, after, n: after - min(after, n - before)],
    "scaling_round": [scaling_in_pandas],
    "pooled_rates": [lambda tables: scaled(tables.mean(axis=0))],
    "tactical_chances": [lambda u, viable: special.softmax(np.where(viable, u, -np.inf))],
    "tactical_posterior": [lambda prior, s, t: 1 / (1 + (1 - prior) / prior * s / t)],
    "tactical_share_by_em": [em_by_recursion],
    "valid_share": [lambda ballots: 1 / (1 + ballots.report.dropped / ballots.total)],
    "order_from_ranks": [
        lambda ranks: [list(ranks).index(rank) for rank in range(1, max(ranks) + 1)],
        lambda ranks: pd.Series(ranks)[ranks > 0].sort_values().index,
    ],
    "as_the_law_reads": [law_by_counting],
}


@pytest.mark.parametrize(("name", "answer"), [(n, a) for n in RIGHT for a in RIGHT[n]])
@pytest.mark.slow
def test_a_right_answer_by_another_method_passes(name, answer):
    feedback = check(name, answer)
    assert feedback.passed, feedback


def underflowing_and_unweighted(logs, weights):
    return scaled(np.exp(logs))


# None of these is a listed mistake to the letter: each agrees with one on some inputs only.
EXPLAINED = [
    ("droop_quota", lambda n, s: round(n / (s + 1) + 1), "nearest whole number"),
    ("droop_quota", lambda n, s: n // s if n < 5000 else 0, "Hare"),
    ("next_choice", lambda r, c: r[1] if len(r) > 1 else "nobody", "second name"),
    ("next_choice", lambda r, c: next((n for n in c if n in r), None), "their order"),
    ("share_surplus", lambda heaps, s: heaps * s // heaps.sum(), "Rounding down"),
    ("share_surplus", lambda heaps, s: heaps * s / heaps.sum(), "cannot be cut up"),
    ("share_surplus", lambda heaps, s: np.round(heaps * s / heaps.sum()), "nearest paper"),
    (
        "meek_update",
        lambda k, v, e, s: np.minimum(1, k * v.sum() / (s + 1) / v),
        "Only the elected",
    ),
    ("bloc_e_step", underflowing_and_unweighted, "Multiply by the weights"),
    ("damping_slope", lambda *a: find("damping_slope").solution(*a) * 1.001, "close on every"),
]


@pytest.mark.parametrize(("name", "answer", "words"), EXPLAINED)
def test_a_mistake_is_named_when_it_explains_the_failing_input(name, answer, words):
    feedback = check(name, answer)
    assert feedback.status == "mistake"
    assert words in feedback.message


def borda_winner(rankings, counts):
    points = Counter()
    for ranking, papers in zip(rankings, counts, strict=True):
        points.update({name: papers * (5 - place) for place, name in enumerate(ranking)})
    return points.most_common()[0][0]


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("droop_quota", lambda n, s: n),
        ("droop_quota", lambda n, s: n // 2),
        ("next_choice", lambda r, c: "A"),
        ("runoff_winner", lambda r, c: "A"),
        ("runoff_winner", borda_winner),
        ("benter_parameters", lambda k, n: k * n + 1),
        ("predictive_p_value", lambda observed, simulated: 0.0),
        ("predictive_p_value", lambda observed, simulated: 1.0),
        ("ranking_chance", lambda r, p: 0.0),
    ],
)
def test_a_chance_likeness_to_a_mistake_is_not_named(name, answer):
    assert check(name, answer).status == "wrong"


def test_complex_numbers_pass_only_if_they_are_real():
    def shares(positions):
        return np.sort(scaled(np.linalg.eigvalsh(np.cov(positions.T))))[::-1]

    assert check("axis_shares", lambda positions: shares(positions) + 0j).passed
    assert not check("axis_shares", lambda positions: shares(positions) + 0.1j).passed


def test_one_parameter_too_many_is_blamed_on_neither_of_its_causes():
    weights = check("benter_parameters", lambda k, n: k + k * (n - 1) + n - 2)
    damping = check("benter_parameters", lambda k, n: k - 1 + k * (n - 1) + n - 1)
    assert weights == damping
    assert "may be the weights" in weights.message
    assert "or the damping" in weights.message


def test_neither_of_two_mistakes_that_both_fit_is_named(monkeypatch):
    mistakes = {(lambda n, s: n // s): "This one.", (lambda n, s: int(n / s)): "That one."}
    monkeypatch.setitem(
        all_exercises(), "droop_quota", replace(find("droop_quota"), mistakes=mistakes)
    )
    assert check("droop_quota", lambda n, s: n // s).status == "wrong"
