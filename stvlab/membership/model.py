"""The grade of membership model: its options, and the ways to fit it."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import checked_seed, one_of, positive_number, whole_number
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress
from stvlab.core.markup import plural
from stvlab.inference.chains import LiveChains, sample
from stvlab.inference.model import Model, warned
from stvlab.membership.fit import MembershipFit
from stvlab.membership.layout import Layout
from stvlab.membership.sampler import MembershipSampler
from stvlab.membership.steps import MembershipStep, Recording

SAMPLERS = ("gibbs", "surrogate")
MAX_PROFILES = 50
# Below this, draws pile up nearer to zero than a float can hold, and the chains hardly move.
MIN_PRIOR, MAX_PRIOR = 0.05, 1000

_CHAINS, _WARMUP, _DRAWS, _STARTS = 4, 300, 2000, 10


@dataclass(frozen=True)
class GradeOfMembership(Model):
    """Each choice on a ballot follows one Plackett-Luce profile, drawn from the voter's own blend.

    Parameters
    ----------
    profiles
        How many extreme profiles there are. One is plain Plackett-Luce.
    sampler
        ``"gibbs"``, or the thesis's ``"surrogate"`` Metropolis step. Both are exact.
    membership_prior
        The Dirichlet parameter of each voter's memberships. Small values make voters nearly pure;
        large ones make every voter the same even blend.
    support_prior
        The Dirichlet parameter of each profile's supports.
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
            prior = positive_number(name, getattr(self, name))
            if not MIN_PRIOR <= prior <= MAX_PRIOR:
                raise InputError(
                    f"{name} must be from {MIN_PRIOR} to {MAX_PRIOR:,}, not {prior:g}."
                )
            object.__setattr__(self, name, prior)

    @property
    def label(self) -> str:
        parts = [plural(self.profiles, "profile")]
        priors = {"membership": self.membership_prior, "support": self.support_prior}
        parts += [f"{name} prior {prior:g}" for name, prior in priors.items() if prior != 0.5]
        return ", ".join(parts + ["surrogate"] * (self.sampler == "surrogate"))

    def fit(
        self,
        ballots: Ballots,
        *,
        draws: int = _DRAWS,
        chains: int = _CHAINS,
        warmup: int = _WARMUP,
        starts: int = _STARTS,
        seed: int = 0,
        progress: Progress = True,
    ) -> MembershipFit:
        """Sample the posterior, keeping ``draws`` sweeps of each chain after ``warmup``.

        The posterior can have several modes, so each chain begins where the best of its own
        ``starts`` short trial runs ended. With ``starts=1`` it begins at random.
        """
        sampler, seed = self._sampler(ballots, starts), checked_seed(seed)
        run = sample(
            sampler, chains=chains, warmup=warmup, draws=draws, seed=seed, progress=progress
        )
        return warned(MembershipFit(self, ballots, seed, sampler.starts, run))

    def steps(
        self,
        ballots: Ballots,
        *,
        draws: int = _DRAWS,
        chains: int = _CHAINS,
        warmup: int = _WARMUP,
        starts: int = _STARTS,
        seed: int = 0,
    ) -> Iterator[MembershipStep]:
        """The start, then each of the sweeps that `fit` makes with the same arguments."""
        sampler, draws = self._sampler(ballots, starts), whole_number("draws", draws)
        live = LiveChains.start(sampler, chains=chains, warmup=warmup, seed=seed)
        return Recording.from_start(sampler, live, checked_seed(seed), draws).steps(live)

    def _sampler(self, ballots: Ballots, starts: int) -> MembershipSampler:
        candidates = len(checked_ballots(ballots).candidates)
        if candidates < 2:
            raise InputError("With one candidate there is no choice to model. Give at least two.")
        if self.profiles > 1 and (candidates == 2 or ballots.lengths.max() == 1):
            cause = "With two candidates" if candidates == 2 else "As each ranks just one name"
            raise InputError(
                f"{cause}, every ballot holds a single choice, which any blend of profiles "
                "explains as well as any other. Use one profile, or ballots that rank more."
            )
        return MembershipSampler(self, ballots, Layout.of(ballots), whole_number("starts", starts))
