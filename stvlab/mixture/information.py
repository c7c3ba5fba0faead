"""A mixture's information matrices, in free coordinates.

They are, in order: the log odds (or gating coefficients) of each component but the first; the free
damping levels; and for each bloc, its log supports, of which one must be held still.
"""

from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import lean_kernel
from stvlab.core.jobs import stop_if_cancelled
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.damping import constraint_of
from stvlab.mixture.gating import logit_information
from stvlab.mixture.likelihood import Expectation, Likelihood, writable
from stvlab.mixture.tree import Tree

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

MAX_IN_FULL = 1_500
_CHUNK_VALUES = 2_000_000
# A ballot with less responsibility than this adds next to nothing to a bloc's information. Blocks
# are rough in any case, and far quicker with the larger limit.
_MIN_RESPONSIBILITY, _MIN_IN_BLOCKS = 1e-10, 1e-3
# With less of the whole support left in a set, subtracting those chosen would cancel.
_MIN_SHARE_LEFT = 1e-4
_TIED = 1e-9

# Square matrices down the diagonal: one in all or, for a large model, one more for each bloc.
Blocks = list[Array]


class Information:
    def __init__(self, fit: "MixtureFit", likelihood: Likelihood) -> None:
        sample, self._weights, self._log_support, damping = likelihood
        self._tree, self._prior = writable(sample.tree), fit.model.prior
        self._damping = damping[: int(self._tree.lengths.max())].copy()
        self._shares, self._support = likelihood.responsibilities(), fit.blocs.support
        self.design = np.ones((1, 1)) if sample.patterns is None else sample.patterns
        self.voters, self.in_blocks = sample.voters, fit.parameters > MAX_IN_FULL
        self._negligible = _MIN_IN_BLOCKS if self.in_blocks else _MIN_RESPONSIBILITY
        names = fit.blocs.names
        self.estimated = [k for k, n in enumerate(names) if not (fit.model.noise and n == NOISE)]
        self.levels = _damping_coordinates(fit, len(self._damping))
        self.mixing_size = (len(names) - 1) * self.design.shape[1]
        self.shared_size = self.mixing_size + self.levels.shape[1]

    def place_of(self, k: int) -> tuple[int, slice]:
        """The block that holds a bloc's log supports, and where in it."""
        number, size = self.estimated.index(k), self._tree.candidates
        if self.in_blocks:
            return 1 + number, slice(0, size)
        return 0, slice(self.shared_size + number * size, self.shared_size + (number + 1) * size)

    def score_products(self, counts: Array) -> Blocks:
        """The sum of each row's score times itself, ``counts`` times: the empirical information."""
        blocks, rows = self._zeros(), np.flatnonzero(counts)
        for chunk in _chunks(rows, max(len(blocks[0]), self._tree.candidates)):
            scores, roots = np.zeros((len(chunk), len(blocks[0]))), np.sqrt(counts[chunk])
            scores[:, : self.mixing_size] = self._logit_scores(self._shares[chunk], chunk)
            for k in self.estimated:
                block, at = self.place_of(k)
                members = np.flatnonzero(self._shares[chunk, k] >= self.in_blocks * _MIN_IN_BLOCKS)
                share = self._shares[chunk[members], k, None]
                by_support, by_damping = self._bloc_scores(k, chunk[members])
                scores[members, self.mixing_size : self.shared_size] += share * by_damping
                if self.in_blocks:
                    blocks[block] += _gram(by_support * share * roots[members, None])
                else:
                    scores[members, at] = share * by_support
            blocks[0] += _gram(scores * roots[:, None])
        return blocks

    def observed(self, empirical: Blocks) -> tuple[Blocks, Blocks]:
        """Minus the Hessian of the log-likelihood, and what that would be if blocs were seen.

        By Louis's (1982) identity, they differ by the variance over blocs of each ballot's score.
        That is a mean square less a squared mean, and ``empirical`` is the latter.
        """
        complete, mean_square = self._zeros(), self._zeros()
        self._add_logit_information(complete, self.voters)
        expectation = Expectation(self._tree, len(self._support), damped=True)
        expectation.loglik(self._weights, self._log_support, self._damping)
        for k in range(len(self._support)):
            self._add(mean_square, k, self._mean_square_score(k))
            if k in self.estimated:
                self._add(
                    complete, k, np.pad(self._complete(k, expectation), (self.mixing_size, 0))
                )
        parts = zip(complete, mean_square, empirical, strict=True)
        return [whole - square + product for whole, square, product in parts], complete

    def prior_score_products(self) -> Blocks:
        """The prior's pseudo-counts have scores, like real ones."""
        blocks, mixing = self._zeros(), slice(0, self.mixing_size)
        roots = np.sqrt(self._pseudo_counts())[:, None]
        for certainty in np.eye(len(self._support)):
            scores = _crossed((certainty - self._weights)[:, 1:] * roots, self.design)
            blocks[0][mixing, mixing] += _gram(scores)
        for k in self.estimated:
            block, at = self.place_of(k)
            scores = np.eye(self._tree.candidates) - self._support[k]
            blocks[block][at, at] += self._prior * _gram(scores)
        return blocks

    def prior_curvature(self) -> Blocks:
        blocks = self._zeros()
        self._add_logit_information(blocks, self._pseudo_counts() * len(self._support))
        for k in self.estimated:
            (block, at), p = self.place_of(k), self._support[k]
            blocks[block][at, at] += self._prior * len(p) * (np.diag(p) - np.outer(p, p))
        return blocks

    def _zeros(self) -> Blocks:
        sizes = [self.shared_size, *[self._tree.candidates] * len(self.estimated)]
        return [np.zeros((size, size)) for size in (sizes if self.in_blocks else [sum(sizes)])]

    def _add(self, blocks: Blocks, k: int, own: Array) -> None:
        """Add a component's matrix over the shared coordinates and its own."""
        shared = self.shared_size
        blocks[0][:shared, :shared] += own[:shared, :shared]
        if k in self.estimated:
            block, at = self.place_of(k)
            blocks[block][at, at] += own[shared:, shared:]
            if not self.in_blocks:
                blocks[0][:shared, at] += own[:shared, shared:]
                blocks[0][at, :shared] += own[shared:, :shared]

    def _pseudo_counts(self) -> Array:
        return self._prior * self.design.shape[1] * self.voters / self.voters.sum()

    def _add_logit_information(self, blocks: Blocks, voters: Array) -> None:
        if size := self.mixing_size:
            blocks[0][:size, :size] += logit_information(self.design, voters, self._weights)

    def _logit_scores(self, shares: Array, rows: Array) -> Array:
        groups = self._tree.groups[rows]
        return _crossed((shares - self._weights[groups])[:, 1:], self.design[groups])

    def _bloc_scores(self, k: int, rows: Array) -> tuple[Array, Array]:
        stop_if_cancelled()
        by_support, by_damping = _scores(self._tree, rows, self._log_support[k], self._damping)
        return by_support, by_damping @ self.levels

    def _mean_square_score(self, k: int) -> Array:
        """Over a component's expected members: in the shared coordinates, then its own."""
        size = self.shared_size + self._tree.candidates
        matrix, certainty = np.zeros((size, size)), np.arange(len(self._support)) == k
        for rows in _chunks(np.flatnonzero(self._shares[:, k] > self._negligible), size):
            scores = np.zeros((len(rows), size))
            scores[:, : self.mixing_size] = self._logit_scores(certainty, rows)
            if k in self.estimated:
                scores[:, self.mixing_size :] = np.hstack(self._bloc_scores(k, rows)[::-1])
            matrix += _gram(
                scores * np.sqrt(self._tree.counts[rows] * self._shares[rows, k])[:, None]
            )
        return matrix

    def _complete(self, k: int, expectation: Expectation) -> Array:
        """A bloc's complete-data information: in the damping coordinates, then its log supports."""
        reach = expectation.tables.reach[:, k]
        in_support, in_damping, across = _choice_information(
            self._tree, reach * (reach > self._negligible), self._log_support[k], self._damping
        )
        across = self.levels.T @ (across - expectation.tables.chosen[:, k].reshape(across.shape))
        return np.block(
            [[self.levels.T * in_damping @ self.levels, across], [across.T, in_support]]
        )


