"""What every fitted model of ballots can do, once it can simulate."""

from functools import partial

from stvlab.ballots import Ballots
from stvlab.core.jobs import Progress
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
        """Compare first preferences, transfers and pairwise wins with simulated elections'.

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
        return predictive_check(self.ballots, self.simulate, replicates, seed, progress)

    def recount(
        self,
        elections: int = 100,
        *,
        seats: int | None = None,
        rules: str = "irish",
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
            If the seats are not known, or a number is out of range.
        """
        return simulate_and_recount(
            self.ballots,
            partial(self.simulate, size),
            seats=seats,
            rules=rules,
            elections=elections,
            seed=seed,
            progress=progress,
        )
