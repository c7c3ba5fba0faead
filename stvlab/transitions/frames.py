"""Arrays over two elections' parties, as labelled tables."""

from typing import TYPE_CHECKING

import pandas as pd

from stvlab.core.arrays import Array

if TYPE_CHECKING:
    from stvlab.transitions.returns import Returns


def rate_table(returns: "Returns", values: Array) -> pd.DataFrame:
    """A row for each party at the first election, and a column for each at the second."""
    rows, columns = returns.before.columns.rename("from"), returns.after.columns.rename("to")
    return pd.DataFrame(values, rows, columns, copy=True)


def cell_table(returns: "Returns", **matrices: Array) -> pd.DataFrame:
    """A row for each pair of parties, and a column for each matrix."""
    parties = [returns.before.columns, returns.after.columns]
    index = pd.MultiIndex.from_product(parties, names=["from", "to"])
    return pd.DataFrame({name: matrix.ravel() for name, matrix in matrices.items()}, index)