def _chunks(rows: Array, width: int) -> list[Array]:
    return np.array_split(rows, 1 + len(rows) * width // _CHUNK_VALUES)


def _gram(rows: Array) -> Array:
    return np.asarray(rows.T @ rows)


def _crossed(left: Array, right: Array) -> Array:
    """The Kronecker product of each pair of rows."""
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), left.shape[1] * right.shape[1])


def _damping_coordinates(fit: "MixtureFit", reached: int) -> Array:
    """``(levels, coordinates)``. Levels at 0 or 1 have none; tied monotone levels share one."""
    constraint = constraint_of(fit.model.damping, reached, len(fit.ballots.candidates))
    damping = fit.blocs.damping[:reached]
    inside = constraint.free & (damping > _TIED) & (damping < 1 - _TIED)
    apart = np.abs(np.diff(damping, prepend=2.0)) > _TIED
    pools = np.cumsum(apart) if constraint.monotone else np.arange(reached)
    return np.asarray(inside[:, None] & (pools[:, None] == np.unique(pools[inside])), float)


def _scores(tree: Tree, rows: Array, log_support: Array, damping: Array) -> tuple[Array, Array]:
    """The gradient of each row's log-likelihood in one bloc: by log support, and by damping."""
    logs, powers = np.array(log_support), np.exp(np.outer(damping, log_support))
    by_support, by_damping = np.zeros((len(rows), len(logs))), np.zeros((len(rows), len(damping)))
    _add_scores(
        tree.orders, tree.lengths, tree.sizes, rows, logs, damping, powers, by_support, by_damping
    )
    return by_support, by_damping


