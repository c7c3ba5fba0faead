"""A finished count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import one_of, whole_number
from stvlab.core.arrays import Array
from stvlab.core.files import PathLike
from stvlab.core.jobs import Progress
from stvlab.core.markup import plural
from stvlab.core.page import delivered
from stvlab.core.results import Result, Summary
from stvlab.counting import cautions, exports
from stvlab.counting.journey import Journey, trace
from stvlab.counting.ledger import Contest
from stvlab.counting.luck import Luck, remixed
from stvlab.counting.papers import MAX_PAPERS, SAMPLE, PaperCount
from stvlab.counting.record import Record
from stvlab.counting.rules import ASSUMED, RULES
from stvlab.counting.running import checked_contest, with_lots
from stvlab.counting.stage import NON_TRANSFERABLE, Lot, Stage, candidate_index, in_votes
from stvlab.counting.what_if import WhatIf, changed_ballots
from stvlab.counting.words import Words

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot


@dataclass(frozen=True, eq=False, repr=False)
class Count(Result):
    """Who won, and every stage on the way. `stvlab.count` makes one."""

    contest: Contest
    records: tuple[Record, ...]

    @property
    def rules(self) -> str:
        """The name of the rules that were used."""
        return self.contest.rules

    @property
    def assumed(self) -> bool:
        """Whether the rules were assumed, because neither you nor the ballots named any."""
        return self.contest.assumed

    @property
    def ballots(self) -> Ballots:
        """The ballots that were counted."""
        return self.contest.ballots

    @property
    def seats(self) -> int:
        """The number of seats to fill."""
        return self.contest.seats

    @property
    def seed(self) -> int:
        """The seed that drew any lots and mixed any papers."""
        return self.contest.seed

    @property
    def mixed(self) -> bool:
        """Whether the seed set the order of the papers."""
        return self.contest.mixed

    @property
    def label(self) -> str:
        """The rules and seats in words, for a heading."""
        return f"{RULES[self.rules].title} rules, {plural(self.seats, 'seat')}"

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """Every stage in order, with its totals, narration and reasons."""
        return tuple(map(Stage, self.records))

    @cached_property
    def elected(self) -> tuple[str, ...]:
        """Names, in order of election; within a stage, the higher total first."""
        return tuple(name for stage in self.stages for name in stage.elected)

    @property
    def empty_seats(self) -> int:
        """The seats left unfilled because too few candidates stood."""
        return self.seats - len(self.elected)

    @property
    def quota(self) -> float:
        """The votes that win a seat. Under rules where it can fall, the last stage's."""
        return self.stages[-1].quota

    @property
    def lots(self) -> tuple[Lot, ...]:
        """Every tie that was settled by lot, in order."""
        return tuple(lot for stage in self.stages for lot in stage.lots)

    @property
    def words(self) -> Words:
        return self.records[0].words

    @property
    def stage_index(self) -> pd.Index:
        return pd.RangeIndex(1, len(self.records) + 1, name="stage")

    @property
    def units(self) -> Array:
        return np.column_stack([record.votes for record in self.records])

    @property
    def totals(self) -> pd.DataFrame:
        """Votes at the end of each stage, candidates x stages from 1; 0 once they have moved on."""
        votes = in_votes(self.units, self.words)
        return pd.DataFrame(votes, candidate_index(self.words), self.stage_index)

    @property
    def non_transferable(self) -> pd.Series:
        """The running total of votes with no choice left, by stage."""
        votes = [stage.non_transferable for stage in self.stages]
        return pd.Series(votes, self.stage_index, name=NON_TRANSFERABLE)

    @property
    def lost(self) -> pd.Series:
        """The running total lost to rounding, by stage."""
        votes = [stage.lost for stage in self.stages]
        return pd.Series(votes, self.stage_index, name="Lost to rounding")

    @property
    def outcomes(self) -> pd.Series:
        """What became of each candidate, such as "elected at count 6"."""
        outcomes = ["not elected"] * len(self.ballots.candidates)
        for record in self.records:
            when = f"at {self.words.stage_word} {record.number}"
            for candidate in record.excluded:
                outcomes[candidate] = f"excluded {when}"
            for candidate in record.elected:
                outcomes[candidate] = f"elected {when}"
        return pd.Series(outcomes, candidate_index(self.words), name="outcome")

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Cautions in plain words: whatever depends on more than the ballots and the rules.

        They tell of assumed rules, reading, mixing and lots, and of anyone else who could have
        won. Finding that out can take further counts, which are made when this is first read.
        """
        return tuple(cautions.notes(self))

    @cached_property
    def luck_notes(self) -> tuple[str, ...]:
        return tuple(cautions.luck_notes(self))

    def follow(self, ranking: Sequence[str]) -> Journey:
        """Trace a ballot through the count, without adding it to the count.

        Parameters
        ----------
        ranking : sequence of str
            Candidates' names, best first.

        Returns
        -------
        Journey
            Whom the vote counts for at each stage, and why it moves.

        Raises
        ------
        InputError
            If the ranking is empty or names somebody who did not stand.
        """
        return trace(self, ranking)

    def papers(self, sample: int = SAMPLE) -> PaperCount:
        """Lay the count out paper by paper, to watch or to make by hand.

        Parameters
        ----------
        sample : int, default 40
            An election of more than 72 papers is too large for that. So many of its papers are
            then drawn with the count's seed, and counted on their own.

        Returns
        -------
        PaperCount
            Where each paper lies at each stage, and questions for a returning officer.

        Raises
        ------
        InputError
            If ``sample`` is not a whole number from 1 to 72.
        """
        sample, total = whole_number("sample", sample, most=MAX_PAPERS), self.ballots.total
        if total <= MAX_PAPERS:
            return PaperCount(self, None)
        return PaperCount(
            self.what_if(ballots=self.ballots.sample(sample, seed=self.seed)).after, total
        )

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

        Parameters
        ----------
        seats : int, optional
            Another number of seats.
        rules : str, optional
            Other rules.
        withdraw : str or sequence of str, optional
            Candidates to strike from every ballot.
        add : mapping, optional
            Numbers of extra papers by ranking, as in ``{("A", "B"): 500}``. They are mixed in
            among the others by the count's seed.
        ballots : Ballots, optional
            An edited set of ballots, to count in place of these.

        Returns
        -------
        WhatIf
            Both counts, and who gains or loses a seat.

        Raises
        ------
        InputError
            If a name is unknown, or the seats do not suit the rules.
        """
        old, given = self.contest, rules is not None or self.contest.rules_given
        name = self.rules if rules is None else one_of("rules", rules, RULES)
        assumed = rules is None and old.assumed
        if seats is None:
            seats = 1 if RULES[name].one_seat else self.seats
        elif RULES[name].one_seat and seats != 1 and not given:
            name, assumed = ASSUMED, True
        by_election = RULES[name].by_elections and seats == self.seats
        contest = checked_contest(
            changed_ballots(self.ballots if ballots is None else ballots, withdraw, add, self.seed),
            seats,
            name,
            self.seed,
            (),
            self.mixed or old.mix,
            old.constituency_seats if by_election else None,
        )
        contest = replace(contest, rules_given=given, assumed=assumed)
        return WhatIf(self, Count(*with_lots(contest, old.lots)))

    def remix(self, times: int = 200, *, seed: int = 0, progress: Progress = True) -> Luck:
        """Mix the papers afresh and count again, many times. Lots are drawn afresh too.

        Parameters
        ----------
        times : int, default 200
            How many recounts to make.
        seed : int, default 0
            Gives each recount its own seed.
        progress : bool or callable, default True
            Whether to show a progress bar, or a function to tell of the progress.

        Returns
        -------
        Luck
            How the totals, the margin for the last seat and the winners vary.

        Raises
        ------
        InputError
            If ``times`` is not a whole number from 1 to 100,000.
        """
        return remixed(self, times, seed, progress)

    def plot(self, kind: str = "bars", *, stage: int | None = None) -> "Plot":
        """Chart the count as it stood at one stage.

        Parameters
        ----------
        kind : str, default "bars"
            "bars" against the quota, or "flow" for a Sankey diagram.
        stage : int, optional
            The stage, from 1. By default the last.

        Returns
        -------
        Plot
            It shows itself in a notebook, and can be saved.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind, stage=stage)

    def to_csv(self, path: PathLike | None = None) -> str:
        """Give the count sheet as CSV, with every digit.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to as well.

        Returns
        -------
        str
            The text.
        """
        return delivered(exports.csv_text(self), path, "utf-8-sig")

    def to_json(self, path: PathLike | None = None) -> str:
        """Give every stage as JSON, with its transfers, sentences and reasons.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to as well.

        Returns
        -------
        str
            The text.
        """
        return delivered(exports.json_text(self), path)

    def to_html(self, path: PathLike | None = None) -> str:
        """Make one page, with no scripts or links: the sheet, the flow and each stage explained.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to as well.

        Returns
        -------
        str
            The text.
        """
        from stvlab.counting.charts.page import count_page

        return delivered(count_page(self), path)

    def _summary(self) -> Summary:
        return Summary(
            f"{self.ballots.title or 'Count'}: {self.label}",
            exports.headlines(self),
            {"Count sheet": exports.readable_sheet(self)},
        )
