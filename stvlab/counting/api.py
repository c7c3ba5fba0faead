"""`count`, and `steps`, which is the same count a stage at a time."""

from collections.abc import Iterator, Sequence

from stvlab.ballots import Ballots
from stvlab.counting.result import Count
from stvlab.counting.running import checked_contest, records
from stvlab.counting.stage import Stage


def count(
    ballots: Ballots,
    seats: int | None = None,
    rules: str = "irish",
    seed: int = 0,
    *,
    lots: Sequence[str] = (),
    mix: bool = False,
    constituency_seats: int | None = None,
) -> Count:
    """Count an election by the single transferable vote.

    Parameters
    ----------
    seats
        By default the ballots' own number, or 1 under "irv".
    rules
        "irish" (the Dáil), "irv" (the President of Ireland), "scottish" or "meek".
    seed
        Draws the lots, and mixes the papers where the Irish rules need an order they lack.
    lots
        The names actually drawn, one for each lot, in order. Any further lot uses the seed.
    mix
        Mix the papers even though the ballots have an order of their own.
    constituency_seats
        For a Dáil by-election, all the constituency's seats. They set the expenses line.
    """
    contest = checked_contest(ballots, seats, rules, seed, lots, mix, constituency_seats)
    return Count._of(contest, rules)


def steps(
    ballots: Ballots,
    seats: int | None = None,
    rules: str = "irish",
    seed: int = 0,
    *,
    lots: Sequence[str] = (),
    mix: bool = False,
    constituency_seats: int | None = None,
) -> Iterator[Stage]:
    """Yield the stages of `count`, each worked out only when it is asked for."""
    contest = checked_contest(ballots, seats, rules, seed, lots, mix, constituency_seats)
    return map(Stage, records(contest, rules))
