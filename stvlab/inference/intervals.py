"""Interval tables, which every model gives with the columns estimate, low and high."""

from numbers import Real
from statistics import NormalDist

import pandas as pd

from stvlab.core.arrays import Array
from stvlab.core.errors import InputError


def checked_level(level: object) -> float:
    if isinstance(level, Real) and 0 < float(level) < 1:
        return float(level)
    raise InputError(f"level must be between 0 and 1, such as 0.95, not {level!r}.")


def tails(level: object) -> tuple[float, float]:
    """The quantiles at the ends of a central interval."""
    covered = checked_level(level)
    return (1 - covered) / 2, (1 + covered) / 2


def normal_quantile(level: object) -> float:
    return NormalDist().inv_cdf(tails(level)[1])


def interval_table(estimate: Array, low: Array, high: Array, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame({"estimate": estimate, "low": low, "high": high}, index)
