"""A finished count."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, write_atomically
from stvlab.core.jobs import Progress
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary
from stvlab.counting import exports
from stvlab.counting.journey import Journey, trace
from stvlab.counting.ledger import Contest
from stvlab.counting.luck import Luck, remixed
from stvlab.counting.record import Record
from stvlab.counting.rules import RULES
from stvlab.counting.running import checked_contest, records
from stvlab.counting.stage import NON_TRANSFERABLE, Lot, Stage, candidate_index, in_votes
from stvlab.counting.what_if import WhatIf, changed_ballots
from stvlab.counting.words import Words, joined

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot


@dataclass(frozen=True, eq=False, repr=False)
class Count(Result):
    """Who won, and every stage on the way. `stvlab.count` makes one."""

    rules: str
    _contest: Contest
    _records: tuple[Record, ...]

    @classmethod
    def _of(cls, contest: Contest, rules: str) -> "Count":
        return cls(rules, contest, tuple(records(contest, rules)))

    @property
    def ballots(self) -> Ballots:
        return self._contest.ballots

    @property
    def seats(self) -> int:
        return self._contest.seats

    @property
    def seed(self) -> int:
        return self._contest.seed

    @property
    def mixed(self) -> bool:
        """Whether the seed set the order of the papers."""
        return self._contest.mixed

    @property
    def label(self) -> str:
        return f"{RULES[self.rules].title} rules, {plural(self.seats, 'seat')}"

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(map(Stage, self._records))

    @cached_property
    def elected(self) -> tuple[str, ...]:
        """Names, in order of election; within a stage, the higher total first."""
        return tuple(name for stage in self.stages for name in stage.elected)

    @property
    def empty_seats(self) -> int:
        return self.seats - len(self.elected)

    @property
    def quota(self) -> float:
        """Under Meek's rules, where it falls, the quota of the last stage."""
        return self.stages[-1].quota

    @property
    def lots(self) -> tuple[Lot, ...]:
        return tuple(lot for stage in self.stages for lot in stage.lots)

    @property
    def _words(self) -> Words:
        return self._records[0].words

    @property
    def _stage_index(self) -> pd.Index:
        return pd.RangeIndex(1, len(self._records) + 1, name="stage")

    @property
    def _units(self) -> Array:
        return np.column_stack([record.votes for record in self._records])

    @property
    def totals(self) -> pd.DataFrame:
        """Votes at the end of each stage, candidates x stages from 1; 0 once excluded."""
        votes = in_votes(self._units, self._words)
        return pd.DataFrame(votes, candidate_index(self._words), self._stage_index)

    @property
    def non_transferable(self) -> pd.Series:
        """The running total of votes with no choice left, by stage."""
        votes = [stage.non_transferable for stage in self.stages]
        return pd.Series(votes, self._stage_index, name=NON_TRANSFERABLE)

    @property
    def lost(self) -> pd.Series:
        """The running total lost to rounding, by stage. Only the Scottish rules lose any."""
        votes = [stage.lost for stage in self.stages]
        return pd.Series(votes, self._stage_index, name="Lost to rounding")

    @property
    def outcomes(self) -> pd.Series:
        """What became of each candidate, such as "elected at count 6"."""
        outcomes = ["not elected"] * len(self.ballots.candidates)
        for record in self._records:
            when = f"at {self._words.stage_word} {record.number}"
            for candidate in record.excluded:
                outcomes[candidate] = f"excluded {when}"
            for candidate in record.elected:
                outcomes[candidate] = f"elected {when}"
        return pd.Series(outcomes, candidate_index(self._words), name="outcome")

    @property
    def notes(self) -> tuple[str, ...]:
        """Whatever in the result depends on more than the ballots and the rules."""
        notes, lots, report = [], self.lots, self.ballots.report
        if RULES[self.rules].shares_equal_ranks and (
            equal := report.cut_at_shared + report.shared_first
        ):
            notes.append(
                f"{plural(equal, 'ballot')} with equal ranks ended there. A program that shares "
                "equal ranks out may elect others."
            )
        if RULES[self.rules].reading.get("gaps") == "stop" and report.gaps_closed:
            notes.append(
                f"A skipped rank was closed up on {plural(report.gaps_closed, 'ballot')}. Irish "
                "and Scottish law ends the ballot there, as reading a file with gaps='stop' does."
            )
        if self.mixed:
            cause = "" if self.ballots.ordered else "These ballots do not record their order. "
            notes.append(
                f"{cause}The papers were mixed with seed {self.seed}, so totals after a surplus "
                "can differ from an official count's."
            )
        if lots:
            drawn = joined(f"{lot.drawn} at {self._words.stage_word} {lot.stage}" for lot in lots)
            given = sum(lot.supplied for lot in lots)
            source = {0: f"with seed {self.seed}", len(lots): "as supplied"}.get(
                given, f"the first {given} as supplied, then with seed {self.seed}"
            )
            notes.append(f"Drawn by lot, {source}: {drawn}.")
        if unused := self._contest.lots[len(lots) :]:
            notes.append(f"Lots supplied but not needed: {', '.join(unused)}.")
        if self.empty_seats:
            notes.append(
                f"Too few candidates stood: {plural(self.empty_seats, 'seat')} left empty."
            )
        return tuple(notes)

    def follow(self, ranking: Sequence[str]) -> Journey:
        """Whom a ballot with this ranking counts for at each stage. The count is not changed."""
        return trace(self, ranking)

    def what_if(
        self,
        *,
        seats: int | None = None,
        rules: str | None = None,
        withdraw: str | Sequence[str] = (),
        add: Mapping[tuple[str, ...], int] | None = None,
        ballots: Ballots | None = None,
    ) -> WhatIf:
        """Count again with something changed, and compare.

        ``add`` maps rankings to numbers of extra papers, as in ``{("A", "B"): 500}``.
        ``ballots`` replaces the ballots with an edited set.
        """
        old = self._contest
        rules = self.rules if rules is None else one_of("rules", rules, RULES)
        if seats is None and not RULES[rules].one_seat:
            seats = self.seats
        by_election = RULES[rules].by_elections and seats == self.seats
        contest = checked_contest(
            changed_ballots(self.ballots if ballots is None else ballots, withdraw, add),
            seats,
            rules,
            self.seed,
            (),
            self.mixed,
            old.constituency_seats if by_election else None,
        )
        if old.lots and set(old.lots) <= set(contest.ballots.candidates):
            # The lots really drawn stand, if the same ties come up.
            with suppress(InputError):
                return WhatIf(self, Count._of(replace(contest, lots=old.lots), rules))
        return WhatIf(self, Count._of(contest, rules))

    def remix(self, times: int = 200, *, seed: int = 0, progress: Progress = True) -> Luck:
        """Mix the papers afresh and count again, many times. Lots are drawn afresh too."""
        return remixed(self, times, seed, progress)

    def plot(self, kind: str = "bars", *, stage: int | None = None) -> "Plot":
        """The "bars" or the Sankey diagram, "flow", at a stage: by default the last."""
        from stvlab.counting.charts import plot_count

        return plot_count(self, kind, stage)

    def to_csv(self, path: PathLike | None = None) -> str:
        """The count sheet with every digit. Written to ``path`` too, if one is given."""
        return _delivered(exports.csv_text(self), path, "utf-8-sig")

    def to_json(self, path: PathLike | None = None) -> str:
        """Every stage with its transfers, sentences and reasons."""
        return _delivered(exports.json_text(self), path)

    def to_html(self, path: PathLike | None = None) -> str:
        """One page, with no scripts or links: the sheet, the flow and each stage explained."""
        from stvlab.counting.charts.page import count_page

        return _delivered(count_page(self), path)

    def _summary(self) -> Summary:
        return Summary(
            f"{self.ballots.title or 'Count'}: {self.label}",
            exports.headlines(self),
            {"Count sheet": exports.readable_sheet(self)},
        )


def _delivered(text: str, path: PathLike | None, encoding: str = "utf-8") -> str:
    if path is not None:
        write_atomically(path, text.encode(encoding))
    return text
