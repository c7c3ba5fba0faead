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
        """Draw an electorate, as large as the real one unless ``size`` is given."""
        raise NotImplementedError

    def check(
        self, replicates: int = 50, *, seed: int = 0, progress: Progress = True
    ) -> PredictiveCheck:
        """Compare first preferences, transfers and pairwise wins with simulated elections'."""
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
        """Draw electorates of ``size`` voters, count each, and give the chances of a seat."""
        return simulate_and_recount(
            self.ballots,
            partial(self.simulate, size),
            seats=seats,
            rules=rules,
            elections=elections,
            seed=seed,
            progress=progress,
        )
