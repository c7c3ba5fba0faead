"""Exercises of lesson 10."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array
from stvlab.exercises import draws
from stvlab.exercises.exercise import Exercise
from stvlab.exercises.running import Input


def expected_votes(before: Array, matrix: Array) -> Array:
    return before @ matrix


def fewest_loyal(before: int, after: int, electors: int) -> int:
    return max(0, before + after - electors)


def scaling_round(table: Array, before: Array, after: Array) -> Array:
    table = table * after / table.sum(axis=0)
    return table * (before / table.sum(axis=1))[:, None]


def pooled_rates(tables: Array) -> Array:
    voters = tables.sum(axis=0)
    return voters / voters.sum(axis=1, keepdims=True)


def _forecasts() -> list[Input]:
    two = np.array([[0.9, 0.1], [0.2, 0.8]])
    three = np.array([[0.8, 0.05, 0.15], [0.0, 0.9, 0.1], [0.1, 0.2, 0.7]])
    return [
        (np.array([100.0, 0.0]), two),
        (np.array([600.0, 400.0]), two),
        (np.array([500.0, 300.0, 200.0]), three),
    ]


def _tables() -> list[Input]:
    rng = np.random.default_rng(0)
    return [
        (np.array([[54.0, 6.0], [8.0, 32.0]]), np.array([60.0, 40.0]), np.array([50.0, 50.0])),
        *((rng.uniform(1, 50, (3, 3)), *(300 * rng.dirichlet([5, 5, 5], 2))) for _ in range(2)),
    ]


def _stacks() -> list[Input]:
    rng = np.random.default_rng(0)
    simple = np.array([[[9.0, 1.0], [2.0, 8.0]], [[50.0, 40.0], [0.0, 10.0]]])
    return [(simple,), (rng.uniform(1, 90, (4, 3, 3)),), (rng.uniform(1, 90, (5, 2, 3)),)]


def _rows_then_columns(table: Array, before: Array, after: Array) -> Array:
    table = table * (before / table.sum(axis=1))[:, None]
    return table * after / table.sum(axis=0)


def _row_factors_on_columns(table: Array, before: Array, after: Array) -> Array:
    table = table * after / table.sum(axis=0)
    return table * before / table.sum(axis=1)


def _draw_forecast(rng: Generator) -> Input:
    parties = draws.whole(rng, 2, 4)
    matrix = draws.rows_of_shares(rng, parties, draws.whole(rng, 2, 4))
    return rng.integers(10, 900, parties) * 1.0, matrix


def _draw_totals(rng: Generator) -> Input:
    electors = draws.whole(rng, 10, 50_000)
    return draws.whole(rng, electors // 5, electors), draws.whole(rng, 0, electors), electors


def _draw_table(rng: Generator) -> Input:
    shape = draws.whole(rng, 2, 4), draws.whole(rng, 2, 4)
    table, truth = rng.integers(1, 90, (2, *shape)) * 1.0
    return table, truth.sum(axis=1), truth.sum(axis=0)


def _draw_stack(rng: Generator) -> Input:
    return (rng.integers(1, 90, rng.integers(2, 5, 3)) * 1.0,)


EXERCISES = [
    Exercise(
        expected_votes,
        _forecasts,
        {
            lambda before, matrix: matrix @ before: (
                "That reads the matrix the wrong way round. Rows are where voters come from, so "
                "the votes go on the left."
            ),
            lambda before, matrix: before * np.diag(matrix): (
                "Those are only the loyal voters. Each party also gains from the other rows."
            ),
        },
        [
            "A party's votes are a sum over rows: the row's voters times its rate to that party.",
            "That sum is a matrix product, written with @.",
        ],
        draw=_draw_forecast,
        starter="return matrix @ before",
    ),
    Exercise(
        fewest_loyal,
        lambda: [(80, 70, 100), (30, 40, 100), (600, 550, 1000), (90, 100, 100)],
        {
            lambda before, after, electors: before + after - electors: (
                "Nearly, but a number of voters cannot be negative."
            ),
            lambda before, after, electors: min(before, after): (
                "That is the most who can have stayed. The question asks for the fewest."
            ),
        },
        [
            "Suppose that everyone who did not back the party before backs it now.",
            "That is electors - before people. Any votes beyond theirs must be loyal ones.",
        ],
        draw=_draw_totals,
    ),
    Exercise(
        scaling_round,
        _tables,
        {
            lambda table, before, after: table * after / table.sum(axis=0): (
                "The columns now add up, but that has upset the rows. Scale those next."
            ),
            _rows_then_columns: "Scale the columns first, so that the rows end up exactly right.",
            _row_factors_on_columns: (
                "NumPy spread the rows' factors along the columns. Stand them upright with "
                "[:, None]."
            ),
        },
        [
            "A column's factor is its wanted total over what it has: after / table.sum(axis=0).",
            "Then find the rows' factors from the new table, and multiply by factors[:, None].",
        ],
        draw=_draw_table,
    ),
    Exercise(
        pooled_rates,
        _stacks,
        {
            lambda tables: (tables / tables.sum(axis=2, keepdims=True)).mean(axis=0): (
                "That gives a small seat as much say as a large one. Add up the voters first."
            ),
            lambda tables: tables.sum(axis=0) / tables.sum(axis=(0, 1)): (
                "Your columns sum to one: that is where votes came from. Rates are shares of a row."
            ),
        },
        [
            "Add the seats' tables into one, with tables.sum(axis=0).",
            "Divide each row by its total. keepdims=True keeps the shapes in line.",
        ],
        draw=_draw_stack,
    ),
]
