"""`count`, and `steps`, which is the same count a stage at a time."""

from collections.abc import Iterator, Sequence

from stvlab.ballots import Ballots
from stvlab.counting.result import Count
from stvlab.counting.running import checked_contest, records
from stvlab.counting.stage import Stage


def count(
    ballots: Ballots,
    seats: int | None = None,
    rules: str | None = None,
    seed: int = 0,
    *,
    lots: Sequence[str] = (),
    mix: bool | None = None,
    constituency_seats: int | None = None,
) -> Count:
    """Count an election by the single transferable vote, and explain each stage.

    Parameters
    ----------
    ballots : Ballots
        From `read_ballots`, `datasets.load` or `Ballots.from_rankings`.
    seats : int, optional
        By default the ballots' own number, or 1 under rules for one seat.
    rules : str, optional
        Such as "irish", "scottish", "meek", "portland", "ers97" or "senate", or for one seat "irv"
        or "rcv". By default ``ballots.rules``. If that is None, Irish rules are assumed, and the
        result says so and names anyone whom other rules would elect.
    seed : int, default 0
        Draws the lots, and mixes the papers under rules where their order matters.
    lots : sequence of str, optional
        The names actually drawn, one for each lot, in order. Any further lot uses the seed.
    mix : bool, optional
        True mixes papers that have an order of their own, and False keeps that order. By default
        it is kept unless it is plainly sorted. Grouped ballots are always mixed.
    constituency_seats : int, optional
        For a Dáil by-election, all the constituency's seats. They set the expenses line.

    Returns
    -------
    Count
        The winners, the totals at every stage, and the reasons for each.

    Raises
    ------
    InputError
        If the number of seats is unknown or does not suit the rules, or a name or lot is wrong.

    References
    ----------
    .. [1] Tideman, N. (1995). The single transferable vote. Journal of Economic Perspectives,
       9(1), 27-38.

    The law behind each set of rules is in ``docs/counting-rules.md``.

    Examples
    --------
    >>> result = sl.count(sl.datasets.load("dublin-north-2002"))
    >>> result.elected
    ('Trevor Sargent', 'Sean Ryan', 'Jim Glennon', 'G.V. Wright')
    >>> result.rules, result.quota
    ('irish', 8789)
    """
    contest = checked_contest(ballots, seats, rules, seed, lots, mix, constituency_seats)
    return Count(contest, tuple(records(contest)))


def steps(
    ballots: Ballots,
    seats: int | None = None,
    rules: str | None = None,
    seed: int = 0,
    *,
    lots: Sequence[str] = (),
    mix: bool | None = None,
    constituency_seats: int | None = None,
) -> Iterator[Stage]:
    """Count a stage at a time, working each out only when it is asked for.

    Parameters
    ----------
    ballots : Ballots
        The ballots to count.
    seats : int, optional
        By default the ballots' own number, or 1 under rules for one seat.
    rules : str, optional
        As for `stvlab.count`: by default the ballots' own, or else "irish".
    seed : int, default 0
        Draws the lots and mixes the papers.
    lots : sequence of str, optional
        The names actually drawn, in order.
    mix : bool, optional
        Whether to mix papers that have an order. By default, only if they are plainly sorted.
    constituency_seats : int, optional
        For a Dáil by-election, all the constituency's seats.

    Returns
    -------
    iterator of Stage
        The stages that `stvlab.count` would give.

    Raises
    ------
    InputError
        At once, for the same mistakes as `stvlab.count`.
    """
    contest = checked_contest(ballots, seats, rules, seed, lots, mix, constituency_seats)
    return map(Stage, records(contest))
