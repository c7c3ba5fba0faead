"""How long chains run: for the draws that were asked for, or until they can be trusted."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from stvlab.core.arguments import whole_number
from stvlab.core.jobs import Progress, warn_of_convergence
from stvlab.inference.chains import LiveChains, Run
from stvlab.inference.model import warned
from stvlab.inference.posterior_fit import PosteriorFit

Fitted = TypeVar("Fitted", bound=PosteriorFit)

# Enough to put each posterior mean within about 6% of its standard deviation.
MIN_ESS = 300
# The cap on each chain's draws: for up to so many ballots, and for more.
_MAX_SMALL_BALLOTS, _CAP_FOR_SMALL, _CAP_FOR_LARGE = 2000, 10_000, 3000
_ROUND = 25


@dataclass(frozen=True)
class RunLength:
    """Each chain makes ``first`` draws, then more while they are needed, up to ``cap``."""

    first: int
    cap: int

    @classmethod
    def of(cls, draws: int | None, first: int, ballots: int) -> "RunLength":
        if draws is not None:
            return cls.exactly(draws)
        return cls(first, _CAP_FOR_SMALL if ballots <= _MAX_SMALL_BALLOTS else _CAP_FOR_LARGE)

    @classmethod
    def exactly(cls, draws: int) -> "RunLength":
        draws = whole_number("draws", draws)
        return cls(draws, draws)

    def more(self, fit: PosteriorFit) -> int:
        """How many draws to add before looking again, or 0 to stop."""
        made, ess = fit.run.length, fit.diagnostics["ess"].min()
        if made >= self.cap or (fit.converged and ess > MIN_ESS):
            return 0
        growth = min(max(MIN_ESS / ess - 1, 0.2 if fit.converged else 0.5), 1)
        return min(_ROUND * math.ceil(made * growth / _ROUND), self.cap - made)

    def sample(
        self, live: LiveChains, make_fit: Callable[[Run], Fitted], progress: Progress
    ) -> Fitted:
        """Run fresh chains to the end, and warn of whatever the fit notes."""
        fit = make_fit(live.finish(self.first, progress))
        while more := self.more(fit):
            fit = make_fit(live.finish(more, progress, fit.run, counted_from=0))
        if self.first < self.cap and fit.converged and fit.diagnostics["ess"].min() <= MIN_ESS:
            warn_of_convergence(
                f"The chains agree, but at the cap of {self.cap:,} draws the least ESS is only "
                f"{fit.diagnostics['ess'].min():,.0f}, so intervals are rough. Draw more with "
                "fit.extend(draws)."
            )
        return warned(fit)
