"""A mixture's parameters, whether estimated or chosen."""

from collections.abc import Sequence
from dataclasses import dataclass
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
from stvlab.mixture import gating
from stvlab.mixture.likelihood import Likelihood
from stvlab.mixture.sample import Sample, sample_of

NOISE = "Noise"
_MIN_LOG_SUPPORT = -60.0
# Roughly as in Dublin in 2002: three preferences are the most usual, and one in eight ranks all.
_SHARE_COMPLETE, _MEAN_LATER_CHOICES = 0.125, 2.6


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Blocs(Result):
    """An electorate made of voting blocs. Simulate from it, or score ballots under it.

    Parameters
    ----------
    support : array-like
        ``(blocs, candidates)``, or one row for a single bloc. Each row is scaled to sum to 1. A
        DataFrame's columns name the candidates.
    weights : array-like, optional
        Each bloc's size, scaled to sum to 1. Equal by default.
    damping : array-like, optional
        From level 1, where it is 1. The last value serves any later levels. By default, none.
    candidates : sequence of str, optional
        By default "A", "B" and so on.
    names : sequence of str, optional
        By default "Bloc 1", "Bloc 2" and so on.

    Raises
    ------
    InputError
        If a number is negative, or the sizes do not agree.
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
        """Draw ballots.

        Parameters
        ----------
        size : int, optional
            How many. It is needed unless ``like`` is given.
        like : Ballots, optional
            An election that lends its parties, seats, ballot lengths and, by default, its size.
            Without it, lengths are typical of an Irish election.
        length : int, optional
            Makes every ballot this long.
        seed : int, default 0
            The seed of the draws.

        Returns
        -------
        Ballots
            A row for each simulated voter.

        Raises
        ------
        InputError
            If a number is out of range, or ``like`` has other candidates.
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
        return simulated_ballots(
            like, draw_rankings(log_support(self), groups, lengths, rng, self.damping)
        )

    def score(self, ballots: Ballots) -> float:
        """Give the log-likelihood of some ballots.

        Parameters
        ----------
        ballots : Ballots
            Their candidates are matched by name.

        Returns
        -------
        float
            The total over the ballots.

        Raises
        ------
        InputError
            If they have a candidate whom the blocs do not know.
        """
        return likelihood_of(self, sample_of(ballots, self.candidates)).total()

    def responsibilities(self, ballots: Ballots) -> pd.DataFrame:
        """Give the chance that each ballot came from each bloc.

        Parameters
        ----------
        ballots : Ballots
            Their candidates are matched by name.

        Returns
        -------
        pandas.DataFrame
            A row for each row of the ballots, and a column for each component.

        Raises
        ------
        InputError
            If they have a candidate whom the blocs do not know.
        """
        return responsibility_table(self, likelihood_of(self, sample_of(ballots, self.candidates)))

    def _summary(self) -> Summary:
        return Summary("Voting blocs", tables=bloc_tables(self))


def bloc_tables(blocs: Blocs) -> dict[str, pd.DataFrame]:
    tables = {
        "Weights": pd.DataFrame([blocs.weights], ["weight"], bloc_index(blocs)),
        "Support": pd.DataFrame(blocs.support.T, list(blocs.candidates), bloc_index(blocs)),
    }
    if (blocs.damping != 1).any():
        levels = pd.RangeIndex(1, len(blocs.candidates), name="level")
        tables["Damping"] = pd.DataFrame([blocs.damping], ["damping"], levels)
    return tables


def bloc_index(blocs: Blocs) -> pd.Index:
    return pd.Index(blocs.names, name="bloc")


def log_support(blocs: Blocs) -> Array:
    return np.log(np.maximum(blocs.support, np.exp(_MIN_LOG_SUPPORT)))


def likelihood_of(blocs: Blocs, sample: Sample, coefficients: Array | None = None) -> Likelihood:
    weights = blocs.weights[None]
    if coefficients is not None and sample.patterns is not None:
        weights = gating.shares(sample.patterns, coefficients)
    return Likelihood(sample, weights, log_support(blocs), blocs.damping)


def responsibility_table(blocs: Blocs, likelihood: Likelihood) -> pd.DataFrame:
    shares = likelihood.responsibilities()[likelihood.sample.rows]
    return pd.DataFrame(shares, columns=bloc_index(blocs))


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
