"""What reading dropped or cut short, and why."""

from dataclasses import dataclass

import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary

GAP_RULES = ("close", "stop", "two")
OVERVOTE_RULES = ("stop", "skip")

CAUSES = {
    "blank": "left out for ranking nobody",
    "shared_first": "left out as invalid: the first rank was shared (an overvote)",
    "no_first": "left out as invalid: there was no first preference (gaps='stop')",
    "only_withdrawn": "left out for ranking only withdrawn candidates",
    "cut_at_shared": "cut short at a shared rank (an overvote)",
    "cut_at_gap": "cut short at a skipped rank, as in Irish and Scottish law (gaps='stop')",
    "gaps_closed": (
        "had a skipped rank, which was closed up (gaps='close'). Irish and Scottish law ends a "
        "ballot there: for that, read with gaps='stop'"
    ),
    "repeats": "ranked a candidate more than once; the highest rank was kept",
    "overvotes_skipped": "had a shared rank (an overvote) passed over (overvotes='skip')",
}
_WITH_TWO_SKIPS = {
    "no_first": "left out as invalid: the first two ranks were skipped (gaps='two')",
    "cut_at_gap": "cut short at two skipped ranks in a row (gaps='two')",
    "gaps_closed": "had a single skipped rank, which was closed up (gaps='two')",
}


@dataclass(frozen=True, repr=False)
class Report(Result):
    """Everything that reading did to the ballots. Numbers count papers, not rows.

    Attributes
    ----------
    notes : tuple of str
        What was assumed or skipped in the file. `sentences` adds the numbers below.
    format : str
        The format and layout that were recognised.
    gaps, overvotes : str
        The rules applied to a skipped rank and to a shared one, as in `stvlab.read_ballots`.
    blank, shared_first, no_first, only_withdrawn : int
        Papers left out, each under its first defect. They add up to `dropped`.
    cut_at_shared, cut_at_gap : int
        Valid papers that end early, each under its first defect.
    gaps_closed, repeats, overvotes_skipped : int
        Valid papers on which a skipped rank, a repeated candidate or a shared rank was passed over.
    withdrawn : tuple of str
        Candidates who were left out.
    weights : str or None
        The covariate that holds sampling weights. `stvlab.Mixture.fit` uses them, and counts do
        not.
    """

    notes: tuple[str, ...] = ()
    format: str = ""
    gaps: str = "close"
    blank: int = 0
    shared_first: int = 0
    no_first: int = 0
    only_withdrawn: int = 0
    cut_at_shared: int = 0
    cut_at_gap: int = 0
    gaps_closed: int = 0
    repeats: int = 0
    withdrawn: tuple[str, ...] = ()
    overvotes: str = "stop"
    overvotes_skipped: int = 0
    weights: str | None = None

    @property
    def dropped(self) -> int:
        """The papers that were read but are not among the valid ballots."""
        return self.blank + self.shared_first + self.no_first + self.only_withdrawn

    @property
    def causes(self) -> pd.Series:
        """The number of papers by cause."""
        numbers = {cause: getattr(self, cause) for cause in CAUSES}
        return pd.Series(numbers, name="ballots").rename_axis("cause")

    @property
    def sentences(self) -> tuple[str, ...]:
        """The whole report in words; empty if everything was read as it stood."""
        lines = [
            f"{plural(number, 'ballot')} {words}."
            for cause, words in (CAUSES | _WITH_TWO_SKIPS if self.gaps == "two" else CAUSES).items()
            if (number := getattr(self, cause))
        ]
        if self.withdrawn:
            lines.append(f"Withdrawn, and left off every ballot: {listed(self.withdrawn)}.")
        if self.weights:
            lines.append(
                f"{self.weights!r} holds sampling weights, and is kept as a covariate. A mixture "
                "model uses them. Counts, summaries and the other models ignore them."
            )
        return (*lines, *self.notes)

    def _summary(self) -> Summary:
        title = f"Reading report: {self.format}" if self.format else "Reading report"
        return Summary(title, self.sentences or ("Every ballot was read as it stood.",))
