"""Units' hidden tables by iterative proportional fitting (Deming and Stephan, 1940), and EM."""

from collections.abc import Iterator

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.em import iterate
from stvlab.inference.optimisation import Iteration, Stopping
from stvlab.transitions import kernels
from stvlab.transitions.likelihood import Likelihood, Point

EM_STOPPING = Stopping(1e-2, 20_000)
_ROUNDS_IN_EM = 2_000
_ROUNDS_FOR_TABLES = 50_000
_UNITS_AT_A_TIME = 32  # Ctrl-C has to wait for a kernel to return
# EM never moves a rate off zero, so an extrapolation stops short of it.
_MIN_RATE = 1e-9
# Scaling cannot fill an empty cell, and a unit's totals may need one that the estimates leave so.
_MIN_SEED = 1e-7


def maximise_by_em(
    likelihood: Likelihood, start: Array, stopping: Stopping, *, accelerated: bool
) -> Iterator[Iteration]:
    """EM for the multinomial model.

    Its objective is minus the scaled tables' divergence from the rates: the leading term of the
    exact log-likelihood, which never falls. The normal approximation peaks close by.
    """
    units, after = likelihood.units, likelihood.after
    factors = np.ones_like(after)

    def update(parameters: Array) -> tuple[float, Array]:
        rates, ratios = units.rates_and_ratios(parameters)
        tables, divergence = kernels.scale_tables(
            units.before, after, rates, factors, _ROUNDS_IN_EM
        )
        # Where every party stands everywhere, this is just the row's total.
        exposure = np.einsum("ki,kij->ij", units.before, ratios)
        following = parameters.copy()
        matrix = units.split(following)[0]
        np.divide(tables.sum(axis=0), exposure, out=matrix, where=exposure > 0)
        matrix /= matrix.sum(axis=1, keepdims=True)
        return -divergence, following

    def project(parameters: Array) -> Array:
        return likelihood.project(np.maximum(parameters, _MIN_RATE))

    return iterate(
        update,
        start,
        tolerance=stopping.tolerance,
        max_iterations=stopping.max_iterations,
        project=project if accelerated else None,
    )


def unit_tables(likelihood: Likelihood, point: Point) -> Array:
    """Each unit's estimated table, ``(K, I, J)``, with that unit's own totals."""
    units, rates = likelihood.units, point.rates
    if likelihood.kind in ("dirichlet", "robust"):
        # Rows that vary more between units take more of a unit's residual.
        omega_r = (point.precision @ point.residuals[:, :, None]).transpose(0, 2, 1)
        omega_r = omega_r - (rates * omega_r).sum(axis=2, keepdims=True)
        weight = point.multipliers / np.maximum(units.before, 1e-9)
        rates = rates * np.maximum(1 + weight[:, :, None] * omega_r, 0.01)
    seeds = np.maximum(rates, _MIN_SEED * units.allowed * units.standing[:, None, :])
    factors = np.ones_like(likelihood.after)
    tables = np.empty_like(seeds)
    for first in range(0, len(seeds), _UNITS_AT_A_TIME):
        stop_if_cancelled()
        part = slice(first, first + _UNITS_AT_A_TIME)
        tables[part], _ = kernels.scale_tables(
            units.before[part],
            likelihood.after[part],
            seeds[part],
            factors[part],
            _ROUNDS_FOR_TABLES,
        )
    return tables


def overall_rates(likelihood: Likelihood, parameters: Array) -> Array:
    """A fit's matrix. The robust model's adds up the units' tables, so it is within the bounds."""
    if likelihood.kind != "robust":
        return likelihood.units.overall_rates(parameters)
    flows = unit_tables(likelihood, likelihood.normal_at(parameters)).sum(axis=0)
    voters = flows.sum(axis=1, keepdims=True)
    return flows / np.where(voters > 0, voters, np.nan)
