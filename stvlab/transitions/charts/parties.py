"""The parties that a chart has room for, with their labels and colours."""

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.plots.colours import GREY, party_colours
from stvlab.plots.labels import unique_labels
from stvlab.transitions import Returns

MAX_PARTIES = 12


def colours_of(returns: Returns) -> dict[str, str]:
    """A party has one colour at both elections."""
    parties = list(dict.fromkeys([*returns.before.columns, *returns.after.columns]))
    return dict(zip(parties, party_colours(parties), strict=True))


class Side:
    """One election's parties. Beyond `MAX_PARTIES`, the smallest are shown as one."""

    def __init__(self, sizes: pd.Series, colours: dict[str, str], width: int) -> None:
        count = len(sizes)
        room = count if count <= MAX_PARTIES else MAX_PARTIES - 1
        kept = np.sort(np.argsort(-sizes.to_numpy(), kind="stable")[:room])
        self.names = list(sizes.index[kept])
        self.colours = [colours[name] for name in self.names]
        self.merging = np.eye(count)[kept]
        if room < count:
            self.names.append(f"{count - room} others")
            self.colours.append(GREY)
            self.merging = np.vstack([self.merging, 1 - self.merging.sum(axis=0)])
        self.labels = unique_labels(self.names, width)

    def __len__(self) -> int:
        return len(self.names)


class Parties:
    def __init__(self, returns: Returns, width: int = 16) -> None:
        colours = colours_of(returns)
        # Sized by both elections, so that a party shown on one side is shown on the other.
        sizes = returns.before.sum().add(returns.after.sum(), fill_value=0)
        self.rows = Side(sizes[returns.before.columns], colours, width)
        self.columns = Side(sizes[returns.after.columns], colours, width)
        self.moves = [f"{a} → {b}" for a in self.rows.names for b in self.columns.names]

    def merged(self, flows: pd.DataFrame) -> Array:
        return self.rows.merging @ flows.fillna(0).to_numpy() @ self.columns.merging.T
