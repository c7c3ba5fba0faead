"""Whether the ballots determine a mixture's estimates."""

import math
from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.covariance import Covariance
from stvlab.mixture.information import MAX_IN_FULL, Information
from stvlab.mixture.likelihood import Likelihood
from stvlab.mixture.tree import Tree

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

# Ballots longer than this can take more forms than any model has parameters.
_MAX_LENGTH_COUNTED = 12
_SAME_SUPPORT, _SAME_HEIGHT, _OTHER_ESTIMATE = 1e-3, 1e-3, 0.05
_FULL_RANK = 1e-7


def why_not_identified(fit: "MixtureFit", likelihood: Likelihood) -> str | None:
    """The first evidence that other estimates would fit just as well, if there is any."""
    model = fit.model
    # A single Plackett-Luce model is identified whenever its candidates can be compared.
    if model.components == 1 and model.damping == "none":
        return None
    tree = likelihood.sample.tree
    if fit.parameters > (freedom := degrees_of_freedom(tree)):
        longest = int(fit.ballots.lengths.max())
        ballots = f"ballots that rank at most {longest} of {tree.candidates} candidates"
        return (
            f"{'first preferences alone' if longest == 1 else ballots} can determine at most "
            f"{plural(freedom, 'parameter')}, and this model has {fit.parameters:,}"
        )
    # Short of a maximum, the rest would say more of the start than of the model.
    if not fit.converged or len(fit.trace) == 1:
        return None
    if pair := _twins(fit, float(tree.counts.sum())):
        return f"{pair[0]} and {pair[1]} have the same support, so any split between them will do"
    if fit.parameters <= MAX_IN_FULL and _has_a_ridge(fit, likelihood):
        return "the likelihood is flat along some combination of the parameters"
    if (start := _rival_start(fit)) is not None:
        return f"start {start} fits just as well with different blocs"
    return None


def degrees_of_freedom(tree: Tree) -> int:
    """How many chances could be told apart, by any number of ballots of these forms."""
    forms = {}
    for size in np.unique(tree.sizes):
        rows = np.flatnonzero((tree.sizes == size) & (tree.counts > 0))
        if len(rows):
            offers = np.sort(tree.orders[rows, :size], axis=1) if size < tree.candidates else None
            groups = tree.groups[rows]
            kinds = groups if offers is None else np.column_stack([groups, offers])
            length = min(int(tree.lengths[rows].max()), _MAX_LENGTH_COUNTED)
            forms[size] = len(np.unique(kinds, axis=0)) * (math.perm(int(size), length) - 1)
    return sum(forms.values())


def _twins(fit: "MixtureFit", voters: float) -> tuple[str, str] | None:
    blocs = fit.blocs
    present = np.flatnonzero(blocs.weights * voters >= 0.5)
    for k in present:
        for other in present[present > k]:
            if np.abs(blocs.support[k] - blocs.support[other]).sum() < _SAME_SUPPORT:
                return blocs.names[k], blocs.names[other]
    return None


def _has_a_ridge(fit: "MixtureFit", likelihood: Likelihood) -> bool:
    information, counts = Information(fit, likelihood), likelihood.sample.tree.counts
    # If the scores of some ballots span every direction, those of all do. That is quick to see.
    stride = max(len(counts) // (4 * fit.parameters + 200), 1)
    if _is_full_rank(fit, information, counts * (np.arange(len(counts)) % stride == 0)):
        return False
    if not fit.model.prior:
        return Covariance(fit, likelihood, "information").has_a_ridge
    # A prior curves any ridge. But ample ballots whose scores miss a direction are blind to it.
    ample = int(np.count_nonzero(counts)) > fit.parameters
    return ample and not _is_full_rank(fit, information, counts, floor=1e-12)


def _is_full_rank(
    fit: "MixtureFit", information: Information, counts: Array, floor: float = _FULL_RANK
) -> bool:
    [products] = information.score_products(counts)
    held = [
        information.place_of(k)[1].start + fit.blocs.support[k].argmax()
        for k in information.estimated
    ]
    moving = np.delete(np.arange(len(products)), np.array(held, int))
    scale = np.sqrt(np.maximum(np.diag(products)[moving], 1e-300))
    scaled = products[np.ix_(moving, moving)] / scale / scale[:, None]
    return bool((np.linalg.eigvalsh(scaled) > floor).all())


def _rival_start(fit: "MixtureFit") -> int | None:
    """Another start that ended as high, with other shares of first preferences in its blocs."""
    ours, height = fit.blocs, fit.runs[fit.start].objective
    if len(ours.names) - (NOISE in ours.names) < 2:
        return None
    joint = ours.weights[:, None] * ours.support
    for start, run in enumerate(fit.runs):
        if start != fit.start and run.converged and abs(run.objective - height) < _SAME_HEIGHT:
            theirs = run.estimate.matched_to(ours).blocs
            if np.abs(theirs.weights[:, None] * theirs.support - joint).max() > _OTHER_ESTIMATE:
                return start
    return None
