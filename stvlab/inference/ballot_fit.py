"""What every fitted model of ballots can do, once it can simulate."""

from functools import partial

from stvlab.ballots import Ballots
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, warn_of_convergence
from stvlab.inference.checks import PredictiveCheck, predictive_check
from stvlab.inference.model import Fit
from stvlab.inference.recount import Recount, simulate_and_recount


class BallotFit(Fit):
    ballots: Ballots

    def simulate(self, size: int | None = None, *, seed: int = 0) -> Ballots:
        """Draw an electorate from the fit.

        Parameters
        ----------
        size : int, optional
            How many ballots. By default, as many as were fitted.
        seed : int, default 0
            The seed of the draws.

        Returns
        -------
        Ballots
            A row for each simulated voter.
        """
        raise NotImplementedError

    def check(
        self, replicates: int = 50, *, seed: int = 0, progress: Progress = True
    ) -> PredictiveCheck:
        """Compare first preferences, transfers and pairwise wins with those of simulations.

        Parameters
        ----------
        replicates : int, default 50
            How many elections to simulate.
        seed : int, default 0
            The seed of the simulations.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        PredictiveCheck
            The real shares beside the simulated ones.

        Raises
        ------
        InputError
            If ``replicates`` is under 2.
        """
        ballots, size = self._population
        simulate = partial(self.simulate, size)
        return predictive_check(
            ballots, simulate, replicates, seed, progress, subsets=self._subsets
        )

    def recount(
        self,
        elections: int = 100,
        *,
        seats: int | None = None,
        rules: str | None = None,
        size: int | None = None,
        seed: int = 0,
        progress: Progress = True,
    ) -> Recount:
        """Draw electorates from the fit, count each, and give the chances of a seat.

        Parameters
        ----------
        elections : int, default 100
            How many to draw.
        seats : int, optional
            By default, the ballots' own.
        rules : str, optional
            As for `stvlab.count`: by default, those that the election was really counted by.
        size : int, optional
            The voters in each. By default, as many as were fitted.
        seed : int, default 0
            The seed of the draws, and of any lots.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        Recount
            The chances, beside the result of counting the real ballots.

        Raises
        ------
        InputError
            If the seats are not known, a number is out of range, or the voters saw only subsets.
        """
        if self._subsets:
            raise InputError(
                'A count takes unranked candidates as last, so a fit with unranked="absent" has '
                "no election to recount. Compare the candidates with fit.log_worths()."
            )
        recount = simulate_and_recount(
            self._population[0],
            partial(self.simulate, size),
            seats=seats,
            rules=rules,
            elections=elections,
            seed=seed,
            progress=progress,
        )
        if recount.contradicts and self._is_estimate:
            warn_of_convergence(recount.notes[0])
        return recount

    @property
    def _population(self) -> tuple[Ballots, int | None]:
        """The ballots that simulations should resemble and, if weighted, their effective size."""
        return self.ballots, None

    @property
    def _subsets(self) -> bool:
        """Whether each voter saw only the candidates that they ranked."""
        return False

    @property
    def _is_estimate(self) -> bool:
        """Whether this is sure to be as it was fitted. A what-if is meant to change the result."""
        return False
