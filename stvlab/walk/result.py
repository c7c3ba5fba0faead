"""A walk so far: where its chains have been, their last moves, and how near the truth they are."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core import __version__
from stvlab.core.arrays import Array
from stvlab.core.files import PathLike
from stvlab.core.markup import plural
from stvlab.core.page import delivered, page, paragraphs, table
from stvlab.core.results import Result, Summary
from stvlab.inference.chains import Sweep
from stvlab.inference.diagnostics import R_HAT_LIMIT, chain_readout, chains_agree, diagnose
from stvlab.inference.intervals import interval_table, tails
from stvlab.inference.posterior_fit import weights_notes
from stvlab.walk.posterior import Posterior
from stvlab.walk.samplers import SAMPLERS, TriangleSampler

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot
    from stvlab.walk.walker import Walker


class Trail:
    """Every sweep of a run, as ``(chains, sweeps, ...)``. Its snapshots share it."""

    def __init__(self, starts: Array, sweeps: int) -> None:
        self.support, self.proposed = np.empty((2, len(starts), sweeps + 1, 3))
        self.accepted = np.ones((len(starts), sweeps + 1), bool)
        self.support[:, 0] = self.proposed[:, 0] = starts

    def write(self, sweep: Sweep) -> None:
        self.support[:, sweep.number] = sweep.draw["support"]
        self.proposed[:, sweep.number] = sweep.draw["path"][:, -1]
        self.accepted[:, sweep.number] = sweep.draw["accepted"]


class Move(NamedTuple):
    """One chain's proposal and its fate. ``ratio`` is ``gain`` times ``correction``."""

    path: Array
    gain: float
    correction: float
    ratio: float
    uniform: float
    accepted: bool

    @property
    def is_outside(self) -> bool:
        return bool(self.path[-1].min() <= 0)


@dataclass(frozen=True, eq=False, repr=False)
class Walk(Result):
    """Chains on three candidates' supports, after some sweeps.

    Attributes
    ----------
    model : Walker
        The settings, with the three candidates named.
    ballots : Ballots
        The data.
    seed : int
        What drove the chains.
    number : int
        How many sweeps have been made; 0 is the start.
    warmup : int
        How many of the first sweeps `draws` leaves out.
    """

    model: "Walker"
    ballots: Ballots
    seed: int
    number: int
    warmup: int
    sampler: TriangleSampler
    trail: Trail
    latest: Mapping[str, Array]

    @property
    def candidates(self) -> tuple[str, ...]:
        """The three names, in the order of the supports."""
        return tuple(self.model.candidates or ())

    @property
    def posterior(self) -> Posterior:
        return self.sampler.posterior

    @property
    def visited(self) -> Array:
        """``(chains, sweeps, 3)``, from the start on."""
        view = self.trail.support[:, : self.number + 1]
        view.flags.writeable = False
        return view

    @property
    def support(self) -> Array:
        """Where the chains stand, as ``(chains, 3)``."""
        return self.visited[:, -1]

    @property
    def draws(self) -> Array:
        """The supports after each sweep since the warm-up, as ``(chains, draws, 3)``."""
        return self.visited[:, self.warmup + 1 :]

    @property
    def acceptance(self) -> float:
        """The share of all proposals that were accepted, or NaN before the first."""
        accepted = self.trail.accepted[:, 1 : self.number + 1]
        return float(accepted.mean()) if self.number else np.nan

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """Each support's rank-normalised split R-hat and bulk ESS, from `draws`."""
        table = diagnose(self.draws, self.candidates).rename_axis("candidate")
        if table["ess"].notna().any():
            # The formulas count each draw of a chain that never moves as independent.
            moves = self.trail.accepted[:, self.warmup + 2 : self.number + 1].sum()
            table.loc[:, "ess"] = table["ess"] if moves else len(self.draws)
        return table

    @property
    def estimates(self) -> pd.DataFrame:
        """Each support's mean and central 95% interval, by the walk and by exact quadrature."""
        index, draws = pd.Index(self.candidates, name="candidate"), self.draws.reshape(-1, 3)
        draws = draws if len(draws) else np.full((1, 3), np.nan)
        ends = np.transpose([self.posterior.quantiles(j, tails(0.95)) for j in range(3)])
        low, high = np.quantile(draws, tails(0.95), axis=0)
        both = {
            "walk": interval_table(draws.mean(0), low, high, index),
            "exact": interval_table(self.posterior.means, ends[0], ends[1], index),
        }
        return pd.concat(both, axis=1)

    @property
    def is_biased(self) -> bool:
        return SAMPLERS[self.model.sampler].is_asymmetric and not self.model.hastings

    def move(self, chain: int = 0) -> Move | None:
        """What this sweep proposed to a chain, or None at the start."""
        if not self.latest:
            return None
        path, logs, uniform, accepted = (
            self.latest[name][chain] for name in ("path", "logs", "uniform", "accepted")
        )
        gain, correction, ratio = np.exp(np.minimum(logs, 700)).tolist()
        return Move(path, gain, correction, ratio, float(uniform), bool(accepted))

    def plot(self, kind: str = "walk") -> "Plot":
        """Draw the walk.

        Parameters
        ----------
        kind : {"walk", "trace", "posterior"}, default "walk"
            The draws in the triangle, with a histogram; each support's trace; or the prior, the
            likelihood and the posterior.

        Returns
        -------
        Plot
            The chart.

        Raises
        ------
        InputError
            If the kind is unknown.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind)

    def to_html(self, path: PathLike | None = None) -> str:
        """Make a report: one page, with no scripts, of the estimates and the charts.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to as well.

        Returns
        -------
        str
            The text.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        from stvlab.inference.report import plots_of
        from stvlab.plots.canvas import figure_html

        summary, cautions = self._summary(), self._cautions()
        tables = (table(*pair) for pair in summary.tables.items())
        told = paragraphs(line for line in summary.lines if line not in cautions)
        body = [told, *tables, *map(figure_html, plots_of(self).values())]
        footer = f"Made by stvlab {__version__}: {self.model}, seed {self.seed}."
        return delivered(page(summary.title, self.ballots.title, cautions, body, footer), path)

    def _cautions(self) -> list[str]:
        said = list(weights_notes(self.ballots))
        if self.is_biased:
            said.append("Without Hastings's correction, these are not draws of the posterior.")
        if not chains_agree(self.diagnostics):
            said.append(f"R-hat is not yet under {R_HAT_LIMIT}, so do not trust the walk.")
        return said

    def _summary(self) -> Summary:
        chains = len(self.support)
        lines = [
            f"{plural(chains, 'chain')} of {plural(self.number, 'sweep')}, less a warm-up of "
            f"{self.warmup:,}: {chain_readout(self.diagnostics, self.acceptance)}.",
            ballots_used(self),
            *self._cautions(),
        ]
        estimates = self.estimates
        estimates.columns = [" ".join(pair) for pair in estimates.columns]
        title = f"{SAMPLERS[self.model.sampler].label}: three candidates' supports"
        return Summary(title, lines, {"Means and 95% intervals": estimates})


def ballots_used(walk: Walk) -> str:
    used = int(walk.posterior.orders.sum())
    return f"Ballots that rank any of the three: {used:,} of {walk.ballots.total:,}."
