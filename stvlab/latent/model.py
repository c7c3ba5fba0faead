"""The latent space model: its options, and the ways to fit it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed, one_of, positive_number, true_or_false, whole_number
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, run_jobs
from stvlab.inference.chains import LiveChains
from stvlab.inference.model import Model, warned
from stvlab.inference.optimisation import MAX_STARTS, Stopping
from stvlab.inference.posterior_fit import FEW_BALLOTS
from stvlab.inference.run_length import RunLength
from stvlab.latent.electorate import check_mappable, check_memory
from stvlab.latent.fast import MANY_BALLOTS
from stvlab.latent.fit import LatentFit, sampler_for
from stvlab.latent.geometry import nearest_principal_axes
from stvlab.latent.grid import FINE, GridPosterior, initial_estimate
from stvlab.latent.maps import LatentMode
from stvlab.latent.proposals import Proposal, single_proposals
from stvlab.latent.sampling import MapSampler
from stvlab.latent.series import MapSeries, PollFit, checked_polls
from stvlab.latent.steps import MapSteps

SAMPLERS = ("fast", "random-walk")
STARTS = ("rough", "random")
MAX_DIMENSIONS = 4
MAX_VOTERS_FOR_PROPOSALS = 200

# Wider priors would reach utilities whose exponentials underflow.
MAX_PRIOR_SD = 5
_CHAINS, _WARMUP, _FIRST_DRAWS = 2, 200, 300
# For the fast sampler on many ballots, whose draws are nearly independent.
_QUICK_WARMUP, _QUICK_FIRST_DRAWS = 100, 200


@dataclass(frozen=True)
class LatentSpace(Model):
    """Voters and candidates on one map, where voters tend to rank the nearer candidates higher.

    A voter at ``z`` ranks by Plackett-Luce, with support for a candidate at ``c`` proportional to
    ``exp(b - |z - c|² / dimensions)``. The candidates' centroid is held at the origin.

    Parameters
    ----------
    dimensions : int, default 2
        From 1 to 4, and fewer than the candidates.
    valence : bool, default True
        Whether each candidate has a popularity ``b`` apart from their place. False is the model of
        Gormley's thesis.
    sampler : {"fast", "random-walk"}, default "fast"
        Hamiltonian Monte Carlo, or the thesis's random-walk Metropolis. Both are exact.
    voter_step, candidate_step : float, optional
        Standard deviations of the random walk's proposals. By default the warm-up tunes them.
    prior_sd : float, default 3
        The standard deviation of the normal prior on every coordinate and valence, at most 5. It
        sets the map's scale.
    start : {"rough", "random"}, default "rough"
        Where the chains begin: scattered round a rough map of the ballots, or each at a random
        map. That is a harder test of convergence, and gives more to watch. `mode` ignores it.

    Raises
    ------
    InputError
        If an option is out of range.

    References
    ----------
    Gormley, I. C. (2006). *Statistical Models for Rank Data*. PhD thesis, Trinity College
    Dublin, chapter 8.

    Examples
    --------
    >>> sl.LatentSpace(1, valence=False).label
    '1-D map, no valence'
    """

    dimensions: int = 2
    _: KW_ONLY
    valence: bool = True
    sampler: str = "fast"
    voter_step: float | None = None
    candidate_step: float | None = None
    prior_sd: float = 3.0
    start: str = "rough"

    _data_type = Ballots

    def __post_init__(self) -> None:
        keep = partial(object.__setattr__, self)
        keep("dimensions", whole_number("dimensions", self.dimensions, most=MAX_DIMENSIONS))
        keep("valence", true_or_false("valence", self.valence))
        one_of("sampler", self.sampler, SAMPLERS)
        one_of("start", self.start, STARTS)
        keep("prior_sd", positive_number("prior_sd", self.prior_sd))
        if self.prior_sd > MAX_PRIOR_SD:
            raise InputError(f"prior_sd must be at most {MAX_PRIOR_SD}, not {self.prior_sd:g}.")
        for name in ("voter_step", "candidate_step"):
            if getattr(self, name) is None:
                continue
            keep(name, positive_number(name, getattr(self, name)))
            if self.sampler == "fast":
                raise InputError(
                    f"The fast sampler tunes its own steps. To set {name}, "
                    "add sampler='random-walk'."
                )

    @property
    def label(self) -> str:
        """A few words that tell this model from others in a comparison."""
        return f"{self.dimensions}-D map" + ("" if self.valence else ", no valence")

    def _in_words(self) -> list[str]:
        space = "a line" if self.dimensions == 1 else f"a map of {self.dimensions} dimensions"
        valence = " Each candidate also has a valence: a popularity apart from their place."
        return [
            f"Voters and candidates each have a place on {space}, and voters tend to rank the "
            f"nearer candidates higher.{valence * self.valence}",
            "Only distances have a meaning: turned or mirrored, the map says the same. Its scale "
            f"is set by a normal prior with standard deviation {self.prior_sd:g}.",
        ]

    def fit(
        self,
        ballots: Ballots,
        *,
        draws: int | None = None,
        chains: int = _CHAINS,
        warmup: int | None = None,
        seed: int = 0,
        progress: Progress = True,
    ) -> LatentFit:
        """Draw the map, with its uncertainty, by sampling the posterior with MCMC.

        Parameters
        ----------
        ballots : Ballots
            The voters' rankings.
        draws : int, optional
            How many sweeps of each chain to keep. By default, the chains run until every R-hat is
            under 1.05 and every ESS over 300, but stop at 10,000 draws, or at 3,000 with more than
            2,000 ballots.
        chains : int, default 2
            Independent chains, which R-hat compares.
        warmup : int, optional
            Sweeps to drop at the start of each chain: 200, or 100 for the fast sampler on more
            than 5,000 ballots.
        seed : int, default 0
            Fixes the result, whatever the number of workers.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        LatentFit
            See its ``positions`` and ``plot()``. If the chains disagree, it comes with a warning.

        Raises
        ------
        InputError
            If an option is out of range, or the ballots cannot be mapped: that takes 3 to 100
            candidates, more than the dimensions, and some second preferences.

        References
        ----------
        Gormley, I. C. (2006). *Statistical Models for Rank Data*. PhD thesis, Trinity College
        Dublin, chapter 8.

        Examples
        --------
        >>> ballots = sl.datasets.load("simulated-poll").sample(200)
        >>> sl.LatentSpace(1).fit(ballots).positions.shape
        (5, 1)
        """
        sampler = self._sampler(ballots, seed)
        live, length = _started(sampler, draws, chains, warmup, seed)
        make_fit = partial(LatentFit, self, ballots, seed, sampler.reference)
        return length.sample(live, make_fit, progress)

    def steps(
        self,
        ballots: Ballots,
        *,
        draws: int | None = None,
        chains: int = _CHAINS,
        warmup: int | None = None,
        seed: int = 0,
    ) -> MapSteps:
        """Make the sweeps of `fit` one at a time.

        Parameters
        ----------
        ballots : Ballots
            The voters' rankings.
        draws : int, optional
            How many sweeps of each chain to keep. By default, the chains run until every R-hat is
            under 1.05 and every ESS over 300, but stop at 10,000 draws, or at 3,000 with more than
            2,000 ballots.
        chains : int, default 2
            Independent chains, which R-hat compares.
        warmup : int, optional
            Sweeps to drop at the start of each chain: 200, or 100 for the fast sampler on more
            than 5,000 ballots.
        seed : int, default 0
            Fixes the result, whatever the number of workers.

        Returns
        -------
        MapSteps
            Yields the start, then each sweep that `fit` makes with the same arguments.

        Raises
        ------
        InputError
            If an option is out of range, or the ballots cannot be mapped: that takes 3 to 100
            candidates, more than the dimensions, and some second preferences.

        References
        ----------
        Gormley, I. C. (2006). *Statistical Models for Rank Data*. PhD thesis, Trinity College
        Dublin, chapter 8.

        Examples
        --------
        >>> ballots = sl.datasets.load("simulated-poll").sample(200)
        >>> [step.number for step in sl.LatentSpace(2).steps(ballots, warmup=1, draws=2)]
        [0, 1, 2, 3]
        """
        sampler = self._sampler(ballots, seed)
        live, length = _started(sampler, draws, chains, warmup, seed)
        return MapSteps(sampler, live, length, seed)

    def proposals(
        self, ballots: Ballots, *, warmup: int = _WARMUP, seed: int = 0
    ) -> Iterator[Proposal]:
        """Follow one chain proposal by proposal, after its warm-up.

        Parameters
        ----------
        ballots : Ballots
            At most 200.
        warmup : int, default 200
            Sweeps to make first.
        seed : int, default 0
            Fixes the result, whatever the number of workers.

        Returns
        -------
        iterator of Proposal
            Each Metropolis-Hastings decision, without end.

        Raises
        ------
        InputError
            If there are too many ballots, or they cannot be mapped.
        """
        sampler = self._sampler(ballots, seed)
        if ballots.total > MAX_VOTERS_FOR_PROPOSALS:
            raise InputError(
                f"Single proposals are for at most {MAX_VOTERS_FOR_PROPOSALS} ballots, not "
                f"{ballots.total:,}. Take a few with ballots.sample(20)."
            )
        return single_proposals(sampler, whole_number("warmup", warmup, least=0), seed)

    def mode(
        self,
        ballots: Ballots,
        *,
        starts: int = 3,
        tolerance: float = 2e-4,
        max_iterations: int = 200,
        seed: int = 0,
    ) -> LatentMode:
        """Find the most probable map without sampling: quick, approximate, and with no uncertainty.

        The voters are integrated out by Gauss-Hermite quadrature, and L-BFGS finds the maximum.

        Parameters
        ----------
        ballots : Ballots
            The voters' rankings.
        starts : int, default 3
            How many are tried on a sample of the ballots. The best is refined on all of them.
        tolerance : float, default 2e-4
            Stop once no slope of the log posterior, per ballot, is over this.
        max_iterations : int, default 200
            Stop then in any case, with a warning.
        seed : int, default 0
            Fixes the result, whatever the number of workers.

        Returns
        -------
        LatentMode
            The maximum a posteriori map.

        Raises
        ------
        InputError
            If an option is out of range, or the ballots cannot be mapped: that takes 3 to 100
            candidates, more than the dimensions, and some second preferences.
        """
        check_mappable(ballots, self.dimensions)
        stopping = Stopping(tolerance, whole_number("max_iterations", max_iterations))
        starts = whole_number("starts", starts, most=MAX_STARTS)
        start = initial_estimate(self, ballots, checked_seed(seed), starts)
        run = GridPosterior(self, ballots, FINE[self.dimensions]).maximise(start, stopping)
        valence, positions = run.estimate[:, 0], run.estimate[:, 1:]
        rotated = positions @ nearest_principal_axes(positions, start[:, 1:])
        columns = np.column_stack([valence, rotated])
        return warned(LatentMode(self, ballots, columns, seed, run.objective, run.converged))

    def fit_series(
        self,
        polls: Mapping[str, Ballots],
        *,
        mode_only: bool = False,
        draws: int | None = None,
        chains: int = _CHAINS,
        warmup: int | None = None,
        seed: int = 0,
        progress: Progress = True,
    ) -> MapSeries:
        """Map each poll, and rotate the maps to match one another.

        Parameters
        ----------
        polls : dict of str to Ballots
            Each poll by its label, earliest first. Candidates may join or leave.
        mode_only : bool, default False
            Whether to use `mode` in place of `fit`.
        draws, chains, warmup : int
            As for `fit`.
        seed : int, default 0
            Fixes the result, whatever the number of workers.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        MapSeries
            A map for each poll.

        Raises
        ------
        InputError
            If a poll cannot be mapped, or shares too few candidates with the next.
        """
        polls = checked_polls(polls, self.dimensions)
        for label, poll in polls.items():
            try:
                check_mappable(poll, self.dimensions)
            except InputError as error:
                raise InputError(f"Poll {label!r}: {error}") from error
        sampled = partial(self.fit, draws=draws, chains=chains, warmup=warmup, seed=seed)
        job: Callable[[Ballots], PollFit] = partial(self.mode, seed=seed) if mode_only else sampled
        fits = run_jobs(job, list(polls.values()), progress=progress, label="Mapping the polls")
        return MapSeries.aligned(dict(zip(polls, fits, strict=True)))

    def _sampler(self, ballots: Ballots, seed: int) -> MapSampler:
        check_mappable(ballots, self.dimensions)
        check_memory(ballots, self.dimensions)
        return sampler_for(self, ballots, initial_estimate(self, ballots, checked_seed(seed)))


def suited_model(ballots: Ballots) -> LatentSpace:
    """The map to try first on these ballots.

    The usual prior expects voters who never waver. Many ballots overrule it, but a few do not.
    """
    dimensions = 2 if len(ballots.candidates) > 3 else 1
    return LatentSpace(dimensions, prior_sd=1.5 if ballots.total < FEW_BALLOTS else 3.0)


def _started(
    sampler: MapSampler, draws: int | None, chains: int, warmup: int | None, seed: int
) -> tuple[LiveChains, RunLength]:
    total = sampler.ballots.total
    quick = sampler.model.sampler == "fast" and total > MANY_BALLOTS
    length = RunLength.of(draws, _QUICK_FIRST_DRAWS if quick else _FIRST_DRAWS, total)
    if warmup is None:
        warmup = _QUICK_WARMUP if quick else _WARMUP
    return LiveChains.start(sampler, chains=chains, warmup=warmup, seed=seed), length
