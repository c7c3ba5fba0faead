"""Election night: the whole result, forecast from the units that have declared."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import stop_if_cancelled
from stvlab.core.results import Result, Summary
from stvlab.inference.intervals import tails
from stvlab.tables.columns import find, key
from stvlab.transitions.likelihood import Units
from stvlab.transitions.problem import Problem
from stvlab.transitions.reading import Layout, is_non_voters, read_election
from stvlab.transitions.returns import Returns, rows_for, unit_traits
from stvlab.transitions.uncertainty import Approximation

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot

_DRAWS = 400


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """A forecast, with intervals for error in the rates and for each unit's own variation.

    Attributes
    ----------
    declared, pending : int
        How many units have declared, and how many are forecast.
    level : float
        The chance that each interval is meant to hold the result.
    votes, shares, seats : pandas.DataFrame
        By party, over all units: ``declared`` so far, ``estimate``, ``low``, ``high`` and, in a
        rehearsal, ``actual``. Shares are of the votes cast; each unit elects its largest party.
    units : pandas.DataFrame
        By undeclared unit and party: ``estimate``, ``low``, ``high`` and ``chance`` of winning.
    notes : tuple of str
        What the intervals do not allow for.
    """

    declared: int
    pending: int
    level: float
    votes: pd.DataFrame
    shares: pd.DataFrame
    seats: pd.DataFrame
    units: pd.DataFrame
    notes: tuple[str, ...]

    def plot(self, kind: str = "seats") -> "Plot":
        """Draw each party's forecast with its interval.

        Parameters
        ----------
        kind : {"seats", "shares"}, default "seats"
            Seats won, or shares of the votes cast.

        Returns
        -------
        Plot
            A chart that shows itself in a notebook.

        Raises
        ------
        InputError
            If there is no such kind.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind)

    def _summary(self) -> Summary:
        title = (
            f"Forecast with {self.declared:,} of {self.declared + self.pending:,} units declared"
        )
        seats = self.seats.round().astype(int)
        lines = [f"Intervals are {100 * self.level:g}%.", *self.notes]
        return Summary(title, lines, {"Seats": seats, "Share of the votes cast": self.shares})


def forecast(
    approximation: Approximation,
    problem: Problem,
    everywhere: Returns | pd.DataFrame,
    covariates: pd.DataFrame | None,
    level: float,
    seed: int,
) -> Forecast:
    quantiles, rng = tails(level), np.random.default_rng(seed)
    names, units, outcome = _pending(problem, everywhere, covariates)
    drawn = _draw_results(approximation, units, rng)
    parties, counted = problem.returns.after.columns.rename("party"), problem.likelihood.after
    voting = np.array([not is_non_voters(party) for party in parties])

    def wins(votes: Array) -> Array:
        return np.where(voting, votes, -1).argmax(axis=-1)[..., None] == np.arange(len(parties))

    def totals(rest: Array) -> tuple[Array, Array, Array]:
        votes = counted.sum(axis=0) + rest.sum(axis=-2)
        cast = np.maximum(votes[..., voting].sum(axis=-1, keepdims=True), 1e-9)
        return votes, votes / cast, wins(counted).sum(axis=0) + wins(rest).sum(axis=-2)

    tables = []
    for number, (so_far, draws) in enumerate(zip(totals(counted[:0]), totals(drawn), strict=True)):
        low, high = np.quantile(draws, quantiles, axis=0, method="nearest")
        columns = {"declared": so_far, "estimate": draws.mean(axis=0), "low": low, "high": high}
        actual = {} if outcome is None else {"actual": totals(outcome)[number]}
        tables.append(pd.DataFrame(columns | actual, parties))

    low, high = np.quantile(drawn, quantiles, axis=0) if len(names) else (counted[:0],) * 2
    by_unit = {"estimate": drawn.mean(axis=0), "low": low, "high": high}
    by_unit["chance"] = wins(drawn).mean(axis=0)
    index = pd.MultiIndex.from_product([names, parties], names=["unit", "party"])
    return Forecast(
        len(counted),
        len(names),
        level,
        votes=tables[0],
        shares=tables[1][voting],
        seats=tables[2][voting],
        units=pd.DataFrame({name: values.ravel() for name, values in by_unit.items()}, index),
        notes=_blind_spots(problem, units) + _extrapolation(problem, units),
    )


