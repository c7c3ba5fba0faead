"""A model joined to its returns: the arrays to fit, and the places to start from."""

from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.jobs import job_seeds
from stvlab.inference.optimisation import Stopping
from stvlab.tables.columns import key
from stvlab.transitions.direct import maximise
from stvlab.transitions.likelihood import Likelihood, Units
from stvlab.transitions.returns import Returns

if TYPE_CHECKING:
    from stvlab.transitions.model import Transitions

MAX_PARAMETERS = 2_000


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model's parameters in natural units, which owe nothing to how the optimiser scales them."""

    rates: Array  # (I, J), where every party stands and the terms are at ``reference``
    correlations: Array  # (I,): intraclass, 1 / (1 + A)
    effects: Array  # (C, I, J): on the log of a rate, for one unit of each term
    reference: Array  # (C,)


class Problem:
    def __init__(self, model: "Transitions", returns: Returns) -> None:
        if not isinstance(returns, Returns):
            raise InputError(
                f"Transitions needs sl.Returns(before, after), not {type(returns).__name__}."
            )
        self.model, self.returns = model, returns
        before, after = frozen(returns.scaled, float), frozen(returns.after, float)
        keys = [
            np.array([key(p) for p in frame.columns]) for frame in (returns.before, returns.after)
        ]
        self.same_party = keys[0][:, None] == keys[1]
        self.permitted = self._permitted(before, after)
        # Nothing can be learned of a move to a party that never stood where its voters were.
        self.informed = self.permitted & (before.T @ after > 0)
        allowed = self.informed.copy()
        for row in np.flatnonzero(~allowed.any(axis=1)):
            allowed[row, np.argmax(self.permitted[row] * (1 + self.same_party[row]))] = True

        self.terms: tuple[str, ...] = ()
        self.scales, self._centres = np.ones(0), np.zeros(0)
        covariates = self._covariates() if model.covariates else np.zeros((len(before), 0))
        units = Units(before, (after > 0).astype(float), covariates, allowed)
        self.likelihood = Likelihood(model.kind, units, after)
        self._check_size()

    def standardised(self, traits: pd.DataFrame) -> Array:
        """Other units' covariates, coded as the fitted ones were."""
        if not self.terms or not len(traits):
            return np.zeros((len(traits), len(self.terms)))
        return (self._design.apply(traits)[:, 1:] - self._centres) / self.scales

    def estimate(self, parameters: Array) -> Estimate:
        rates, correlations, effects = self.likelihood.units.split(parameters)
        natural = (rates, correlations, effects / self.scales[:, None, None], self._centres)
        return Estimate(*map(frozen, natural))

    def parameters(self, estimate: Estimate) -> Array:
        """The optimiser's vector, on standardised covariates."""
        rates, effects = estimate.rates, estimate.effects
        if (shift := self._centres - estimate.reference).any():
            rates = rates * np.exp(np.clip(np.tensordot(shift, effects, 1), -100, 100))
            rates /= rates.sum(axis=1, keepdims=True)
        parts = (rates, estimate.correlations, effects * self.scales[:, None, None])
        return frozen(np.concatenate(parts, axis=None))

    def start(self, number: int, seed: int) -> Array:
        """Start 1 is a plain guess and start 2 least squares, which the study's fits began near.

        Later ones are random, though every fourth has that matrix again.
        """
        likelihood = self.likelihood
        units, (rows, columns) = likelihood.units, self.same_party.shape
        rng = np.random.default_rng(job_seeds(seed, number)[-1])
        loyalty, scatter, correlations = (
            0.6,
            np.full((rows, columns), 1 / columns),
            np.full(rows, 0.03),
        )
        from_least_squares = number % 4 == 2 and self.model.method == "direct"
        if from_least_squares and number > 2:
            correlations = 10 ** rng.uniform(-2.5, -0.5, rows)
        elif not from_least_squares and number > 1:
            loyalty, correlations = rng.uniform(0.2, 0.98), 10 ** rng.uniform(-3, 0, rows)
            scatter = rng.dirichlet(np.full(columns, 2.0), rows)
        matrix = loyalty * self.same_party + (1 - loyalty) * scatter
        if from_least_squares:
            squares = Likelihood("least-squares", units, likelihood.after)
            guess = squares.project(units.join(matrix, correlations))
            [last] = deque(maximise(squares, guess, Stopping(1e-2, 10)), maxlen=1)
            matrix = units.split(last.parameters)[0]
            # A row with one destination starts with no variation, so that optima which keep it so
            # are found. Other zeros are eased, as they can leave a unit with no variance at all.
            split = matrix.max(axis=1) < 1 - 1e-9
            matrix, correlations = matrix + 1e-6 * split[:, None], correlations * split
        if likelihood.pooled:
            # The prior rules out the boundary.
            matrix, correlations = matrix + 0.02 / columns, np.full(rows, correlations.mean())
        return frozen(likelihood.project(units.join(matrix, correlations)))

    def _permitted(self, before: Array, after: Array) -> Array:
        returns = self.returns
        sources, targets = list(returns.before.columns), list(returns.after.columns)
        permitted = np.ones((len(sources), len(targets)), bool)
        for source, target in self.model.zeros:
            row = sources.index(one_of("party at the first election", source, sources))
            column = targets.index(one_of("party at the second election", target, targets))
            permitted[row, column] = False
        stuck = ((after > 0) @ permitted.T == 0) & (before > 0) | ~permitted.any(axis=1)
        unreached = ((before > 0) @ permitted == 0) & (after > 0)
        for wrong, parties, lack in ((stuck, sources, "go"), (unreached, targets, "come from")):
            if wrong.any():
                unit, party = np.argwhere(wrong)[0]
                raise InputError(
                    f"With those zeros, the voters of {parties[party]!r} in "
                    f"{returns.units[unit]!r} have nowhere to {lack}. Take a pair out of zeros."
                )
        return permitted

    def _covariates(self) -> Array:
        from stvlab.inference.formulas import Design

        self._design = design = Design(self.model.covariates or "", self.returns.traits)
        if design.columns[:1] != ("Intercept",):
            raise InputError(f"The formula {design.formula!r} must keep its intercept.")
        design.require_independent()
        self.terms, values = design.columns[1:], design.matrix[:, 1:]
        self._centres, self.scales = standardisation(values)
        return (values - self._centres) / self.scales

    def _check_size(self) -> None:
        likelihood, units = self.likelihood, len(self.returns)
        count, known = likelihood.free_parameters, likelihood.observations
        if count == 0:
            raise InputError("Every party's voters have one place to go: there is nothing to fit.")
        if len(likelihood.lower) > MAX_PARAMETERS:
            raise InputError(
                f"This model has {len(likelihood.lower):,} parameters, and the limit is "
                f"{MAX_PARAMETERS:,}. Merge small parties, or use fewer covariates."
            )
        if known <= count:
            raise InputError(
                f"Too few units: {units:,} give {known:,} independent totals, and this model has "
                f"{count:,} parameters. Add units, merge parties or use fewer covariates."
            )


def standardisation(values: Array) -> tuple[Array, Array]:
    """The centre and scale of each term, as the optimiser and the penalty see it."""
    return values.mean(axis=0), values.std(axis=0)
