"""What a file in `rules` must say about its set of rules."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from stvlab.counting.following import Follower, Locator
from stvlab.counting.ledger import Ledger
from stvlab.counting.record import Record


@dataclass(frozen=True)
class Rules:
    """One set of counting rules. Nothing outside its file knows more of it than this."""

    title: str  # reads well before "rules"
    description: str  # one line, for somebody who must choose
    run: Callable[[Ledger], Iterator[Record]]
    follow: Follower
    locate: Locator | None = None  # where `follow` can give only chances
    # How to work out the first quota, for somebody who got it wrong.
    quota_recipe: str = (
        "Divide the papers by one more than the seats, drop any fraction, and add 1."
    )
    # The options of `read_ballots` that read a paper as this law does, where it says.
    reading: Mapping[str, Any] = field(default_factory=dict)
    decimals: int = 0
    stage_word: str = "stage"
    one_seat: bool = False
    order_matters: bool = False  # whole papers are picked from a pile
    by_elections: bool = False  # takes constituency_seats
    shares_equal_ranks: bool = False  # in other programs; here they end a ballot
    assumed: bool = False  # used when nobody says which rules apply
    common: bool = False  # tried beside the assumed rules, to see whether the choice matters
