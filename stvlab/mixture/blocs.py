"""A mixture's parameters, whether estimated or chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.results import Result, Summary
from stvlab.inference.simulation import (
    MAX_SIMULATED,
    draw_lengths,
    draw_rankings,
    simulated_ballots,
)
from stvlab.mixture.expectation import Expectation, responsibilities
from stvlab.mixture.sample import Sample, sample_of

NOISE = "Noise"
_LOWEST_LOG_SUPPORT = -60.0
# Roughly as in Dublin in 2002: three preferences are the most usual, and one in eight ranks all.
_SHARE_COMPLETE, _MEAN_LATER_CHOICES = 0.125, 2.6


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Blocs(Result):
    """An electorate made of voting blocs. Simulate from it, or score ballots under it.

    Parameters
    ----------
    support
        ``(blocs, candidates)``, or one row for a single bloc. Each row is scaled to sum to 1.
        A DataFrame's columns name the candidates.
    weights
        Each bloc's size, scaled to sum to 1. Equal by default.
    damping
        From level 1, where it is 1. The last value serves any later levels. By default, none.
    candidates, names
        By default "A", "B", ... and "Bloc 1", "Bloc 2", ...
    """

    support: Array
    weights: Array
    damping: Array
    candidates: tuple[str, ...]
    names: tuple[str, ...]

    def __init__(
        self,
        support: Any,
        weights: Any = None,
        damping: Any = None,
        candidates: Sequence[str] | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        if candidates is None and isinstance(support, pd.DataFrame | pd.Series):
            candidates = support.axes[-1]
        table = np.atleast_2d(_shares("support", support))
        if table.ndim > 2 or table.shape[1] < 2:
            raise InputError("support needs a row for each bloc and at least two candidates.")
        blocs, size = table.shape
        sizes = _shares("weights", np.ones(blocs) if weights is None else weights)
        if sizes.shape != (blocs,):
            raise InputError(f"weights needs one number for each of the {blocs} blocs.")
        lettered = [chr(ord("A") + j) if size <= 26 else f"C{j + 1}" for j in range(size)]
        values = {
            "support": frozen(table),
            "weights": frozen(sizes),
            "damping": _levels([1.0] if damping is None else damping, size - 1),
            "candidates": _names(
                "candidates", lettered if candidates is None else candidates, size
            ),
            "names": _names("names", bloc_names(blocs) if names is None else names, blocs),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def simulate(
        self,
        size: int | None = None,
        *,
        like: Ballots | None = None,
        length: int | None = None,
        seed: int = 0,
    ) -> Ballots:
        """Draw ``size`` ballots.

        An election given as ``like`` lends its parties, seats, ballot lengths and, by default, its
        size. Otherwise lengths are typical of an Irish election. ``length`` makes them all equal.
        """
        rng, most = np.random.default_rng(checked_seed(seed)), len(self.candidates)
        if like is None:
            size = whole_number("size", size, most=MAX_SIMULATED)
            lengths = np.minimum(1 + rng.poisson(_MEAN_LATER_CHOICES, size), most)
            lengths[rng.random(size) < _SHARE_COMPLETE] = most
            like = Ballots.from_rankings([self.candidates[:1]], candidates=self.candidates)
        elif checked_ballots(like).candidates == self.candidates:
            lengths = draw_lengths(like, size, rng)
        else:
            raise InputError("like must have these blocs' candidates, in the same order.")
        if length is not None:
            lengths[:] = whole_number("length", length, most=most)
        groups = rng.choice(len(self.weights), len(lengths), p=self.weights)
        return simulated_ballots(like, self._draw(groups, lengths, rng))

    def score(self, ballots: Ballots) -> float:
        """The total log-likelihood of some ballots."""
        return self._score(sample_of(ballots, self.candidates), self.weights)

    def responsibilities(self, ballots: Ballots) -> pd.DataFrame:
        """For each row of the ballots, the chance that it came from each bloc."""
        return self._responsibilities(sample_of(ballots, self.candidates), self.weights)

    @property
    def _log_support(self) -> Array:
        return np.log(np.maximum(self.support, np.exp(_LOWEST_LOG_SUPPORT)))

    @property
    def _index(self) -> pd.Index:
        return pd.Index(self.names, name="bloc")

    def _draw(self, groups: Array, lengths: Array, rng: np.random.Generator) -> Array:
        return draw_rankings(self._log_support, groups, lengths, rng, self.damping)

    def _score(self, sample: Sample, weights: Array) -> float:
        damped = bool((self.damping != 1).any())
        expectation = Expectation(sample.tree, len(self.names), damped=damped)
        return expectation.loglik(weights, self._log_support, self.damping)

    def _responsibilities(self, sample: Sample, weights: Array) -> pd.DataFrame:
        shares = responsibilities(sample.tree, weights, self._log_support, self.damping)
        return pd.DataFrame(shares[sample.rows], columns=self._index)

    def _reordered(self, order: Array, names: Sequence[str]) -> "Blocs":
        return replace(
            self, support=self.support[order], weights=self.weights[order], names=tuple(names)
        )

    def _summary(self) -> Summary:
        tables = {
            "Weights": pd.DataFrame([self.weights], ["weight"], self._index),
            "Support": pd.DataFrame(self.support.T, list(self.candidates), self._index),
        }
        if (self.damping != 1).any():
            levels = pd.RangeIndex(1, len(self.candidates), name="level")
            tables["Damping"] = pd.DataFrame([self.damping], ["damping"], levels)
        return Summary("Voting blocs", tables=tables)


def bloc_names(components: int, noise_at: int | None = None) -> list[str]:
    names = [f"Bloc {k + 1}" for k in range(components - (noise_at is not None))]
    if noise_at is not None:
        names.insert(noise_at, NOISE)
    return names


def _numbers(name: str, values: Any) -> Array:
    try:
        numbers = np.atleast_1d(np.array(values, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers, in rows of equal length.") from error
    if numbers.size == 0 or not np.isfinite(numbers).all() or (numbers < 0).any():
        raise InputError(f"{name} must hold finite numbers of zero or more.")
    return numbers


def _shares(name: str, values: Any) -> Array:
    numbers = _numbers(name, values)
    totals = numbers.sum(axis=-1, keepdims=True)
    if not totals.all():
        raise InputError(f"{name} cannot be all zeros: give something a share above zero.")
    # Shares that already sum to 1 keep their last digit, so a saved fit comes back the same.
    return numbers / np.where(np.abs(totals - 1) < 1e-12, 1.0, totals)


def _levels(damping: Any, levels: int) -> Array:
    values = _numbers("damping", damping)
    if values.ndim > 1 or values[0] != 1 or values.max() > 1 or len(values) > levels + 1:
        raise InputError(
            f"damping must list up to {levels} levels, each from 0 to 1, and start with 1."
        )
    return frozen(values[np.minimum(np.arange(levels), len(values) - 1)])


def _names(kind: str, names: Sequence[str], count: int) -> tuple[str, ...]:
    texts = tuple(map(str, names))
    if len(texts) != count or len(set(texts)) != count:
        raise InputError(f"{kind} must be {count} different names, to match support.")
    return texts
