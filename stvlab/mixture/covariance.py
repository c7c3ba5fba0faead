"""The covariance of a mixture's estimates, and their errors by the delta method."""

from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference.covariance import PseudoInverse, sandwich
from stvlab.mixture.information import Blocks, Information
from stvlab.mixture.likelihood import Likelihood

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

METHODS = {
    "robust": "Sandwich errors",
    "information": "From the observed information",
    "empirical": "From the empirical information",
}
_IN_BLOCKS = (
    "in blocks: one for each bloc's support, and one for the weights and damping. That leaves out "
    "how blocs trade against each other, so where they overlap these errors are too small."
)
_FLOORED = " Where few ballots bear on an estimate, its error is at least the model's own."
# With less information than this in its log, a share has gone to zero.
_ON_A_BOUND = 1e-3
_SINGULAR = 1e-9
# EM stops short of the maximum, where a ridge keeps a little of the complete information.
_NEARLY_FLAT = 1e-2
# A sandwich estimates variances from the ballots' own scatter. With fewer ballots than this for
# each parameter, or less information in one log support, it runs small: to zero for one ballot.
_MIN_FOR_A_SANDWICH = 10


class Covariance:
    """Errors of any estimate, by the model's ``errors``. NaN marks one that has none."""

    def __init__(self, fit: "MixtureFit", likelihood: Likelihood, kind: str) -> None:
        self._blocs, self._weights = fit.blocs, likelihood.weights
        self._information = information = Information(fit, likelihood)
        sample, self._mixing = likelihood.sample, slice(0, information.mixing_size)
        empirical = information.score_products(sample.tree.counts)
        meat = observed = complete = empirical
        if kind != "empirical":
            observed, complete = information.observed(empirical)
        if kind == "robust" and sample.weighting is not None:
            squares = np.bincount(sample.rows, sample.counts * sample.weighting.values**2)
            meat = information.score_products(squares)
        if fit.model.prior:
            products = information.prior_score_products()
            observed = _sum(
                observed, products if kind == "empirical" else information.prior_curvature()
            )
            meat, empirical = _sum(meat, products), _sum(empirical, products)

        # A coefficient's information is in its covariate's units.
        units = [np.ones(len(block)) for block in empirical]
        largest = np.abs(information.design).max(axis=0)
        units[0][self._mixing] = np.tile(largest**2, len(fit.blocs.names) - 1)
        self._on_bound = [
            (np.diag(products) < _ON_A_BOUND * unit)
            & (np.diag(curvature) < 10 * _ON_A_BOUND * unit)
            for products, curvature, unit in zip(empirical, observed, units, strict=True)
        ]
        held = [flags.copy() for flags in self._on_bound]
        few = information.voters.sum() < _MIN_FOR_A_SANDWICH * fit.parameters
        self._few, self._sparse = few, np.zeros(fit.blocs.support.shape, bool)
        for k in information.estimated:
            block, at = information.place_of(k)
            held[block][at.start + fit.blocs.support[k].argmax()] = True
            self._sparse[k] = few | (np.diag(observed[block])[at] < _MIN_FOR_A_SANDWICH)
        self._blocks = [
            _Block(
                observed[b],
                complete[b],
                empirical[b],
                meat[b] if kind == "robust" else None,
                held[b],
            )
            for b in range(len(held))
        ]
        self.method = f"{METHODS[kind]}, {_IN_BLOCKS if information.in_blocks else 'in full.'}"
        self.method += _FLOORED if kind == "robust" and self._sparse.any() else ""

    @property
    def has_a_ridge(self) -> bool:
        return any(block.flat.size for block in self._blocks)

    def weights(self) -> Array:
        """Of each component's weight, averaged over the voters."""
        voters = self._information.voters
        errors = self.mean_weights(self._information.design, self._weights, voters)
        return np.where(self._blocs.weights * voters.sum() < _ON_A_BOUND, np.nan, errors)

    def mean_weights(self, design: Array, weights: Array, voters: Array) -> Array:
        """Of the mean ``weights`` of any voters, whose coded covariates are ``design``."""
        components = weights.shape[1]
        gradients = np.empty((components, components - 1, design.shape[1]))
        for k in range(components):
            slopes = weights[:, [k]] * ((np.arange(components) == k) - weights)
            gradients[k] = (slopes[:, 1:].T * voters / voters.sum()) @ design
        return self._shared(gradients.reshape(components, self._mixing.stop), self._mixing)

    def support(self) -> Array:
        errors = np.full(self._blocs.support.shape, np.nan)
        for k in self._information.estimated:
            (block, at), shares = self._information.place_of(k), self._blocs.support[k]
            gradients = np.diag(shares) - np.outer(shares, shares)
            found = self._blocks[block].errors(gradients, at, self._sparse[k])
            errors[k] = np.where(self._on_bound[block][at], np.nan, found)
        return errors

    def damping(self) -> Array:
        errors, levels = np.full(len(self._blocs.damping), np.nan), self._information.levels
        alone = levels * (levels.sum(axis=0) == 1)
        at = slice(self._mixing.stop, self._information.shared_size)
        errors[: len(levels)] = self._shared(alone, at)
        return errors

    def coefficients(self, reference: int = 0) -> Array:
        """``(blocs, terms)``: of each bloc's coefficients less the reference's."""
        size, terms = self._mixing.stop, self._information.design.shape[1]
        own = np.eye(size + terms)[:, terms:].reshape(len(self._blocs.names), terms, size)
        gradients = (own - own[reference]).reshape(size + terms, size)
        on_bound = np.abs(gradients) @ self._on_bound[0][self._mixing] > 0
        return np.where(on_bound, np.nan, self._shared(gradients, self._mixing)).reshape(-1, terms)

    def log_ratio_variances(self, k: int, among: Array) -> tuple[Array, Array]:
        """Those of ``among`` whose ratios of support have errors, and the logs' variances."""
        block, at = self._information.place_of(k)
        among = among[~self._on_bound[block][at][among]]
        if len(among):
            unit = np.eye(at.stop - at.start)
            anchor = among[self._blocs.support[k, among].argmax()]
            errors = self._blocks[block].errors(unit[among] - unit[anchor], at, False)
            among = among[np.isfinite(errors) | (among == anchor)]
        sparse = self._sparse[k, among]
        floored = sparse[:, None] | sparse
        return among, self._blocks[block].difference_variances(at.start + among, floored)

    def _shared(self, gradients: Array, at: slice) -> Array:
        return self._blocks[0].errors(gradients, at, self._few)