@lean_kernel
def _add_scores(
    orders: Array, lengths: Array, sizes: Array, rows: Array,
    log_support: Array, damping: Array, powers: Array, by_support: Array, by_damping: Array,
) -> None:  # fmt: skip
    for index in range(len(rows)):
        row = rows[index]
        for level in range(lengths[row]):
            total = mean = 0.0
            for place in range(level, sizes[row]):
                candidate = orders[row, place]
                total += powers[level, candidate]
                mean += powers[level, candidate] * log_support[candidate]
            by_damping[index, level] = log_support[orders[row, level]] - mean / total
            by_support[index, orders[row, level]] += damping[level]
            scale = damping[level] / total
            for place in range(level, sizes[row]):
                candidate = orders[row, place]
                by_support[index, candidate] -= scale * powers[level, candidate]


def _choice_information(
    tree: Tree, reach: Array, log_support: Array, damping: Array
) -> tuple[Array, Array, Array]:
    """Second derivatives of the sets' log totals: in log supports, in damping, and across both."""
    logs, size, levels = np.array(log_support), len(log_support), len(damping)
    in_support, in_damping = np.zeros((size, size)), np.zeros(levels)
    across = np.zeros((levels, size))
    for level, power in enumerate(damping):
        sets, powers = (
            np.flatnonzero((tree.set_levels == level) & (reach > 0)),
            np.exp(power * logs),
        )
        sums, pairs = np.zeros((3, size + 1)), np.zeros((size, size))
        squared_means = _add_sets(
            tree.orders, tree.set_rows[sets], tree.set_sizes[sets], reach[sets], level,
            logs, powers, powers.sum(), powers @ logs, sums, pairs,
        )  # fmt: skip
        expected, at_mean = powers * (sums[:2, :size] + sums[:2, size:])
        in_damping[level] = expected @ logs**2 - squared_means
        across[level] = expected + power * (expected * logs - at_mean)
        pairs += (sums[2, size] + sums[2, :size])[:, None] + sums[2, :size]
        in_support += power**2 * (np.diag(expected) - np.outer(powers, powers) * pairs)
    return in_support, in_damping, across


@lean_kernel
def _add_sets(
    orders: Array, rows: Array, sizes: Array, reach: Array, level: int,
    log_support: Array, powers: Array, whole: float, whole_moment: float, sums: Array, pairs: Array,
) -> float:  # fmt: skip
    """Add up one level's sets. Returns the sum over voters of their set's squared mean log support.

    ``sums`` is by candidate, and last for all: of rate, rate x mean log support, and rate / total.
    A set that holds most candidates is added for all of them, then taken off for those gone.
    """
    everyone, squared_means = len(powers), 0.0
    for each in range(len(rows)):
        row, total, moment = rows[each], whole, whole_moment
        for place in range(level):
            j = orders[row, place]
            total, moment = total - powers[j], moment - powers[j] * log_support[j]
        first, last, sign = 0, np.int64(level), -1.0
        subtract = sizes[each] == everyone > 2 * level and total > _MIN_SHARE_LEFT * whole
        if not subtract:
            first, last, sign, total, moment = level, np.int64(sizes[each]), 1.0, 0.0, 0.0
            for place in range(first, last):
                j = orders[row, place]
                total, moment = total + powers[j], moment + powers[j] * log_support[j]
        rate, mean = reach[each] / total, moment / total
        squared_means += reach[each] * mean * mean
        for kind, term in enumerate((rate, rate * mean, rate / total * subtract)):
            sums[kind, everyone] += term * subtract
            for place in range(first, last):
                sums[kind, orders[row, place]] += sign * term
        for place in range(first, last):
            for other in range(first, last):
                pairs[orders[row, place], orders[row, other]] += rate / total
    return squared_means
