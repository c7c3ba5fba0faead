"""Standard errors and intervals, by the delta method from the empirical information."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.core.results import Result, Summary
from stvlab.inference.covariance import PseudoInverse
from stvlab.inference.intervals import interval_table, normal_quantile
from stvlab.mixture.information import MAX_IN_FULL, Information
from stvlab.mixture.likelihood import Likelihood

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

_FULL = "The empirical information, in full."
_BLOCKS = (
    "The empirical information in blocks: one for each bloc's support, and one for the weights and "
    "damping. That leaves out how blocs trade against each other, so where they overlap these "
    "errors are too small."
)
# With less information than this in its log, a share has gone to zero.
_ON_A_BOUND = 1e-3
_SINGULAR = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class StandardErrors(Result):
    """Errors shaped like the fit's estimates. One that is fixed or on a bound has NaN.

    Attributes
    ----------
    weights, damping : pandas.Series
        By component, and by level.
    support : pandas.DataFrame
        Components by candidates.
    coefficients : pandas.DataFrame or None
        Components by terms, if there is a gate.
    method : str
        How they were found.
    """

    weights: pd.Series
    support: pd.DataFrame
    damping: pd.Series
    coefficients: pd.DataFrame | None
    method: str
    _contrasts: Array = field(default_factory=lambda: np.empty(0))  # (reference, bloc, term)

    def _flattened(self) -> Array:
        """In the order of `parameter_index`."""
        tables = [self.weights, self.support, self.damping, self.coefficients]
        return np.concatenate([np.ravel(table) for table in tables if table is not None])

    def _summary(self) -> Summary:
        tables = {"Weights": self.weights.to_frame().T, "Support": self.support.T}
        if self.damping.notna().any():
            tables["Damping"] = self.damping.to_frame().T
        if self.coefficients is not None:
            tables["Coefficients"] = self.coefficients.T
        lines = [self.method, "An estimate that is fixed, on a bound or not identified has none."]
        # Three decimals would round a large election's errors to nothing.
        shown = {name: t.map("{:.2g}".format).where(t.notna(), "-") for name, t in tables.items()}
        return Summary("Standard errors", lines, shown)


class _Covariance:
    """The inverse of one block of information, with some coordinates held still."""

    def __init__(self, information: Array, held: Array) -> None:
        self._moving = ~held
        self._scale = np.sqrt(np.maximum(np.diag(information)[self._moving], 1e-300))
        scaled = (
            information[np.ix_(self._moving, self._moving)] / self._scale / self._scale[:, None]
        )
        self._root, self._flat = PseudoInverse.of(scaled, _SINGULAR)

    def errors(self, gradients: Array, at: slice) -> Array:
        """For functions with these gradients in the coordinates ``at``."""
        whole = np.zeros((len(gradients), len(self._moving)))
        whole[:, at] = gradients
        scaled = whole[:, self._moving] / self._scale
        errors, size = np.linalg.norm(scaled @ self._root, axis=1), np.linalg.norm(scaled, axis=1)
        unidentified = np.linalg.norm(scaled @ self._flat, axis=1) > 1e-3 * size
        return np.where(unidentified | (size == 0), np.nan, errors)


def standard_errors(fit: "MixtureFit", likelihood: Likelihood) -> StandardErrors:
    in_blocks = fit.parameters > MAX_IN_FULL
    information = Information(fit, likelihood, in_blocks=in_blocks)
    blocs, mixing = fit.blocs, slice(0, information.mixing_size)
    # A coefficient's information is in its covariate's units.
    units = np.tile(np.abs(information.design).max(axis=0) ** 2, len(blocs.names) - 1)
    on_bound = [np.diag(block) < _ON_A_BOUND for block in information.blocks]
    on_bound[0][mixing] = np.diag(information.blocks[0])[mixing] < _ON_A_BOUND * units
    held = [flags.copy() for flags in on_bound]
    for k in information.estimated:
        block, at = information.place_of(k)
        held[block][at.start + blocs.support[k].argmax()] = True
    covariances = [_Covariance(*pair) for pair in zip(information.blocks, held, strict=True)]

    support = np.full(blocs.support.shape, np.nan)
    for k in information.estimated:
        (block, at), shares = information.place_of(k), blocs.support[k]
        errors = covariances[block].errors(np.diag(shares) - np.outer(shares, shares), at)
        support[k] = np.where(on_bound[block][at], np.nan, errors)

    damping, levels = np.full(len(blocs.damping), np.nan), information.levels
    alone = levels * (levels.sum(axis=0) == 1)
    damping[: len(levels)] = covariances[0].errors(
        alone, slice(mixing.stop, information.shared_size)
    )

    weights = covariances[0].errors(_weight_gradients(likelihood.weights, information), mixing)
    weights[blocs.weights * fit.ballots.total < _ON_A_BOUND] = np.nan
    contrasts = np.empty(0)
    if fit.model.gating is not None:
        contrasts = _contrast_errors(covariances[0], on_bound[0][mixing], fit.coefficients.shape)
    values = [weights, support, damping, *contrasts[:1]]
    flat = np.concatenate([part.ravel() for part in values])
    return shaped_errors(fit, flat, _BLOCKS if in_blocks else _FULL, contrasts)


def _weight_gradients(weights: Array, information: Information) -> Array:
    """Of each component's average weight, in the mixing coordinates."""
    design, voters = information.design, information.voters / information.voters.sum()
    components = weights.shape[1]
    gradients = np.empty((components, components - 1, design.shape[1]))
    for k in range(components):
        slopes = weights[:, [k]] * ((np.arange(components) == k) - weights)
        gradients[k] = (slopes[:, 1:].T * voters) @ design
    return gradients.reshape(components, information.mixing_size)


