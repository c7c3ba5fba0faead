"""The posterior of one voter's memberships, from their ballot and draws of the supports."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.jobs import stop_if_cancelled
from stvlab.core.results import Result, Summary
from stvlab.inference.diagnostics import posterior_intervals
from stvlab.membership.kernels import redraw_labels
from stvlab.membership.labels import profile_index
from stvlab.membership.sampler import random_labels

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot

_MAX_DRAWS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class VoterMemberships(Result):
    """What a ballot says of its voter.

    Attributes
    ----------
    ranking : tuple of str
        The ballot.
    draws : numpy.ndarray
        Of shape ``(draws, profiles)``. Each row sums to 1.
    """

    ranking: tuple[str, ...]
    draws: Array

    @property
    def mean(self) -> pd.Series:
        """The posterior mean of each membership."""
        index = profile_index(self.draws.shape[1])
        return pd.Series(self.draws.mean(axis=0), index, name="membership")

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Give each membership's posterior mean and central credible interval.

        Parameters
        ----------
        level : float, default 0.95
            The posterior probability that each interval holds.

        Returns
        -------
        pandas.DataFrame
            A row for each profile, with the columns ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.
        """
        return posterior_intervals(self.draws, level, self.mean.index)

    def plot(self) -> "Plot":
        """Draw the posterior of each membership.

        Returns
        -------
        Plot
            A chart to show or save.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "voter")

    def _summary(self) -> Summary:
        ballot = " > ".join(self.ranking) or "A blank ballot, so this is the prior."
        return Summary("One voter's memberships", [ballot], {"95% intervals": self.intervals()})


def voter_memberships(
    ballots: Ballots, support: Array, prior: float, ranking: Sequence[str], draws: int, seed: int
) -> VoterMemberships:
    """``support`` is ``(draws, profiles, candidates)``. Each draw gets a short chain of its own."""
    if not isinstance(ranking, list | tuple | np.ndarray | pd.Index | pd.Series):
        raise InputError(f"A ballot is a list of names, best first, not {ranking!r}.")
    numbers = list(dict.fromkeys(ballots.numbers(ranking)))
    draws = whole_number("draws", draws, most=_MAX_DRAWS)
    rng = np.random.default_rng(checked_seed(seed))
    support = support[rng.integers(len(support), size=draws)]
    profiles, candidates = support.shape[1:]

    chosen = numbers[: candidates - 1]
    counts = np.zeros((profiles, draws), np.int16)
    if chosen:
        chances = _chances(support, chosen)
        level_starts = np.arange(len(chosen) + 1, dtype=np.int64) * draws
        pairs = np.arange(level_starts[-1], dtype=np.uint32)
        labels, counts = random_labels(level_starts, profiles, rng)
        # Under a small prior a voter's choices cling to one another, and take longer to move.
        for _ in range(30 + int(2 * len(chosen) / prior)):
            stop_if_cancelled()
            uniforms = rng.random(len(pairs))
            redraw_labels(level_starts, pairs, chances, prior, uniforms, labels, counts)
    weights = rng.standard_gamma(counts.T + prior) + 1e-300
    names = tuple(ballots.candidates[number] for number in numbers)
    return VoterMemberships(names, frozen(weights / weights.sum(axis=1, keepdims=True)))


def _chances(support: Array, chosen: list[int]) -> Array:
    """``(profiles, levels x draws)`` each profile's chance of making each of the choices."""
    unranked = np.delete(support, chosen, axis=2).sum(axis=2, keepdims=True)
    ranked = support[..., chosen]
    on_offer = unranked + np.cumsum(ranked[..., ::-1], axis=2)[..., ::-1]
    return np.ascontiguousarray(
        (ranked / on_offer).transpose(1, 2, 0).reshape(support.shape[1], -1)
    )
