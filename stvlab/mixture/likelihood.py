"""A mixture's likelihood at any parameters: for scoring, responsibilities and gradients."""

from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.mixture import kernels
from stvlab.mixture.sample import Sample
from stvlab.mixture.tree import Tree


def writable(tree: Tree) -> Tree:
    """A tree that has crossed a network may be read-only, which numba would compile afresh for."""
    return Tree(
        tree.candidates, *(np.require(array, requirements=["C", "W"]) for array in tree[1:])
    )


class Expectation:
    """Evaluates mixtures of ``components`` on one tree. Use one for each thread."""

    def __init__(self, tree: Tree, components: int, *, damped: bool = False) -> None:
        self.tree, self._components = writable(tree), components
        self._damping = np.ones(int(tree.lengths.max()) if damped else 1)
        self.tables = kernels.new_tables(tree, components, len(self._damping))

    def loglik(self, weights: Array, log_support: Array, damping: Array | None = None) -> float:
        """Run the E step. The other methods then describe it.

        ``weights`` is ``(components,)`` or ``(groups, components)``. ``log_support`` is
        ``(components, candidates)``, with the largest of each row near 0 and none below -60.
        """
        self.tables.weights[:, : self._components] = weights
        self.tables.log_support[:, : self._components] = log_support.T
        self._damping[:] = 1.0 if damping is None else damping[: len(self._damping)]
        return kernels.e_step(self.tree, self.tables, self._damping)

    def members(self) -> Array:
        """``(groups, components)`` expected voters."""
        return self.tables.members[:, : self._components].copy()

    def choices(self) -> tuple[Array, Array]:
        """Choices made and choices expected, each ``(components, candidates)``.

        Each level counts by its damping, so their difference is the gradient in ``log_support``.
        """
        kernels.expect_choices(self.tree, self.tables, len(self._damping))
        shape = (len(self._damping), *self.tables.log_support.shape)
        made, expected = (
            np.einsum("t,tjk->kj", self._damping, table.reshape(shape))[: self._components]
            for table in (self.tables.chosen, self.tables.expected)
        )
        return made, expected

    def damping_derivatives(self, *, mm_bound: bool) -> Array:
        return kernels.damping_derivatives(self.tree, self.tables, self._damping, mm_bound)


class Likelihood(NamedTuple):
    """Some ballots under a mixture."""

    sample: Sample
    weights: Array  # (groups, components)
    log_support: Array  # (components, candidates)
    damping: Array

    def total(self) -> float:
        return self._e_step(self.sample.tree, self.weights)[0]

    def responsibilities(self) -> Array:
        """``(tree rows, components)``: the chance that each row came from each component."""
        tree = self.sample.tree
        rows = len(tree.counts)
        singly = tree._replace(counts=np.ones(rows), groups=np.arange(rows, dtype=np.uint32))
        return self._e_step(singly, self.weights[tree.groups])[1].members()

    def _e_step(self, tree: Tree, weights: Array) -> tuple[float, Expectation]:
        damped = bool((self.damping != 1).any())
        expectation = Expectation(tree, len(self.log_support), damped=damped)
        return expectation.loglik(weights, self.log_support, self.damping), expectation
