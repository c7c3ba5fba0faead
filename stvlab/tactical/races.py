"""The race in each district: who is viable, the two gaps, and uniform swing from polls.

``results`` has a row for each district and a column for each party, blank where it did not stand.
It holds shares from 0 to 1. A table of votes or percentages is divided by each district's total.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, positive_number, whole_number
from stvlab.core.errors import InputError

# Published shares are rounded, so they may add up to a little over one.
_MAX_IN_ALL = 1.05
_ROUNDING = 1e-12


def as_shares(results: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(results, pd.DataFrame) or results.empty:
        raise InputError("The results must be a DataFrame of districts (rows) by parties.")
    values = results.apply(pd.to_numeric, errors="coerce").astype(float)
    wrong = (results.notna() & ~(np.isfinite(values) & (values >= 0))).to_numpy()
    if wrong.any():
        row, party = np.argwhere(wrong)[0]
        raise InputError(
            f"The result of {str(results.columns[party])!r} in {str(results.index[row])!r} is "
            f"{str(results.iat[row, party])!r}. Results are numbers of zero or more, with the "
            "districts' names in the index."
        )
    totals = values.sum(axis="columns")
    if (totals == 0).any():
        raise InputError(f"There are no votes in {listed(values.index[totals == 0])}. Add some.")
    return values if totals.max() <= _MAX_IN_ALL else values.div(totals, axis="index")


def viable(
    results: pd.DataFrame, *, top: int | None = None, threshold: float | None = None
) -> pd.DataFrame:
    """Say which parties have a chance in each district.

    Parameters
    ----------
    results : pandas.DataFrame
        Districts x parties: shares, percentages or votes, blank where a party did not stand.
    top : int, optional
        The leading parties are viable: two, unless a threshold is given. A tie lets both in.
    threshold : float, optional
        Parties with at least this share, from 0 to 1, are viable. With ``top``, both must hold.

    Returns
    -------
    pandas.DataFrame
        Districts x parties, true or false.

    Raises
    ------
    InputError
        If a result is not a number of zero or more, or the threshold is not a share.
    """
    shares = as_shares(results)
    chance = shares > 0
    if top is not None or threshold is None:
        places = shares.round(12).rank(axis="columns", ascending=False, method="min")
        chance &= places <= whole_number("top", 2 if top is None else top)
    if threshold is not None:
        if positive_number("threshold", threshold) >= 1:
            raise InputError(f"threshold is a share below 1, such as 0.05, not {threshold!r}.")
        chance &= shares >= threshold - _ROUNDING
    return chance


def gaps(results: pd.DataFrame) -> pd.DataFrame:
    """Measure how far apart the three leading parties are in each district.

    Parameters
    ----------
    results : pandas.DataFrame
        Districts x parties: shares, percentages or votes, blank where a party did not stand.

    Returns
    -------
    pandas.DataFrame
        ``gap``, the second party's lead over the third, and ``margin``, the first's over it.

    Raises
    ------
    InputError
        If a result is not a number of zero or more.
    """
    shares = as_shares(results).fillna(0)
    padded = np.pad(shares.to_numpy(), ((0, 0), (0, 2)))
    third, second, first = np.sort(padded, axis=1)[:, -3:].T
    return pd.DataFrame({"gap": second - third, "margin": first - second}, index=shares.index)


def uniform_swing(
    results: pd.DataFrame,
    polls: Mapping[str, float] | pd.Series,
    *,
    national: Mapping[str, float] | pd.Series | None = None,
) -> pd.DataFrame:
    """Project each district by adding each party's national change, from then to the polls.

    The parties that ``polls`` leaves out swing as a group, and in each district the largest of
    them takes that swing. No share goes below zero, and each district keeps its total.

    Parameters
    ----------
    results : pandas.DataFrame
        Districts x parties: shares, percentages or votes, blank where a party did not stand.
    polls : dict or pandas.Series
        Parties' shares in the polls, from 0 to 1.
    national : dict or pandas.Series, optional
        Their shares at the election in ``results``. By default, the total of its districts.

    Returns
    -------
    pandas.DataFrame
        Districts x parties: the projected shares.

    Raises
    ------
    InputError
        If the polls name a party that the results lack, or are not shares.
    """
    shares = as_shares(results)
    now = _national_shares("polls", polls, shares.columns)
    if national is None:
        votes = results.apply(pd.to_numeric).sum()
        then = votes / votes.sum() * shares.sum(axis="columns").mean()
    else:
        then = _national_shares("national", national, shares.columns)
    if len(unknown := now.index.difference(then.index)):
        raise InputError(f"national has no share for {listed(unknown)}. Give one for each.")
    swing = now - then[now.index]
    projected = shares + swing.reindex(shares.columns, fill_value=0)
    others = shares.drop(columns=now.index)
    largest = others.rank(axis="columns", ascending=False, method="first") == 1
    projected[others.columns] -= largest * swing.sum()
    projected = projected.clip(lower=0)
    return projected.mul(shares.sum(axis="columns") / projected.sum(axis="columns"), axis="index")


def _national_shares(
    name: str, given: Mapping[str, float] | pd.Series, parties: pd.Index
) -> pd.Series:
    if not isinstance(given, Mapping | pd.Series) or len(given) == 0:
        raise InputError(f"{name} must give parties' shares, as in {{'Con': 0.36, 'Lab': 0.29}}.")
    shares = pd.Series(
        {p: positive_number(f"{name}[{p!r}]", s, or_zero=True) for p, s in given.items()}
    )
    if unknown := [party for party in shares.index if party not in parties]:
        raise InputError(
            f"{name} names {listed(unknown)}, but the results have {listed(parties)}. "
            "Spell them alike, and leave out a combined figure for other parties."
        )
    if shares.sum() > _MAX_IN_ALL:
        raise InputError(f"{name} adds up to {shares.sum():g}. Give shares from 0 to 1.")
    return shares
