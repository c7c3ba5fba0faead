"""`compare_methods`, and what it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.ballots.checks import no_parties_error
from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary
from stvlab.counting import Count, count
from stvlab.counting.rules import RULES
from stvlab.counting.words import joined
from stvlab.methods.head_to_head import condorcet, two_round
from stvlab.methods.outcome import Outcome
from stvlab.methods.positional import CONVENTIONS, block_vote, borda_count, plurality
from stvlab.methods.proportionality import gallagher_index, has_parties, party_table

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot

METHODS = ("plurality", "two-round", "borda", "condorcet", "block", "sntv", "stv")


@dataclass(frozen=True, eq=False, repr=False)
class MethodComparison(Result):
    """One election under several voting methods. `stvlab.compare_methods` makes one.

    Attributes
    ----------
    count : Count
        The count by the single transferable vote, which holds the ballots and the seats.
    outcomes : dict of str to Outcome
        Each method's winners and working, under the same keys as `winners`.
    borda : str
        How short ballots gave Borda points.
    """

    count: Count
    outcomes: dict[str, Outcome]
    borda: str

    @property
    def winners(self) -> dict[str, tuple[str, ...]]:
        """Each method's winners: everyone in a tie, and nobody if there is no Condorcet winner.

        The keys are "plurality", "two-round", "borda", "condorcet" and "stv" for one seat, and
        "block", "sntv", "borda" and "stv" for several.
        """
        return {method: outcome.winners for method, outcome in self.outcomes.items()}

    @property
    def table(self) -> pd.DataFrame:
        """Each candidate's votes, points or wins under each method."""
        return pd.DataFrame({method: each.scores for method, each in self.outcomes.items()})

    @property
    def verdict(self) -> str:
        """Who wins under which methods, in a few sentences."""
        methods: dict[tuple[frozenset[str], frozenset[str]], list[Outcome]] = {}
        for outcome in self.outcomes.values():
            key = frozenset(outcome.winners), frozenset(outcome.tied)
            methods.setdefault(key, []).append(outcome)
        if len(methods) == 1:
            return f"Every method gives the same result: {_result(self.outcomes['stv'])}."
        return " ".join(
            f"{joined(each.title for each in alike)}: {_result(alike[0])}."
            for alike in methods.values()
        )

    @property
    def parties(self) -> pd.DataFrame:
        """Each party's first choices, and its seats under each method.

        Every independent has a row of their own. Candidates in a tie share its seats equally.
        Ballots that name no parties raise `stvlab.InputError`.
        """
        if not has_parties(self.count.ballots):
            raise no_parties_error()
        return party_table(self.count.ballots, self.outcomes, self.count.seats)

    @property
    def gallagher(self) -> pd.Series:
        """How far each method's seats are from the parties' first choices: 0 is a perfect match.

        It is the square root of half the sum of the squared gaps, in percentage points.
        """
        return gallagher_index(self.parties)

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions in plain words: whatever depends on a convention or on luck."""
        return tuple(note for _, note in self.cautions)

    @cached_property
    def cautions(self) -> tuple[tuple[str | None, str], ...]:
        """Each note, after the method that it concerns, or None if it concerns them all."""
        ballots, notes = self.count.ballots, list[tuple[str | None, str]]()
        for name, convention in CONVENTIONS.items():
            other = borda_count(ballots, self.count.seats, name)
            if set(other.winners) != set(self.outcomes["borda"].winners):
                change = f"if {convention.label.lower()}, {_result(other)}"
                notes.append(("borda", f"Borda depends on how short ballots are scored: {change}."))
        notes += [("stv", f"STV: {note}") for note in self.count.luck_notes]
        if 0 < len(ballots.write_ins) < len(ballots.candidates):
            pooled = joined(ballots.write_ins)
            notes.append((None, f"Pooled write-ins ({pooled}) are many people, and cannot win."))
        return tuple(notes)

    def plot(self, kind: str = "winners") -> "Plot":
        """Chart all the methods together, or one method's working.

        Parameters
        ----------
        kind : str, default "winners"
            "winners", a key of `winners`, or "parties" for votes against seats.

        Returns
        -------
        Plot
            It shows itself in a notebook, and can be saved.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind)

    def _summary(self) -> Summary:
        ballots = self.count.ballots
        lines = [f"{each.title}: {each.verdict}" for each in self.outcomes.values()]
        headings = {m: f"{m} ({each.scores.name})" for m, each in self.outcomes.items()}
        tables = {"Scores": self.table.rename(columns=headings)}
        if has_parties(ballots):
            tables["Votes and seats"] = self.parties
            tables["Distance from proportional"] = self.gallagher.to_frame().T
        title = f"{ballots.title or 'Voting methods'}: {plural(self.count.seats, 'seat')}"
        return Summary(title, [*lines, *self.notes], tables)


