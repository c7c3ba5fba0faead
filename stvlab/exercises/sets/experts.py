"""Lesson 7: the gate of a mixture of experts."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def odds_ratio(coefficient: float, change: float) -> float:
    return np.exp(coefficient * change)


def gate(coefficients: Array, x: Array) -> Array:
    scores = np.exp(x @ coefficients.T)
    return scores / scores.sum(axis=1, keepdims=True)


def _shared_among_voters(coefficients: Array, x: Array) -> Array:
    scores = np.exp(x @ coefficients.T)
    return scores / scores.sum(axis=0)


def gate_slope(responsibilities: Array, chances: Array, x: Array) -> Array:
    return (responsibilities - chances).T @ x


def _gates() -> list[Input]:
    rng = np.random.default_rng(7)
    cases = []
    for blocs, voters in [(2, 3), (3, 4), (4, 6)]:
        coefficients = np.vstack([np.zeros(2), rng.normal(size=(blocs - 1, 2)).round(1)])
        cases.append(
            (coefficients, np.column_stack([np.ones(voters), rng.random(voters).round(1)]))
        )
    return cases


def _m_steps() -> list[Input]:
    rng = np.random.default_rng(7)
    return [(rng.dirichlet(np.ones(len(b)), len(x)), gate(b, x), x) for b, x in _gates()]


def _draw_gate(rng: Generator) -> Input:
    blocs, voters, covariates = (draws.whole(rng, *span) for span in [(2, 4), (2, 6), (1, 3)])
    free = draws.numbers(rng, -2, 2, blocs - 1, covariates + 1)
    x = np.column_stack([np.ones(voters), draws.numbers(rng, 0, 1, voters, covariates)])
    return np.vstack([np.zeros(covariates + 1), free]), x


def _draw_m_step(rng: Generator) -> Input:
    coefficients, x = _draw_gate(rng)
    return *(draws.rows_of_shares(rng, len(x), len(coefficients)) for _ in range(2)), x


EXERCISES = [
    Exercise(
        odds_ratio,
        lambda: [(1.0, 0.5), (-6.0, 0.1), (2.0, 2.0)],
        {
            lambda coefficient, change: np.exp(coefficient): "That is the ratio for a change of 1.",
            lambda coefficient, change: np.exp(coefficient) * change: "It is the log odds that are "
            "a straight line, so the change goes inside the exponential.",
        },
        ("The log odds move by coefficient times change.", "Take np.exp of that product."),
        draw=lambda rng: (draws.number(rng, -4, 4), draws.number(rng, 0.05, 1)),
        starter="return np.exp(coefficient)",
    ),
    Exercise(
        gate,
        _gates,
        {
            _shared_among_voters: "Your columns add up to 1. It is each voter's row that should.",
            lambda b, x: 1 / (1 + np.exp(-x @ b.T)): "That treats each bloc as its own yes or no. "
            "The blocs compete: divide by the sum over all of them.",
            lambda b, x: np.exp(x @ b.T): "Those are odds against the first bloc. Divide each row "
            "by its sum.",
        },
        (
            "x @ coefficients.T has a score for each voter and bloc.",
            "Take np.exp, then divide by the sum along axis=1, with keepdims=True.",
        ),
        draw=_draw_gate,
    ),
    Exercise(
        gate_slope,
        _m_steps,
        {
            lambda r, chances, x: (
                (chances - r).T @ x
            ): "The sign is reversed: that points downhill.",
            lambda r, chances, x: r.T @ x: "Raising one bloc's score also raises the denominator. "
            "That is where the chances come in.",
            lambda r, chances, x: x.T @ (r - chances): "That is terms by blocs. Transpose it.",
        },
        (
            "For one voter, the slope in bloc k's score is its responsibility less its chance.",
            "Each score is a coefficient times a covariate, so multiply by x and sum over voters.",
            "One matrix product does it: (responsibilities - chances).T @ x.",
        ),
        draw=_draw_m_step,
    ),
]
