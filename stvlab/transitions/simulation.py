"""Drawing second elections, and a pair of elections built to mislead."""

import numpy as np
import pandas as pd

from stvlab.core.arguments import checked_seed, positive_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.transitions.frames import rate_table
from stvlab.transitions.returns import Returns

_TOWNS = 150


def draw_tables(
    before: Array, rates: Array, correlations: Array, rng: np.random.Generator
) -> Array:
    """Dirichlet-multinomial tables, ``(K, I, J)``; a row's correlation is 1 / (1 + A)."""
    totals = np.clip(1 / np.maximum(correlations, 1e-12) - 1, 1e-9, None)[:, None]
    shapes = np.maximum(totals * rates, 1e-300)
    # Gamma draws in logs, as those of a tiny shape would all round to zero.
    logs = np.log(rng.gamma(shapes + 1)) - rng.exponential(size=shapes.shape) / shapes
    shares = np.exp(logs - logs.max(axis=2, keepdims=True))
    shares /= shares.sum(axis=2, keepdims=True)
    # Rounding the running totals keeps each unit's size.
    voters = np.diff(np.rint(before.cumsum(axis=1)), axis=1, prepend=0).astype(np.int64)
    return rng.multinomial(voters, shares)


def simulate_fallacy(link: float = 0.9, *, seed: int = 0) -> tuple[Returns, pd.DataFrame]:
    """Simulate towns where the ecological fallacy bites.

    A new party, Plum, draws on Apple's voters, the more so the more ``urban`` a town is. Where
    Pear is strong in urban towns, Pear looks like the source.

    Parameters
    ----------
    link : float, default 0.9
        The correlation between ``urban`` and Pear's strength, from 0 to 1.
    seed : int, default 0
        The seed of the simulation.

    Returns
    -------
    returns : Returns
        Two elections in 150 towns, with the covariate ``urban``.
    truth : pandas.DataFrame
        The share of each row's voters that really went to each column.

    Raises
    ------
    InputError
        If ``link`` is not from 0 to 1.

    References
    ----------
    Robinson, W. S. (1950). Ecological correlations and the behavior of individuals. *American
    Sociological Review*, 15, 351-357.
    """
    if positive_number("link", link, or_zero=True) > 1:
        raise InputError(f"link is a correlation from 0 to 1, not {link!r}.")
    rng = np.random.default_rng(checked_seed(seed))
    strength, noise = rng.uniform(-1, 1, (2, _TOWNS))
    noise -= np.polyval(np.polyfit(strength, noise, 1), strength)
    urban = 0.5 + 0.35 * (link * strength + np.sqrt(1 - link**2) * noise)
    size = rng.integers(8_000, 20_000, _TOWNS)
    pear = np.rint(size * (0.4 + 0.18 * strength))
    before = np.column_stack([size - pear, pear])

    odds = np.tile([[0.8, 0.04, 0.16], [0.04, 0.93, 0.03]], (_TOWNS, 1, 1))
    odds[:, 0, 2] *= np.exp(4.5 * (urban - 0.5))
    rates = odds / odds.sum(axis=2, keepdims=True)
    tables = draw_tables(before, rates, np.full(2, 1 / 400), rng)
    towns = pd.Index([f"Town {number}" for number in range(1, _TOWNS + 1)])
    returns = Returns(
        pd.DataFrame(before, towns, ["Apple", "Pear"]),
        pd.DataFrame(tables.sum(axis=1), towns, ["Apple", "Pear", "Plum"]),
        covariates=pd.DataFrame({"urban": urban}, towns),
        title="Simulated towns",
    )
    return returns, rate_table(returns, tables.sum(axis=0) / before.sum(axis=0)[:, None])