def _result(outcome: Outcome) -> str:
    safe = [name for name in outcome.winners if name not in outcome.tied]
    parts = [f"{joined(safe)} win{'s' * (len(safe) == 1)}"] if safe else []
    parts += [f"{joined(outcome.tied)} tie"] if outcome.tied else []
    return ", and ".join(parts) or "nobody wins"


def _transferable(result: Count) -> Outcome:
    verdict = (
        f"{joined(result.elected)} {'is' if len(result.elected) == 1 else 'are'} elected after "
        f"{plural(len(result.stages), result.words.stage_word)}, by {RULES[result.rules].title} "
        f"rules{' (assumed)' * result.assumed}."
    )
    if result.lots:
        verdict += f" {plural(len(result.lots), 'tie')} had to be settled by drawing lots."
    return Outcome(
        "STV",
        "The single transferable vote: a ballot moves to its next choice when its candidate goes "
        "out in last place, or has more votes than a seat needs.",
        "A ballot that runs out of choices is set aside as non-transferable.",
        "A tie is settled as the counting rules say, in the end by drawing lots.",
        result.totals.max(axis=1).rename("highest total"),
        result.totals,
        result.elected,
        verdict,
    )


def compare_methods(
    ballots: Ballots | Count,
    seats: int | None = None,
    rules: str | None = None,
    seed: int | None = None,
    *,
    borda: str = "zero",
) -> MethodComparison:
    """Count the same ballots by several voting methods, and show the working of each.

    For one seat they are plurality, two rounds, Borda, Condorcet and the single transferable vote
    (STV). For several they are the block vote, the single non-transferable vote, Borda and STV.
    Only STV breaks ties, and it says so. Pooled write-ins cannot win.

    Parameters
    ----------
    ballots : Ballots or Count
        The ballots, or a finished count to set the other methods beside.
    seats : int, optional
        By default the ballots' own number, or else 1.
    rules : str, optional
        The rules for STV, as for `count`.
    seed : int, optional
        Draws STV's lots and mixes its papers. By default 0.
    borda : {"zero", "average", "modified"}, default "zero"
        The points from a short ballot. With n candidates its choices get n - 1, n - 2 and so on,
        and the unranked get nothing ("zero") or share the rest ("average"). Under "modified", a
        ballot that ranks m gives m, m - 1, ..., 1.

    Returns
    -------
    MethodComparison
        The ``winners``, each method's working in ``outcomes``, and with parties their seats.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, or a count comes with settings of its own.

    References
    ----------
    .. [1] Gallagher, M. (1991). Proportionality, disproportionality and electoral systems.
       Electoral Studies, 10(1), 33-51.

    Each method is defined in ``docs/voting-methods.md``.

    Examples
    --------
    >>> rankings = [["Soup", "Pie"], ["Stew", "Pie"], ["Pie", "Stew"]]
    >>> methods = sl.compare_methods(sl.Ballots.from_rankings(rankings, [4, 3, 2]), seats=1)
    >>> methods.winners
    {'plurality': ('Soup',), 'two-round': ('Stew',), 'borda': ('Pie',), 'condorcet': ('Pie',),
     'stv': ('Stew',)}
    >>> methods.outcomes["two-round"].verdict
    'Nobody has more than half at first. In the second round Stew beats Soup by 5 to 4.'
    """
    borda = one_of("way to score short ballots (borda)", borda, CONVENTIONS)
    if isinstance(ballots, Count):
        if (seats, rules, seed) != (None, None, None):
            raise InputError(
                "A count has its own seats, rules and seed. Leave them out, or pass its ballots."
            )
        result = ballots
    else:
        if checked_ballots(ballots, "compare_methods").seats is None and seats is None:
            seats = 1
        result = count(ballots, seats, rules, 0 if seed is None else seed)
    ballots, seats = result.ballots, result.seats
    if seats == 1:
        table = ballots.pairwise
        outcomes = {
            "plurality": plurality(ballots, 1),
            "two-round": two_round(ballots, table),
            "borda": borda_count(ballots, 1, borda),
            "condorcet": condorcet(ballots, table),
        }
    else:
        outcomes = {
            "block": block_vote(ballots, seats),
            "sntv": plurality(ballots, seats),
            "borda": borda_count(ballots, seats, borda),
        }
    return MethodComparison(result, outcomes | {"stv": _transferable(result)}, borda)
