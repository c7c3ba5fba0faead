"""A sampler's settings, and its sweeps one at a time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.ballots.lists import name_list
from stvlab.core.arguments import (
    checked_seed,
    one_of,
    positive_between,
    true_or_false,
    whole_number,
)
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import job_seeds
from stvlab.inference.chains import Chain, LiveChains
from stvlab.walk.posterior import Posterior
from stvlab.walk.result import Trail, Walk
from stvlab.walk.samplers import SAMPLERS, TriangleSampler

# Far apart, as R-hat needs: near each corner, then near each side.
_STARTS = np.vstack([0.11 + 0.67 * np.eye(3), 0.46 - 0.38 * np.eye(3)])
MAX_CHAINS = len(_STARTS)
_MAX_SWEEPS = 1_000_000
_LIMITS = {"step_size": (0.0001, 10), "prior": (0.1, 10_000)}


@dataclass(frozen=True)
class Walker:
    """MCMC for three candidates' Plackett-Luce supports, to set beside the exact posterior.

    It is for seeing how samplers behave. To fit all the candidates, use `Mixture` or
    `GradeOfMembership`.

    Parameters
    ----------
    sampler : {"metropolis", "lopsided", "independence", "gibbs", "hamiltonian"}
        How a move is proposed. By default, by a random walk.
    candidates : sequence of str, optional
        Three names. By default, those with the most first preferences.
    step_size : float, default 0.1
        The scale of a random, lopsided or Hamiltonian move, where the triangle's side is 1.
    prior : float, default 1.0
        The Dirichlet prior's concentration for each candidate. 1 is flat.
    hastings : bool, default True
        If False, the lopsided and independence samplers leave out Hastings's correction, and so
        draw from the wrong distribution.

    Raises
    ------
    InputError
        If an option is unknown or out of range.

    References
    ----------
    .. [1] Caron, F. and Doucet, A. (2012). Efficient Bayesian inference for generalized
       Bradley-Terry models. Journal of Computational and Graphical Statistics, 21(1), 174-196.

    Examples
    --------
    >>> ballots = sl.Ballots.from_rankings([["A", "B"], ["A", "C"], ["B"]])
    >>> *_, walk = sl.Walker("gibbs").steps(ballots, sweeps=200)
    >>> walk.acceptance
    1.0
    """

    sampler: str = "metropolis"
    _: KW_ONLY
    candidates: Sequence[str] | None = None
    step_size: float = 0.1
    prior: float = 1.0
    hastings: bool = True

    def __post_init__(self) -> None:
        one_of("sampler", self.sampler, SAMPLERS)
        for name, (low, high) in _LIMITS.items():
            object.__setattr__(self, name, positive_between(name, getattr(self, name), low, high))
        true_or_false("hastings", self.hastings)
        if self.candidates is not None:
            names = tuple(name_list("candidates", self.candidates))
            if not len(set(names)) == len(names) == 3:
                raise InputError(f"candidates must be three different names, not {list(names)}.")
            object.__setattr__(self, "candidates", names)

    def steps(
        self,
        ballots: Ballots,
        *,
        chains: int = 4,
        sweeps: int = 2000,
        warmup: int = 50,
        start: Sequence[float] | None = None,
        seed: int = 0,
    ) -> Iterator[Walk]:
        """Yield the chains at their starts, and then after each sweep.

        Parameters
        ----------
        ballots : Ballots
            Each is read for its order of the three candidates. One that names none says nothing.
        chains : int, default 4
            From 1 to 6. They start far apart, near the triangle's corners and sides.
        sweeps : int, default 2000
            How many proposals each chain makes, the warm-up included.
        warmup : int, default 50
            How many sweeps the summaries leave out. Nothing is tuned, so the walk is the same.
        start : sequence of float, optional
            Three supports above zero, at which the first chain starts instead.
        seed : int, default 0
            Drives the chains.

        Returns
        -------
        iterator of Walk
            Each one holds the walk so far.

        Raises
        ------
        InputError
            If there are fewer than three candidates, a name is unknown, or an option is out of
            range.

        References
        ----------
        .. [1] Hastings, W. K. (1970). Monte Carlo sampling methods using Markov chains and their
           applications. Biometrika, 57(1), 97-109.

        Examples
        --------
        >>> ballots = sl.Ballots.from_rankings([["A", "B"], ["A", "C"], ["B"]])
        >>> [walk.number for walk in sl.Walker().steps(ballots, sweeps=3)]
        [0, 1, 2, 3]
        """
        model = self if self.candidates else replace(self, candidates=leaders(ballots))
        names = tuple(model.candidates or ())
        posterior = Posterior.of(checked_ballots(ballots, "A walk"), names, self.prior)
        starts = _STARTS[: whole_number("chains", chains, most=MAX_CHAINS)].copy()
        if start is not None:
            starts[0] = _checked_start(start)
        sweeps = whole_number("sweeps", sweeps, least=0, most=_MAX_SWEEPS)
        warmup, seed = whole_number("warmup", warmup, least=0), checked_seed(seed)
        sampler = TriangleSampler(posterior, self.sampler, self.step_size, self.hastings)
        generators = (np.random.default_rng(each) for each in job_seeds(seed, len(starts)))
        begun = [
            Chain({"support": place}, dict(rng.bit_generator.state), 0)
            for place, rng in zip(starts, generators, strict=True)
        ]
        first = Walk(model, ballots, seed, 0, warmup, sampler, Trail(starts, sweeps), {})
        return _walks(first, LiveChains(sampler, begun, warmup), sweeps)


def leaders(ballots: Ballots) -> tuple[str, ...]:
    """The three candidates with the most first preferences. Write-ins come last."""
    names = checked_ballots(ballots, "A walk").candidates
    if len(names) < 3:
        raise InputError(
            f"A walk in a triangle needs three candidates, and these ballots have {len(names)}. "
            'Open an election with more, such as "dublin-north-2002".'
        )
    votes, write_ins = ballots.first_preferences, ballots.write_ins
    return tuple(sorted(names, key=lambda name: (name in write_ins, -votes[name]))[:3])


def _walks(first: Walk, live: LiveChains, sweeps: int) -> Iterator[Walk]:
    yield first
    for sweep in live.sweeps(sweeps):
        first.trail.write(sweep)
        yield replace(first, number=sweep.number, latest=sweep.draw)


def _checked_start(start: Sequence[float]) -> Array:
    with suppress(TypeError, ValueError):
        support = np.array(start, float)
        if support.shape == (3,) and np.isfinite(support).all() and support.min() > 0:
            return np.asarray(support / support.sum())
    raise InputError(f"start must be three supports above zero, not {start!r}.")