def _contrast_errors(covariance: _Covariance, on_bound: Array, shape: tuple[int, int]) -> Array:
    """``(reference, bloc, term)``: of each bloc's coefficients less those of each other."""
    size = len(on_bound)
    own = np.eye(size + shape[1])[:, shape[1] :].reshape(*shape, size)
    errors = []
    for reference in own:
        gradients = (own - reference).reshape(size + shape[1], size)
        found = covariance.errors(gradients, slice(0, size))
        errors.append(np.where(np.abs(gradients) @ on_bound > 0, np.nan, found).reshape(shape))
    return np.array(errors)


def parameter_index(fit: "MixtureFit") -> pd.MultiIndex:
    names = fit.blocs.names
    keys: list[tuple[str, str, str]] = [("weight", bloc, "") for bloc in names]
    keys += [("support", bloc, name) for bloc in names for name in fit.ballots.candidates]
    keys += [("damping", "", str(level)) for level in fit.damping.index]
    if fit.model.gating is not None:
        keys += [("coefficient", bloc, term) for bloc in names for term in fit.coefficients.columns]
    # Levels in order of appearance, so that pandas sees the index as sorted where it can.
    codes, levels = zip(
        *(pd.Index(part).factorize() for part in zip(*keys, strict=True)), strict=True
    )
    return pd.MultiIndex(levels, codes, names=["parameter", "bloc", "item"])


def shaped_errors(fit: "MixtureFit", flat: Array, method: str, contrasts: Array) -> StandardErrors:
    like = [fit.weights, fit.support, fit.damping]
    like += [] if fit.model.gating is None else [fit.coefficients]
    parts = np.split(flat, np.cumsum([table.size for table in like])[:-1])
    weights, support, damping, *gate = (
        table * 0 + part.reshape(table.shape) for table, part in zip(like, parts, strict=True)
    )
    return StandardErrors(weights, support, damping, gate[0] if gate else None, method, contrasts)


def intervals(fit: "MixtureFit", estimates: Array, level: float) -> pd.DataFrame:
    z = normal_quantile(level)
    errors = fit.standard_errors._flattened()
    ends = estimates + z * errors * np.array([[-1], [1]])
    # Shares get their intervals on the logit scale, which keeps them between 0 and 1.
    shares = slice(0, fit.blocs.weights.size + fit.blocs.support.size)
    with np.errstate(all="ignore"):
        p = estimates[shares]
        ends[:, shares] = 1 / (1 + (1 - p) / p * np.exp((p - ends[:, shares]) / (p * (1 - p))))
    levels = slice(shares.stop, shares.stop + len(fit.blocs.damping))
    ends[:, levels] = np.clip(ends[:, levels], 0, 1)
    return interval_table(estimates, ends[0], ends[1], parameter_index(fit))


def odds_ratios(fit: "MixtureFit", reference: int, level: float) -> pd.DataFrame:
    coefficients, z = fit.coefficients, normal_quantile(level)
    log_odds = (coefficients - coefficients.iloc[reference]).stack()
    errors = fit.standard_errors._contrasts[reference].ravel()
    with np.errstate(over="ignore"):
        table = pd.DataFrame(
            {
                "log_odds": log_odds,
                "standard_error": errors,
                "odds_ratio": np.exp(log_odds),
                "low": np.exp(log_odds - z * errors),
                "high": np.exp(log_odds + z * errors),
            }
        )
    return table.drop(index=coefficients.index[reference], level="bloc")


def bootstrap_errors(fit: "MixtureFit", draws: pd.DataFrame) -> StandardErrors:
    deviations = draws.std().to_numpy()
    method = f"The spread of {len(draws):,} bootstrap replicates."
    return shaped_errors(fit, np.where(deviations > 1e-14, deviations, np.nan), method, np.empty(0))