class _Block:
    """The covariance of one block of coordinates, of which some are held still."""

    def __init__(
        self, bread: Array, complete: Array, empirical: Array, meat: Array | None, held: Array
    ) -> None:
        diagonal = np.maximum(np.diag(empirical), np.abs(np.diag(bread)))[~held]
        # From the coordinates to those that move, in units of their own information.
        self._scaling = np.zeros(len(held))
        self._scaling[~held] = 1 / np.sqrt(np.maximum(diagonal, 1e-300))
        self._moving = moving = np.flatnonzero(~held)
        scale = self._scaling[moving]

        def scaled(matrix: Array) -> Array:
            return np.asarray(matrix[np.ix_(moving, moving)] * scale * scale[:, None])

        # Along a ridge no ballot's chance changes, and nor does the likelihood curve.
        curvature = scaled(bread)
        still = PseudoInverse.of(scaled(empirical), _SINGULAR).null_space
        whiten, void = (
            still @ part for part in PseudoInverse.of(still.T @ scaled(complete) @ still, _SINGULAR)
        )
        slight = whiten @ PseudoInverse.of(whiten.T @ curvature @ whiten, _NEARLY_FLAT).null_space
        self.flat = np.linalg.qr(np.hstack([void, slight])).Q
        off_ridge = np.eye(len(moving)) - self.flat @ self.flat.T
        inverse = PseudoInverse.of(off_ridge @ curvature @ off_ridge, _SINGULAR)
        self._undetermined = inverse.null_space
        self._by_model = self._chosen = inverse.matrix
        if meat is not None:
            self._chosen = sandwich(self._by_model, scaled(meat))

    def errors(self, gradients: Array, at: slice, floored: Array | bool) -> Array:
        """For functions with these gradients in the coordinates ``at``."""
        whole = np.zeros((len(gradients), len(self._scaling)))
        whole[:, at] = gradients
        scaled = (whole * self._scaling)[:, self._moving]
        chosen, by_model = (
            (scaled @ v * scaled).sum(axis=1) for v in (self._chosen, self._by_model)
        )
        size = np.linalg.norm(scaled, axis=1)
        undetermined = np.linalg.norm(scaled @ self._undetermined, axis=1) > 1e-3 * size
        errors = np.sqrt(np.maximum(chosen, by_model * floored).clip(0))
        return np.where(undetermined | (size == 0), np.nan, errors)

    def difference_variances(self, coordinates: Array, floored: Array) -> Array:
        picks = (coordinates[:, None] == self._moving) * self._scaling[self._moving]
        chosen, by_model = (
            np.diag(v)[:, None] + np.diag(v) - 2 * v
            for v in (picks @ self._chosen @ picks.T, picks @ self._by_model @ picks.T)
        )
        return np.asarray(np.maximum(chosen, by_model * floored))


def _sum(left: Blocks, right: Blocks) -> Blocks:
    return [one + other for one, other in zip(left, right, strict=True)]
