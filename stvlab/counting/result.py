"""A finished count."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.counting.ledger import Contest
from stvlab.counting.record import Record
from stvlab.counting.stage import Stage, candidate_index, in_votes
from stvlab.results import Result, Summary


@dataclass(frozen=True, eq=False, repr=False)
class Count(Result):
    rules: str
    _contest: Contest
    _records: tuple[Record, ...]

    @property
    def ballots(self) -> Ballots:
        return self._contest.ballots

    @property
    def seats(self) -> int:
        return self._contest.seats

    @property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(map(Stage, self._records))

    @property
    def elected(self) -> tuple[str, ...]:
        return tuple(self.ballots.candidates[c] for r in self._records for c in r.elected)

    @property
    def quota(self) -> float:
        return self.stages[-1].quota

    @property
    def totals(self) -> pd.DataFrame:
        words = self._records[0].words
        votes = in_votes(np.column_stack([record.votes for record in self._records]), words)
        return pd.DataFrame(
            votes, candidate_index(words), pd.RangeIndex(1, len(self._records) + 1, name="stage")
        )

    @property
    def non_transferable(self) -> pd.Series:
        return pd.Series(
            [s.non_transferable for s in self.stages],
            pd.RangeIndex(1, len(self._records) + 1, name="stage"),
        )

    def _summary(self) -> Summary:
        return Summary("Count", [], {"Totals": self.totals})
