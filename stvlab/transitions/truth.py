"""Returns whose true table is known, against which an estimate can be scored."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.errors import InputError
from stvlab.transitions.frames import rate_table
from stvlab.transitions.returns import Returns

# Official cross-tables and the counts of polling places can differ by a few ballots.
_MAX_MISMATCH = 0.02


@dataclass(frozen=True, eq=False, repr=False, init=False)
class KnownReturns(Returns):
    """Two elections together with their true table, as when both votes are on one ballot paper.

    No model sees the truth. A fit reports its error against it, and can draw it.

    Parameters
    ----------
    returns : Returns
        The two elections.
    truth : pandas.DataFrame
        Voters over all units, with a row for each party at the first election and a column for
        each at the second. `select` leaves it behind, as it describes no subset.

    Attributes
    ----------
    before, after, covariates : pandas.DataFrame
        As in `stvlab.Returns`.
    title, credit, notes : str or tuple of str
        As in `stvlab.Returns`.

    Raises
    ------
    InputError
        If the table's parties or totals are not those of the returns.
    """

    truth: pd.DataFrame

    def __init__(self, returns: Returns, truth: pd.DataFrame) -> None:
        if not isinstance(returns, Returns):
            raise InputError(f"KnownReturns needs sl.Returns, not {type(returns).__name__}.")
        for field in fields(Returns):
            object.__setattr__(self, field.name, getattr(returns, field.name))
        truth = self._aligned(truth, "truth")
        sides = (truth.sum(axis=1) - self.scaled.sum(), truth.sum() - self.after.sum())
        mismatch = max(side.abs().sum() for side in sides) / self.after.to_numpy().sum()
        if mismatch > _MAX_MISMATCH:
            raise InputError(
                f"The totals of truth differ from the returns' by {mismatch:.0%}. Give numbers of "
                "voters, over the same units."
            )
        object.__setattr__(self, "truth", truth)

    @property
    def true_matrix(self) -> pd.DataFrame:
        """The `truth` as shares of each row, to set beside a fit's ``matrix``."""
        return self.truth.div(self.truth.sum(axis=1), axis=0)

    def misplaced(self, flows: pd.DataFrame) -> float:
        """Give the share of votes that an estimate puts in the wrong cell.

        Parameters
        ----------
        flows : pandas.DataFrame
            Estimated numbers of voters, such as a fit's ``flows``.

        Returns
        -------
        float
            Half the sum of the cells' absolute errors, over the number of voters.

        Raises
        ------
        InputError
            If the table has other parties.
        """
        truth = self.truth.to_numpy()
        return float(
            np.abs(self._aligned(flows, "flows").to_numpy() - truth).sum() / truth.sum() / 2
        )

    def _aligned(self, table: pd.DataFrame, name: str) -> pd.DataFrame:
        rows, columns = self.before.columns, self.after.columns
        if not isinstance(table, pd.DataFrame) or any(
            len(given) != len(wanted) or set(given) != set(wanted)
            for given, wanted in ((table.index, rows), (table.columns, columns))
        ):
            raise InputError(
                f"{name} must be a DataFrame with the rows {listed(rows)} and the columns "
                f"{listed(columns)}."
            )
        values = table.loc[rows, columns].apply(pd.to_numeric, errors="coerce").to_numpy(float)
        if not (np.isfinite(values) & (values >= 0)).all():
            raise InputError(f"Every cell of {name} must be a number of voters, 0 or more.")
        return rate_table(self, values)
