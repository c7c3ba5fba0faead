"""Maps of a series of polls, turned to match one another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab.core.results import Summary
from stvlab.inference.model import Reportable
from stvlab.latent.fit import LatentFit
from stvlab.latent.maps import LatentMode

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace
    from stvlab.plots.canvas import Plot

PollFit = LatentFit | LatentMode


def checked_polls(polls: object, dimensions: int) -> dict[str, Ballots]:
    if not isinstance(polls, Mapping) or not all(isinstance(p, Ballots) for p in polls.values()):
        raise InputError(
            "A series is a dict from each poll's label to its Ballots, earliest first."
        )
    labelled = {str(label): poll for label, poll in polls.items()}
    if len(labelled) < max(2, len(polls)):
        raise InputError("A series needs at least two polls, each with a label of its own.")
    for earlier, later in pairwise(labelled):
        shared = set(labelled[earlier].candidates) & set(labelled[later].candidates)
        if len(shared) <= dimensions:
            raise InputError(
                f"Polls {earlier!r} and {later!r} share {len(shared)} candidates, and aligning "
                f"their maps takes {dimensions + 1}. Use fewer dimensions, or spell names alike."
            )
    return labelled


@dataclass(frozen=True, eq=False, repr=False)
class MapSeries(Reportable):
    """A map for each poll. ``series[label]`` is that poll's fit.

    Attributes
    ----------
    fits : dict
        Each poll's `LatentFit` or `LatentMode` by its label, earliest first.
    """

    fits: Mapping[str, PollFit]

    @classmethod
    def aligned(cls, fits: Mapping[str, PollFit]) -> "MapSeries":
        """Keep the last map as it is, and rotate each earlier one to match the next.

        Parameters
        ----------
        fits : dict
            Each poll's map by its label, earliest first.

        Returns
        -------
        MapSeries
            The rotated maps.

        Raises
        ------
        InputError
            If a map shares too few candidates with the next.
        """
        *earlier, last = fits
        turned, following = dict(fits), fits[last]
        for label in reversed(earlier):
            following = turned[label] = fits[label].aligned_to(following)
        return cls(turned)

    def __getitem__(self, label: str) -> PollFit:
        return self.fits[one_of("poll", label, self.fits)]

    @property
    def model(self) -> "LatentSpace":
        """The model that each poll was fitted by."""
        return next(iter(self.fits.values())).model

    @property
    def converged(self) -> bool:
        """Whether every poll's fit converged."""
        return all(fit.converged for fit in self.fits.values())

    @property
    def positions(self) -> pd.DataFrame:
        """A row for each poll and candidate, and a column for each dimension.

        Each fit is centred on its own candidates. Where the field changes, the earlier map is slid
        here so that the candidates in both keep their centroid.
        """
        tables = {label: fit.positions for label, fit in self.fits.items()}
        for later, earlier in pairwise(reversed(tables)):
            tables[earlier] += (tables[later] - tables[earlier]).mean()
        return pd.concat(tables, names=["poll"])

    @property
    def valence(self) -> pd.DataFrame:
        """Polls x candidates, with NaN where a candidate was not in the poll."""
        rows = [fit.valence for fit in self.fits.values()]
        return pd.DataFrame(rows, pd.Index(list(self.fits), name="poll"))

    def plot(self, *, dimensions: Sequence[int] = (1, 2)) -> "Plot":
        """Draw arrows that trace each candidate from poll to poll.

        Parameters
        ----------
        dimensions : pair of int, default (1, 2)
            The two dimensions to show, counting from 1.

        Returns
        -------
        Plot
            A chart to show or save.

        Raises
        ------
        InputError
            If a dimension is unknown.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "series", dimensions=dimensions)

    def _summary(self) -> Summary:
        tables = {"Positions": self.positions}
        if self.model.valence:
            tables["Valence"] = self.valence
        lines = [f"{len(self.fits)} polls, each fitted alone and then turned to match the next."]
        return Summary(f"Latent space: a series, {self.model.label}", lines, tables)
