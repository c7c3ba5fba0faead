"""Distances as utilities, and the rotations that make maps comparable."""

from collections.abc import Sequence

import numpy as np

from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError


def predictor_coefficients(positions: Array, valence: Array) -> Array:
    """``(candidates, 1 + dimensions)``: each utility's intercept, then its slopes in the voter.

    Of ``b - |z - c|² / D``, the term in ``|z|²`` is the same for every candidate and so drops out.
    """
    dimensions = positions.shape[1]
    coefficients = np.empty((len(positions), 1 + dimensions))
    coefficients[:, 0] = valence - (positions**2).sum(axis=1) / dimensions
    coefficients[:, 1:] = 2 / dimensions * positions
    return coefficients


def chain_rule(gradient: Array, positions: Array) -> Array:
    """A gradient in the `predictor_coefficients`, as one in valence and position."""
    result = gradient.copy()
    result[:, 1:] = 2 / positions.shape[1] * (gradient[:, 1:] - gradient[:, :1] * positions)
    return result


def utilities(positions: Array, valence: Array, voters: Array) -> Array:
    """``(voters, candidates)`` log support, up to a constant for each voter."""
    coefficients = predictor_coefficients(positions, valence)
    return np.asarray(coefficients[:, 0] + voters @ coefficients[:, 1:].T)


def territories(points: Array, pulls: Array, reach: float) -> list[Array]:
    """For each point, the corners of the region where its ``pull - distance²`` is the greatest.

    This is a power diagram, cut off at ``reach`` along each axis. A region can be empty.
    """
    places = [complex(*point) for point in points.tolist()]
    lifted = ((points**2).sum(axis=1) - pulls).tolist()
    # The strongest rivals first, as they leave the least to cut.
    rivals, regions = np.argsort(-pulls).tolist(), []
    for own, place in enumerate(places):
        corners = [reach * corner for corner in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)]
        for rival in rivals:
            normal, least = 2 * (place - places[rival]).conjugate(), lifted[own] - lifted[rival]
            leads = [(corner * normal).real - least for corner in corners]
            if corners and min(leads) < 0:
                corners = _where_positive(corners, leads)
        regions.append(np.array(corners, complex).view(float).reshape(-1, 2))
    return regions


def _where_positive(corners: list[complex], values: list[float]) -> list[complex]:
    """The part of a convex polygon where a linear function, given at its corners, is at least 0."""
    kept = []
    for at, (corner, value) in enumerate(zip(corners, values, strict=True)):
        before, earlier = corners[at - 1], values[at - 1]
        if (earlier < 0) != (value < 0):
            kept.append(before + (corner - before) * earlier / (earlier - value))
        if value >= 0:
            kept.append(corner)
    return kept


def procrustes(positions: Array, reference: Array) -> Array:
    """The orthogonal matrix ``Q`` that puts ``positions @ Q`` nearest ``reference``."""
    left, _, right = np.linalg.svd(positions.T @ reference)
    return np.asarray(left @ right)


def principal_axes(positions: Array) -> Array:
    """The rotation to principal axes, with the farthest candidate along each positive."""
    axes = np.linalg.svd(positions, full_matrices=False)[2].T
    turned = positions @ axes
    farthest = turned[np.abs(turned).argmax(axis=0), np.arange(len(axes))]
    return np.asarray(axes * np.where(farthest < 0, -1, 1))


def nearest_principal_axes(positions: Array, reference: Array) -> Array:
    """`principal_axes`, with each axis pointing the same way as in ``reference``."""
    axes = principal_axes(positions)
    agreement = (positions @ axes * reference).sum(axis=0)
    return np.asarray(axes * np.where(agreement < 0, -1, 1))


def random_rotation(dimensions: int, rng: np.random.Generator) -> Array:
    """A rotation or reflection, each as likely as any other."""
    return procrustes(rng.standard_normal((dimensions, dimensions)), np.eye(dimensions))


def variance_shares(positions: Array) -> Array:
    """Each principal axis's share of the candidates' variance, largest first."""
    variances = np.linalg.svd(positions - positions.mean(axis=0), compute_uv=False) ** 2
    return np.asarray(variances / max(variances.sum(), np.finfo(float).tiny))


def plane(wanted: Sequence[int], dimensions: int) -> list[int]:
    """The columns of the two dimensions that a user named, counting from 1. A line has just one."""
    if dimensions == 1:
        return [0]
    pair = list(wanted) if isinstance(wanted, Sequence) else []
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError(f"dimensions must be two different ones, such as (1, 2), not {wanted!r}.")
    return [whole_number("Each of the dimensions", number, most=dimensions) - 1 for number in pair]


def covariances(draws: Array) -> Array:
    """``(candidates, D, D)`` from draws of the positions with any leading axes."""
    pooled = draws.reshape(-1, *draws.shape[-2:])
    deviations = pooled - pooled.mean(axis=0)
    return np.asarray(np.einsum("snd,sne->nde", deviations, deviations) / max(len(pooled) - 1, 1))


def ellipse_axes(covariance: Array, level: float = 0.95) -> tuple[Array, Array, Array]:
    """Long and short semi-axes, and the long one's angle, of normal regions of ``(..., 2, 2)``."""
    variances, directions = np.linalg.eigh(covariance)
    radii = np.sqrt(-2 * np.log1p(-level) * np.maximum(variances, 0))
    angles = np.arctan2(directions[..., 1, 1], directions[..., 0, 1]) % np.pi
    return radii[..., 1], radii[..., 0], angles
