"""One stage of a count, as users see it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stvlab.core.results import Result, Summary
from stvlab.counting.record import Record
from stvlab.counting.words import Reason, Words

NON_TRANSFERABLE = "Non-transferable"
_STATUSES = np.array(["continuing", "elected", "excluded"])


class Lot(NamedTuple):
    """A tie settled by lot.

    Attributes
    ----------
    stage : int
        The stage at which it was drawn, from 1.
    purpose : str
        What was at stake: "exclusion", "surplus" (which moves first) or "remainder" (a paper left
        over by rounding).
    tied : tuple of str
        The candidates in the draw.
    drawn : str
        The one who was picked.
    supplied : bool
        Whether you gave the name, rather than the seed.
    """

    stage: int
    purpose: str
    tied: tuple[str, ...]
    drawn: str
    supplied: bool


def in_votes(units: Any, words: Words) -> Any:
    """Integers stay integers under rules that have no fractions."""
    return units / words.scale if words.decimals else units


def candidate_index(words: Words) -> pd.Index:
    return pd.Index(words.candidates, name="candidate")


@dataclass(frozen=True, eq=False, repr=False)
class Stage(Result):
    """The state of a count after one transfer, and why that transfer was made."""

    record: Record

    @property
    def words(self) -> Words:
        return self.record.words

    def _names(self, numbers: Any) -> tuple[str, ...]:
        return tuple(map(self.words.name, numbers))

    @property
    def number(self) -> int:
        """The stage's place in the count, from 1."""
        return self.record.number

    @property
    def label(self) -> str:
        """Such as "Count 3" or "Stage 3", in the rules' own word."""
        return f"{self.words.stage_word.capitalize()} {self.number}"

    @property
    def action(self) -> str:
        """One of "first preferences", "surplus" and "exclusion"."""
        return self.record.action

    @property
    def givers(self) -> tuple[str, ...]:
        """Those whose votes moved."""
        return self._names(self.record.givers)

    @property
    def elected(self) -> tuple[str, ...]:
        """Those elected at the end of this stage."""
        return self._names(self.record.elected)

    @property
    def excluded(self) -> tuple[str, ...]:
        """Those excluded at the start of this stage."""
        return self._names(self.record.excluded)

    @property
    def quota(self) -> float:
        """The votes that win a seat, as of the end of this stage."""
        return in_votes(self.record.quota, self.words)

    @property
    def non_transferable(self) -> float:
        """All the votes that have run out of choices so far."""
        return in_votes(self.record.non_transferable, self.words)

    @property
    def lost(self) -> float:
        """All that rounding has lost so far."""
        return in_votes(self.record.lost, self.words)

    @property
    def totals(self) -> pd.Series:
        """Each candidate's votes at the end of this stage."""
        votes = in_votes(self.record.votes, self.words)
        return pd.Series(votes, candidate_index(self.words), name="votes", copy=True)

    @property
    def status(self) -> pd.Series:
        """Whether each candidate is "continuing", "elected" or "excluded"."""
        return pd.Series(_STATUSES[self.record.status], candidate_index(self.words), name="status")

    @property
    def transfers(self) -> pd.DataFrame:
        """Votes moved, givers x candidates. The last column is the non-transferable votes."""
        record, words = self.record, self.words
        amounts = np.zeros((len(record.givers), len(words.candidates) + 1), np.int64)
        rows = pd.Index(record.givers).get_indexer(record.flows[:, 0])
        amounts[rows, record.flows[:, 1]] = record.flows[:, 2]
        return pd.DataFrame(
            in_votes(amounts, words),
            pd.Index(self.givers, name="from"),
            pd.Index([*words.candidates, NON_TRANSFERABLE], name="to"),
        )

    @property
    def keep_factors(self) -> pd.Series | None:
        """Under Meek's rules, the share of each arriving vote that each winner keeps."""
        keep = self.record.keep
        if keep is None:
            return None
        factors = in_votes(np.array(list(keep.values())), self.words)
        return pd.Series(factors, pd.Index(self._names(keep), name="candidate"), name="keep factor")

    @property
    def lots(self) -> tuple[Lot, ...]:
        """The ties that were settled by lot in this stage."""
        return tuple(
            Lot(self.number, purpose, self._names(tied), self.words.name(drawn), supplied)
            for purpose, tied, drawn, supplied in self.record.draws
        )

    @property
    def narration(self) -> str:
        """What happened, with its arithmetic."""
        return " ".join(sentence(self.words) for sentence in self.record.sentences)

    @property
    def reasons(self) -> tuple[Reason, ...]:
        """Why it happened, as questions and answers."""
        return tuple(reason(self.words) for reason in self.record.reasons)

    def _summary(self) -> Summary:
        lines = [self.narration, *(f"{question} {answer}" for question, answer in self.reasons)]
        return Summary(self.label, lines, {"Totals": pd.concat([self.totals, self.status], axis=1)})