def _pending(
    problem: Problem, everywhere: Returns | pd.DataFrame, covariates: pd.DataFrame | None
) -> tuple[pd.Index, Units, Array | None]:
    """The units still to declare, and in a rehearsal their results."""
    known, outcome = problem.returns, None
    if isinstance(everywhere, Returns):
        before, described = everywhere.before, everywhere.covariates
    else:
        layout = Layout(parties=list(known.before.columns))
        election = read_election(everywhere, "first", layout)
        before, described = election.votes, election.covariates
    declared = set(map(key, known.units))
    waiting = np.array([key(unit) not in declared for unit in before.index]) & before.any(axis=1)
    before, described = _with_parties(before[waiting], known.before.columns), described[waiting]
    votes = before.to_numpy(float)
    if isinstance(everywhere, Returns):
        outcome = _with_parties(everywhere.after[waiting], known.after.columns).to_numpy(float)
        votes, standing = votes * (outcome.sum(axis=1) / votes.sum(axis=1))[:, None], outcome > 0
    else:
        # Electorates grow as they did in the declared units, and parties stand where they did.
        votes = votes * known.after.to_numpy().sum() / known.before.to_numpy().sum()
        same_party = problem.same_party
        standing = ((votes > 0) @ same_party) | ~same_party.any(axis=0)
    if covariates is not None:
        described = rows_for(covariates, before.index)
    coded = problem.standardised(unit_traits(before, described))
    allowed = problem.likelihood.units.allowed
    return before.index, Units(votes, standing.astype(float), coded, allowed), outcome


def _with_parties(votes: pd.DataFrame, parties: pd.Index) -> pd.DataFrame:
    found = [find(party, votes.columns) for party in parties]
    if None in found or len(found) != votes.shape[1]:
        raise InputError(
            f"The units to forecast have the columns {listed(votes.columns)}, but the fit has "
            f"{listed(parties)}. Give them the same parties, and an electorate for non-voters."
        )
    return votes[found].set_axis(parties, axis=1)


def _draw_results(approximation: Approximation, units: Units, rng: np.random.Generator) -> Array:
    """Second elections, ``(draws, K, J)``: uncertain rates, then the model's normal noise."""
    estimate, freedom = approximation.parameters, approximation.degrees_of_freedom
    rates, multipliers = units.rates(estimate), units.variance_multipliers(estimate)
    weighted, parties = multipliers[:, :, None] * rates, rates.shape[2]
    covariance = weighted.sum(axis=1)[:, None, :] * np.eye(parties) - weighted.mT @ rates
    values, vectors = np.linalg.eigh(covariance * approximation.dispersion)
    root = (vectors * np.sqrt(np.maximum(values, 0))[:, None, :]) @ vectors.mT
    drawn = (root @ rng.standard_normal((len(rates), parties, _DRAWS))).transpose(2, 0, 1)
    drawn *= np.sqrt(freedom / rng.chisquare(freedom, (_DRAWS, 1, 1)))
    for votes, parameters in zip(drawn, approximation.draws(_DRAWS, rng), strict=True):
        stop_if_cancelled()
        votes += units.moved(parameters, "kj")
    np.maximum(drawn, 1e-9, out=drawn)
    drawn *= units.standing
    drawn *= (units.before.sum(axis=1) / np.maximum(drawn.sum(axis=2), 1e-9))[:, :, None]
    return drawn


def _extrapolation(problem: Problem, units: Units) -> tuple[str, ...]:
    """Strongholds that declare early say little about the rates elsewhere."""
    declared = problem.returns.before
    seen, ahead = (v / v.sum(axis=1, keepdims=True) for v in (declared.to_numpy(), units.before))
    outside = ((ahead < seen.min(axis=0)) | (ahead > seen.max(axis=0))).sum(axis=0)
    # With 10 units declared at random, this befalls a party once in a hundred nights.
    if len(ahead) < len(seen) or outside.max() <= len(ahead) / 2:
        return ()
    return (
        f"The declared units are unlike the rest: in {outside.max():,} of the other "
        f"{len(ahead):,}, the share of {declared.columns[outside.argmax()]} at the first election "
        "was beyond any of theirs. The intervals assume that the same rates hold there.",
    )


def _blind_spots(problem: Problem, units: Units) -> tuple[str, ...]:
    returns = problem.returns
    sources = returns.before.columns[~problem.informed.any(axis=1) & units.before.any(axis=0)]
    targets = returns.after.columns[~problem.informed.any(axis=0) & units.standing.any(axis=0)]
    unseen = list(dict.fromkeys([*sources, *targets]))
    note = (
        f"No declared unit shows {listed(unseen)}, so they are assumed to keep their voters and "
        "win no others. The intervals do not allow for that guess."
    )
    return (note,) if unseen else ()
