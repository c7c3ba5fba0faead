"""The posterior of three Plackett-Luce supports, and its exact summaries by quadrature."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array, frozen

# A triangle of side 1, with the first candidate on top. ``support @ CORNERS`` is a place in it.
CORNERS = frozen([[0.5, 0.75**0.5], [0.0, 0.0], [1.0, 0.0]])
# ``move @ TO_SUPPORT`` is the change in the supports that a move across the triangle makes.
TO_SUPPORT = frozen(2 * (CORNERS - CORNERS.mean(axis=0)).T)
# ``values @ OTHERS`` adds up the other two candidates, which is more exact than 1 - support.
OTHERS = frozen(1 - np.eye(3))

_NODES, _MARGINAL_NODES, _SCOUTING_NODES = (161, 161), (401, 61), (31, 31)
_SCOUTINGS, _MM_STEPS = 8, 50


class Grid(NamedTuple):
    """Quadrature nodes. One candidate's support is the same along each row."""

    logits: list[Array]  # of that support, and of the next candidate's share of the rest
    log_support: Array  # (rows, columns, 3)
    log_density: Array  # for a unit of the triangle's area, up to a constant
    mass: Array  # adds up to 1


@dataclass(frozen=True, eq=False)
class Posterior:
    """``orders[j, k]`` ballots put j first of the three and k second; if j = k, nobody second."""

    orders: Array
    prior: float

    @classmethod
    def of(cls, ballots: Ballots, candidates: tuple[str, ...], prior: float) -> "Posterior":
        rankings, counts, _ = ballots.distinct
        matches = rankings[:, :, None] == np.array(ballots.numbers(candidates))
        places = np.where(matches.any(axis=1), matches.argmax(axis=1), np.inf)
        first, second = np.argsort(places, axis=1).T[:2]
        ranked = np.isfinite(places).sum(axis=1)
        cells = 3 * first + np.where(ranked > 1, second, first)
        return cls(frozen(np.bincount(cells, counts * (ranked > 0), 9).reshape(3, 3), int), prior)

    @cached_property
    def firsts(self) -> Array:
        return frozen(self.orders.sum(axis=1), float)

    @cached_property
    def went_on(self) -> Array:
        """How many ballots put each candidate first, and then chose between the other two."""
        return frozen(self.firsts - self.orders.diagonal())

    @cached_property
    def wins(self) -> Array:
        """How often each was chosen. A last place is no choice."""
        return frozen(self.firsts + self.orders.sum(axis=0) - self.orders.diagonal())

    @cached_property
    def _powers(self) -> Array:
        return frozen(self.wins + self.prior - 1)

    def log_density(self, support: Array) -> float:
        """Up to a constant. It is minus infinity outside the triangle."""
        if not support.min() > 0:
            return -np.inf
        return float(np.log(support) @ self._powers - np.log(support @ OTHERS) @ self.went_on)

    def gradient(self, support: Array) -> Array:
        """Of `log_density`, across and up the triangle."""
        slopes = self._powers / support - (self.went_on / (support @ OTHERS)) @ OTHERS
        return np.asarray(TO_SUPPORT @ slopes)

    @cached_property
    def rough_centre(self) -> Array:
        """Supports near the top, by MM steps: what a sampler could find with no quadrature."""
        support = np.full(3, 1 / 3)
        for _ in range(_MM_STEPS):
            second_choices = (self.went_on / (support @ OTHERS)) @ OTHERS
            rates = (self.wins + self.prior) / (3 * self.prior + self.firsts.sum() + second_choices)
            support = rates / rates.sum()
        return frozen(support)

    @cached_property
    def grid(self) -> Grid:
        """Nodes for means and contours."""
        return self._fitted_grid(0, _NODES)

    @cached_property
    def means(self) -> Array:
        return frozen(self._expected(np.exp(self.grid.log_support)))

    @cached_property
    def spreads(self) -> Array:
        """Each support's standard deviation."""
        return frozen(self._expected((np.exp(self.grid.log_support) - self.means) ** 2) ** 0.5)

    def chance_below(self, candidate: int, supports: Array) -> Array:
        """One support's marginal distribution function."""
        inside = np.clip(supports, 1e-300, 1 - 1e-16)
        return np.asarray(np.interp(np.log(inside / (1 - inside)), *self._marginals[candidate]))

    def quantiles(self, candidate: int, chances: Array | tuple[float, ...]) -> Array:
        logits, below = self._marginals[candidate]
        return np.asarray(np.exp(_log_share(np.interp(chances, below, logits))))

    def levels(self, chances: tuple[float, ...]) -> Array:
        """The log densities, on `grid`, above which these shares of the posterior lie."""
        grid = self.grid
        order = np.argsort(-grid.log_density, axis=None)
        held = grid.mass.ravel()[order].cumsum()
        return np.asarray(grid.log_density.ravel()[order[np.searchsorted(held, chances)]])

    @cached_property
    def _marginals(self) -> list[tuple[Array, Array]]:
        """Logits, and the chance of being below each. A row's mass reaches half way to the next."""
        grids = (self._fitted_grid(candidate, _MARGINAL_NODES) for candidate in range(3))
        return [
            ((own[1:] + own[:-1]) / 2, mass.sum(1).cumsum()[:-1]) for (own, _), *_, mass in grids
        ]

    def _fitted_grid(self, candidate: int, nodes: tuple[int, int]) -> Grid:
        """Coarse grids first find where the posterior lies."""
        centre, scale = np.zeros(2), np.full(2, 3.0)
        for _ in range(_SCOUTINGS):
            grid = self._grid(candidate, centre, scale, _SCOUTING_NODES)
            logits, margins = np.array(grid.logits), np.array([grid.mass.sum(1), grid.mass.sum(0)])
            centre = (margins * logits).sum(axis=1)
            spread = np.sqrt((margins * (logits - centre[:, None]) ** 2).sum(axis=1))
            # A grid that is too coarse puts all the mass on one node.
            scale = np.maximum(spread, scale / 5)
        return self._grid(candidate, centre, scale, nodes)

    def _expected(self, values: Array) -> Array:
        return np.asarray(np.tensordot(self.grid.mass, values))

    def _grid(self, candidate: int, centre: Array, scale: Array, nodes: tuple[int, int]) -> Grid:
        """On the logit scale no edge is singular. Nodes spread out to reach the long tails."""
        even = [np.linspace(-3, 3, size) for size in nodes]
        logits = [centre[axis] + 2 * scale[axis] * np.sinh(even[axis]) for axis in range(2)]
        own, split = np.meshgrid(*logits, indexing="ij")
        rest = _log_share(-own)
        parts = [_log_share(own), rest + _log_share(split), rest + _log_share(-split)]
        logs = np.roll(np.stack(parts, axis=2), candidate, axis=2)
        log_others = np.logaddexp(np.roll(logs, 1, axis=2), np.roll(logs, 2, axis=2))
        log_density = logs @ self._powers - log_others @ self.went_on
        # The change to logits has the product of the supports as its Jacobian.
        log_mass = log_density + logs.sum(axis=2)
        mass = np.exp(log_mass - log_mass.max()) * np.outer(*map(np.cosh, even))
        return Grid(logits, logs, log_density, mass / mass.sum())


def _log_share(logits: Array) -> Array:
    return np.asarray(-np.logaddexp(0, -logits))
