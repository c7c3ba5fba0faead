"""The latent space model: its options, and the ways to fit it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed, one_of, positive_number, whole_number
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, run_jobs, warn_of_convergence
from stvlab.inference.chains import sample
from stvlab.inference.model import Model, warned
from stvlab.latent.fit import LatentFit, sampler_for
from stvlab.latent.geometry import nearest_principal_axes
from stvlab.latent.grid import FINE, GridPosterior, sketch
from stvlab.latent.maps import LatentMode
from stvlab.latent.proposals import Proposal, single_proposals
from stvlab.latent.sampling import MapSampler
from stvlab.latent.series import MapSeries, PollFit, checked_polls
from stvlab.latent.steps import MapSteps

SAMPLERS = ("fast", "random-walk")
MAX_DIMENSIONS = 4
MAX_CANDIDATES = 100
MAX_VOTERS = 2_000_000
MAX_VOTERS_FOR_PROPOSALS = 200

# Wider priors would reach utilities whose exponentials underflow.
_WIDEST_PRIOR = 5
# Entries in a chain's table of how voters follow the candidates; each takes four bytes.
_MAX_RESPONSES = 100_000_000
_CHAINS, _WARMUP, _DRAWS = 2, 200, 600


@dataclass(frozen=True)
class LatentSpace(Model):
    """Voters and candidates on one map, where voters tend to rank the nearer candidates higher.

    A voter at ``z`` ranks by Plackett-Luce, with support for a candidate at ``c`` proportional to
    ``exp(b - |z - c|² / dimensions)``. The candidates' centroid is held at the origin.

    Parameters
    ----------
    dimensions
        From 1 to 4, and fewer than the candidates.
    valence
        Whether each candidate has a popularity ``b`` apart from their place. False is the model of
        Gormley's thesis.
    sampler
        ``"fast"``, or the thesis's ``"random-walk"``. Both are exact.
    voter_step, candidate_step
        Standard deviations of the random walk's proposals. None tunes them in the warm-up.
    prior_sd
        Of the normal prior on every coordinate and valence. It sets the map's scale.
    """

    dimensions: int = 2
    _: KW_ONLY
    valence: bool = True
    sampler: str = "fast"
    voter_step: float | None = None
    candidate_step: float | None = None
    prior_sd: float = 3.0

    _data_type = Ballots

    def __post_init__(self) -> None:
        keep = partial(object.__setattr__, self)
        keep("dimensions", whole_number("dimensions", self.dimensions, most=MAX_DIMENSIONS))
        if not isinstance(self.valence, bool | np.bool_):
            raise InputError(f"valence must be True or False, not {self.valence!r}.")
        keep("valence", bool(self.valence))
        one_of("sampler", self.sampler, SAMPLERS)
        keep("prior_sd", positive_number("prior_sd", self.prior_sd))
        if self.prior_sd > _WIDEST_PRIOR:
            raise InputError(f"prior_sd must be at most {_WIDEST_PRIOR}, not {self.prior_sd:g}.")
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
        return f"{self.dimensions}-D map" + ("" if self.valence else ", no valence")

    def fit(
        self,
        ballots: Ballots,
        *,
        draws: int = _DRAWS,
        chains: int = _CHAINS,
        warmup: int = _WARMUP,
        seed: int = 0,
        progress: Progress = True,
    ) -> LatentFit:
        """Sample the posterior, keeping ``draws`` sweeps of each chain after ``warmup``."""
        sampler = self._sampler(ballots, seed)
        run = sample(
            sampler, chains=chains, warmup=warmup, draws=draws, seed=seed, progress=progress
        )
        fit = LatentFit(self, ballots, seed, sampler.reference, run)
        warned(fit)
        return fit

    def steps(
        self,
        ballots: Ballots,
        *,
        draws: int = _DRAWS,
        chains: int = _CHAINS,
        warmup: int = _WARMUP,
        seed: int = 0,
    ) -> MapSteps:
        """The start, then each of the sweeps that `fit` makes with the same arguments."""
        return MapSteps(self._sampler(ballots, seed), ballots, draws, chains, warmup, seed)

    def proposals(
        self, ballots: Ballots, *, warmup: int = _WARMUP, seed: int = 0
    ) -> Iterator[Proposal]:
        """Each proposal of one chain after its warm-up, without end. For a few ballots only."""
        sampler = self._sampler(ballots, seed)
        if ballots.total > MAX_VOTERS_FOR_PROPOSALS:
            raise InputError(
                f"Single proposals are for at most {MAX_VOTERS_FOR_PROPOSALS} ballots, not "
                f"{ballots.total:,}. Take a few with ballots.sample(20)."
            )
        return single_proposals(sampler, ballots, whole_number("warmup", warmup, least=0), seed)

    def mode(
        self,
        ballots: Ballots,
        *,
        starts: int = 3,
        tolerance: float = 2e-4,
        max_iterations: int = 200,
        seed: int = 0,
    ) -> LatentMode:
        """The most probable map, without sampling: quick, approximate, and with no uncertainty.

        The ``starts`` are tried on a sample of the ballots. The best is then refined on all of
        them, until no slope of the log posterior is over ``tolerance`` per ballot.
        """
        self._check(ballots)
        limits = (
            positive_number("tolerance", tolerance),
            whole_number("max_iterations", max_iterations),
        )
        start = sketch(self, ballots, checked_seed(seed), whole_number("starts", starts))
        peak = GridPosterior(self, ballots, FINE[self.dimensions]).climb(start, *limits)
        if not peak.converged:
            warn_of_convergence("The search for the mode had not settled. Raise max_iterations.")
        valence, positions = peak.columns[:, 0], peak.columns[:, 1:]
        turned = positions @ nearest_principal_axes(positions, start[:, 1:])
        columns = np.column_stack([valence, turned])
        return LatentMode(self, ballots, columns, seed, peak.log_posterior, peak.converged)

    def fit_series(
        self,
        polls: Mapping[str, Ballots],
        *,
        mode_only: bool = False,
        draws: int = _DRAWS,
        chains: int = _CHAINS,
        warmup: int = _WARMUP,
        seed: int = 0,
        progress: Progress = True,
    ) -> MapSeries:
        """Fit each poll, by `fit` or by `mode`, and turn the maps to match one another.

        ``polls`` maps labels to ballots, earliest first. Candidates may join or leave.
        """
        polls = checked_polls(polls, self.dimensions)
        for label, poll in polls.items():
            try:
                self._check(poll)
            except InputError as error:
                raise InputError(f"Poll {label!r}: {error}") from error
        sampled = partial(self.fit, draws=draws, chains=chains, warmup=warmup, seed=seed)
        job: Callable[[Ballots], PollFit] = partial(self.mode, seed=seed) if mode_only else sampled
        fits = run_jobs(job, list(polls.values()), progress=progress, label="Mapping the polls")
        return MapSeries.aligned(dict(zip(polls, fits, strict=True)))

    def _sampler(self, ballots: Ballots, seed: int) -> MapSampler:
        self._check(ballots)
        candidates, distinct = len(ballots.candidates), len(ballots.distinct.counts)
        responses = distinct * candidates * self.dimensions * (1 + self.dimensions)
        if ballots.total > MAX_VOTERS or responses > _MAX_RESPONSES:
            fits = min(MAX_VOTERS, _MAX_RESPONSES * distinct // responses)
            raise InputError(
                f"Sampling a place for each of {ballots.total:,} voters needs too much memory. "
                f"Fit ballots.sample({fits:_}), or use mode(), which takes any number."
            )
        return sampler_for(self, ballots, sketch(self, ballots, checked_seed(seed)))

    def _check(self, ballots: Ballots) -> None:
        if not isinstance(ballots, Ballots):
            remedy = "fit_series" if isinstance(ballots, Mapping) else "sl.read_ballots"
            raise InputError(f"A map needs Ballots, not {type(ballots).__name__}. Use {remedy}.")
        candidates = len(ballots.candidates)
        if candidates < 3:
            raise InputError(
                "A map needs at least three candidates. With two, a ballot says only which one "
                "is preferred, and any distance between them fits as well as any other. "
                "ballots.first_preferences tells all there is to know."
            )
        if candidates > MAX_CANDIDATES:
            raise InputError(
                f"A map takes at most {MAX_CANDIDATES} candidates, not {candidates:,}. "
                "Leave out the least supported ones."
            )
        if self.dimensions >= candidates:
            raise InputError(
                f"{candidates} candidates span at most {candidates - 1} dimensions. "
                f"Choose {candidates - 1} or fewer, not {self.dimensions}."
            )
        if ballots.lengths.max() < 2:
            raise InputError(
                "Every ballot ranks just one name, so none says which candidates are alike. A map "
                "needs second preferences; sl.Mixture(1) fits first preferences alone."
            )
