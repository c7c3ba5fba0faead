"""Lesson 6: criteria and predictive checks."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Answer, Input


def bic(loglik: float, parameters: int, ballots: int) -> float:
    return -2 * loglik + parameters * np.log(ballots)


def benter_parameters(blocs: int, candidates: int) -> int:
    weights = blocs - 1
    supports = blocs * (candidates - 1)
    damping = candidates - 2
    return weights + supports + damping


def predictive_p_value(observed: Array, simulated: Array) -> float:
    centre = simulated.mean(axis=0)
    real_gap = np.abs(observed - centre).mean()
    simulated_gaps = np.abs(simulated - centre).mean(axis=1)
    return np.mean(simulated_gaps >= real_gap)


def _wrong_tail(observed: Array, simulated: Array) -> float:
    return 1 - predictive_p_value(observed, simulated)


def _distance_from_the_real_one(observed: Array, simulated: Array) -> float:
    real_gap = np.abs(observed - simulated.mean(axis=0)).mean()
    return np.mean(np.abs(simulated - observed).mean(axis=1) >= real_gap)


def _checks() -> list[Input]:
    rng = np.random.default_rng(6)
    # Eighths are exact in binary, so every method finds this tie.
    tied = np.array([[4, 4], [5, 3], [3, 5], [6, 2], [2, 6], [4, 4], [4, 4], [4, 4]]) / 8
    drawn = [
        (np.array(observed), rng.dirichlet([50, 30, 20], elections))
        for observed, elections in [
            ([0.55, 0.27, 0.18], 5),
            ([0.5, 0.33, 0.17], 40),
            ([0.3, 0.4, 0.3], 20),
        ]
    ]
    return [*drawn, (tied[1], tied)]


def _with_gap(gap: Answer, centre: Answer = np.mean) -> Answer:
    """The p-value, given how to turn rows of differences into gaps."""

    def p_value(observed: Array, simulated: Array) -> float:
        gaps = gap(np.vstack([observed, simulated]) - centre(simulated, axis=0))
        return np.mean(gaps[1:] >= gaps[0])

    return p_value


def _mean_gap(differences: Array) -> Array:
    return np.abs(differences).mean(axis=1)


def _ties_left_out(observed: Array, simulated: Array) -> float:
    return 1 - _with_gap(lambda differences: -_mean_gap(differences))(observed, simulated)


def _draw_fit(rng: Generator) -> Input:
    return draws.number(rng, -9000, -20), draws.whole(rng, 1, 80), draws.whole(rng, 10, 60_000)


def _draw_check(rng: Generator) -> Input | None:
    size = draws.whole(rng, 3, 5)
    elections = rng.dirichlet(10 + 60 * draws.shares(rng, size), draws.whole(rng, 7, 24)).round(3)
    gaps = _mean_gap(elections - elections[1:].mean(axis=0))
    # In a near tie, the order of the arithmetic would decide.
    return (elections[0], elections[1:]) if np.abs(gaps[1:] - gaps[0]).min() > 1e-6 else None


EXERCISES = [
    Exercise(
        bic,
        lambda: [(-100.0, 5, 50), (-9078.5, 69, 1000), (-20.0, 2, 12)],
        {
            lambda loglik, p, m: -2 * loglik + 2 * p: "That is AIC. BIC's charge for a parameter "
            "grows with the number of ballots.",
            lambda loglik, p, m: 2 * loglik - p * np.log(m): "That is minus BIC, which some papers "
            "print. Here smaller is better.",
            lambda loglik, p, m: (
                -2 * loglik + p * np.log10(m)
            ): "Use the natural logarithm, np.log.",
            lambda loglik, p, m: -2 * loglik + 2 * p * np.log(m): (
                "The logarithm takes the place of AIC's second 2. You have kept both."
            ),
            lambda loglik, p, m: -loglik + p * np.log(m): (
                "The log-likelihood still counts twice, as in AIC."
            ),
            lambda loglik, p, m: 2 * loglik + p * np.log(m): (
                "The log-likelihood needs its minus sign: a better fit must lower BIC."
            ),
            lambda loglik, p, m: (
                -2 * loglik - p * np.log(m)
            ): "That rewards parameters. Add the charge.",
            lambda loglik, p, m: -2 * loglik + m * np.log(p): (
                "The two are swapped: take the logarithm of the ballots."
            ),
            lambda loglik, p, m: -2 * loglik + p * m: (
                "The charge grows with the logarithm of the number of ballots."
            ),
            lambda loglik, p, m: -2 * loglik + np.log(m): (
                "That is the charge for one parameter. Multiply by their number."
            ),
            lambda loglik, p, m: -2 * loglik + p * np.log2(m): (
                "That is the logarithm to base 2. Use the natural one, np.log."
            ),
        },
        ("Only the charge for each parameter changes.", "Replace the second 2 by np.log(ballots)."),
        draw=_draw_fit,
        starter="return -2 * loglik + 2 * parameters",
    ),
    Exercise(
        benter_parameters,
        lambda: [(1, 3), (2, 5), (4, 12), (15, 9)],
        {
            lambda k, n: k + k * n + n - 2: "Weights add up to 1, and so do a bloc's supports. In "
            "each set, the last one is not free.",
            lambda k, n: k - 1 + k * (n - 1): "That is Plackett-Luce. Add the damping values.",
            lambda k, n: k - 1 + k * (n - 1) + n - 1: "One too many, and the total cannot show "
            "where. It may be the weights, which add up to 1, or the damping, which is fixed at "
            "the first level and absent at the last.",
            lambda k, n: k - 1 + k * (n - 1) + k * (n - 2): "The blocs share their damping values, "
            "so count them once.",
            lambda k, n: benter_parameters(k, n) + 2: (
                "Two too many, and the total cannot show where. Count the free weights and the "
                "free damping values again."
            ),
            lambda k, n: k - 1 + k * n + n - 2: (
                "One too many for each bloc. A bloc's supports add up to 1, so the last is not "
                "free."
            ),
            lambda k, n: k * (n - 1) + n - 2: "The blocs' weights are parameters too.",
            lambda k, n: k - 1 + n - 1 + n - 2: "Each bloc has supports of its own.",
            lambda k, n: k + k * n + n: (
                "That counts every number. Leave out those that are fixed, or that the others "
                "settle."
            ),
        },
        (
            "Count three things apart: weights, supports and damping values.",
            "Numbers that must add up to 1 have one fewer free than there are of them.",
            "Damping is free from level 2 to level candidates - 1.",
        ),
        draw=lambda rng: (draws.whole(rng, 1, 15), draws.whole(rng, 3, 30)),
    ),
    Exercise(
        predictive_p_value,
        _checks,
        {
            _wrong_tail: "You counted the simulations with a smaller gap. A poor fit should give a "
            "small answer.",
            _distance_from_the_real_one: "Measure every election from the mean of the simulations, "
            "not from the real election.",
            _with_gap(lambda differences: np.abs(differences).max(axis=1)): (
                "That takes each election's largest distance. Its gap is the mean of the distances."
            ),
            _with_gap(lambda differences: (differences**2).mean(axis=1)): (
                "That squares the distances. The gap is the mean of their absolute values."
            ),
            _with_gap(_mean_gap, np.median): (
                "Measure from the mean of the simulations, not from their median."
            ),
            _with_gap(_mean_gap, lambda simulated, axis: simulated.mean()): (
                "Each share has a centre of its own: take the mean with axis=0."
            ),
            _ties_left_out: 'A gap equal to the real one counts too: "at least" is >=.',
            lambda observed, simulated: predictive_p_value(observed, simulated) * len(simulated): (
                "That is the number of such elections. Return their fraction."
            ),
        },
        (
            "Start from centre = simulated.mean(axis=0).",
            "np.abs(simulated - centre).mean(axis=1) gives each simulated election's gap.",
            "The mean of an array of true and false values is the fraction that are true.",
        ),
        draw=_draw_check,
    ),
]
