"""The grade of membership model: its options, and the ways to fit it."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import partial

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import one_of, positive_between, whole_number
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress
from stvlab.core.markup import plural
from stvlab.inference.chains import LiveChains
from stvlab.inference.model import Model
from stvlab.inference.posterior_fit import FEW_BALLOTS
from stvlab.inference.run_length import RunLength
from stvlab.membership.fit import MembershipFit
from stvlab.membership.sampler import MembershipSampler
from stvlab.membership.steps import MembershipStep, MembershipSteps

SAMPLERS = ("gibbs", "surrogate")
MAX_PROFILES = 50
# Below this, draws pile up nearer to zero than a float can hold, and the chains hardly move.
MIN_PRIOR, MAX_PRIOR = 0.05, 1000

_CHAINS, _STARTS = 4, 10
# The warm-up, and the draws before the first look at them. Hamiltonian sweeps go much further.
_GIBBS_SWEEPS, _HAMILTONIAN_SWEEPS = (300, 500), (60, 150)


@dataclass(frozen=True)
class GradeOfMembership(Model):
    """Each choice on a ballot follows one Plackett-Luce profile, drawn from the voter's own blend.

    Parameters
    ----------
    profiles : int, default 3
        How many extreme profiles there are, up to 50. One is plain Plackett-Luce.
    sampler : {"gibbs", "surrogate"}, default "gibbs"
        Collapsed Gibbs sampling, or the thesis's Metropolis-Hastings step. Both are exact.
    membership_prior : float, default 0.5
        The Dirichlet parameter of each voter's memberships, from 0.05 to 1,000. Small values make
        voters nearly pure; large ones make every voter the same even blend.
    support_prior : float, default 0.5
        The Dirichlet parameter of each profile's supports, in the same range.

    Raises
    ------
    InputError
        If an option is out of range.

    References
    ----------
    Gormley, I. C. (2006). *Statistical Models for Rank Data*. PhD thesis, Trinity College
    Dublin, chapter 6.

    Examples
    --------
    >>> sl.GradeOfMembership(2, support_prior=1).label
    '2 profiles, support prior 1'
    """

    profiles: int = 3
    _: KW_ONLY
    sampler: str = "gibbs"
    membership_prior: float = 0.5
    support_prior: float = 0.5

    _data_type = Ballots

    def __post_init__(self) -> None:
        profiles = whole_number("profiles", self.profiles, most=MAX_PROFILES)
        object.__setattr__(self, "profiles", profiles)
        one_of("sampler", self.sampler, SAMPLERS)
        for name in ("membership_prior", "support_prior"):
            prior = positive_between(name, getattr(self, name), MIN_PRIOR, MAX_PRIOR)
            object.__setattr__(self, name, prior)

    @property
    def label(self) -> str:
        """A few words that tell this model from others in a comparison."""
        parts = [plural(self.profiles, "profile")]
        priors = {"membership": self.membership_prior, "support": self.support_prior}
        parts += [f"{name} prior {prior:g}" for name, prior in priors.items() if prior != 0.5]
        return ", ".join(parts + ["surrogate"] * (self.sampler == "surrogate"))

    def _in_words(self) -> list[str]:
        return [
            f"Every voter is a blend of {plural(self.profiles, 'extreme profile')}. For each "
            "choice on the ballot, the voter follows one profile, drawn from their own blend, and "
            "picks among the candidates left in proportion to that profile's support for them.",
            f"The priors are Dirichlet, with the parameter {self.membership_prior:g} for a voter's "
            f"blend and {self.support_prior:g} for a profile's supports. The estimates are "
            "posterior means, found by Markov chain Monte Carlo.",
        ]

    def fit(
        self,
        ballots: Ballots,
        *,
        draws: int | None = None,
        chains: int = _CHAINS,
        warmup: int | None = None,
        starts: int = _STARTS,
        seed: int = 0,
        progress: Progress = True,
    ) -> MembershipFit:
        """Find the profiles and each voter's blend of them, by sampling the posterior with MCMC.

        Parameters
        ----------
        ballots : Ballots
            The voters' rankings.
        draws : int, optional
            How many sweeps of each chain to keep. By default, the chains run until every R-hat is
            under 1.05 and every ESS over 300, but stop at 10,000 draws, or at 3,000 with more than
            2,000 ballots.
        chains : int, default 4
            Independent chains, which R-hat compares.
        warmup : int, optional
            Sweeps to drop at the start of each chain: 300, or 60 with Hamiltonian moves.
        starts : int, default 10
            The posterior can have several modes, so each chain begins where the best of this many
            short trial runs ended. With 1 it begins at random.
        seed : int, default 0
            Fixes the result, whatever the number of workers.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        MembershipFit
            See its ``support`` and ``memberships``. It warns if the chains disagree.

        Raises
        ------
        InputError
            If an option is out of range, or each ballot holds just one choice, from which
            profiles cannot be told apart.

        References
        ----------
        Gormley, I. C. (2006). *Statistical Models for Rank Data*. PhD thesis, Trinity College
        Dublin, chapter 6.

        Examples
        --------
        >>> ballots = sl.datasets.load("simulated-poll").sample(200)
        >>> sl.GradeOfMembership(2).fit(ballots, chains=2, starts=1).support.shape
        (2, 5)
        """
        sampler = self._sampler(ballots, starts)
        live, length = _started(sampler, draws, chains, warmup, seed)
        return length.sample(live, partial(MembershipFit, self, ballots, seed, starts), progress)

    def steps(
        self,
        ballots: Ballots,
        *,
        draws: int | None = None,
        chains: int = _CHAINS,
        warmup: int | None = None,
        starts: int = _STARTS,
        seed: int = 0,
    ) -> Iterator[MembershipStep]:
        """Make the sweeps of `fit` one at a time.

        Parameters
        ----------
        ballots : Ballots
            The voters' rankings.
        draws : int, optional
            How many sweeps of each chain to keep. By default, the chains run until every R-hat is
            under 1.05 and every ESS over 300, but stop at 10,000 draws, or at 3,000 with more than
            2,000 ballots.
        chains : int, default 4
            Independent chains, which R-hat compares.
        warmup : int, optional
            Sweeps to drop at the start of each chain: 300, or 60 with Hamiltonian moves.
        starts : int, default 10
            The posterior can have several modes, so each chain begins where the best of this many
            short trial runs ended. With 1 it begins at random.
        seed : int, default 0
            Fixes the result, whatever the number of workers.

        Returns
        -------
        iterator of MembershipStep
            The start, then each sweep that `fit` makes with the same arguments.

        Raises
        ------
        InputError
            If an option is out of range, or each ballot holds just one choice, from which
            profiles cannot be told apart.

        References
        ----------
        Gormley, I. C. (2006). *Statistical Models for Rank Data*. PhD thesis, Trinity College
        Dublin, chapter 6.

        Examples
        --------
        >>> ballots = sl.datasets.load("simulated-poll").sample(200)
        >>> steps = sl.GradeOfMembership(2).steps(ballots, warmup=1, draws=2, starts=1)
        >>> [step.warming_up for step in steps]
        [True, True, False, False]
        """
        sampler = self._sampler(ballots, starts)
        return MembershipSteps(sampler, *_started(sampler, draws, chains, warmup, seed), seed)

    def _sampler(self, ballots: Ballots, starts: int) -> MembershipSampler:
        candidates = len(checked_ballots(ballots).candidates)
        if candidates < 2:
            raise InputError("With one candidate there is no choice to model. Give at least two.")
        if self.profiles > 1 and _has_single_choices(ballots):
            cause = "With two candidates" if candidates == 2 else "As each ranks just one name"
            raise InputError(
                f"{cause}, every ballot holds a single choice, which any blend of profiles "
                "explains as well as any other. Use one profile, or ballots that rank more."
            )
        return MembershipSampler(self, ballots, whole_number("starts", starts))


def suited_model(ballots: Ballots) -> GradeOfMembership:
    """The model to try first on these ballots.

    A few cannot fill three profiles, nor show that a support is near zero, as the usual prior
    expects. So they get two, and a flat prior.
    """
    few = ballots.total < FEW_BALLOTS
    profiles = 1 if _has_single_choices(ballots) else 2 if few else 3
    return GradeOfMembership(profiles, support_prior=1.0 if few else 0.5)


def _has_single_choices(ballots: Ballots) -> bool:
    return bool(len(ballots.candidates) <= 2 or ballots.lengths.max() == 1)


def _started(
    sampler: MembershipSampler, draws: int | None, chains: int, warmup: int | None, seed: int
) -> tuple[LiveChains, RunLength]:
    usual, first = _HAMILTONIAN_SWEEPS if sampler.hamiltonian else _GIBBS_SWEEPS
    length = RunLength.of(draws, first, sampler.ballots.total)
    warmup = usual if warmup is None else warmup
    return LiveChains.start(sampler, chains=chains, warmup=warmup, seed=seed), length
