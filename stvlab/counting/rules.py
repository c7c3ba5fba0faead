"""The sets of rules, by name."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from stvlab.counting import following, irish, irv, meek, scottish
from stvlab.counting.ledger import Ledger
from stvlab.counting.record import Record


class Rules(NamedTuple):
    title: str
    run: Callable[[Ledger], Iterator[Record]]
    follow: following.Follower
    decimals: int = 0
    stage_word: str = "stage"
    one_seat: bool = False
    order_matters: bool = False


RULES = {
    "irish": Rules(
        "Irish", irish.run, following.whole_paper, stage_word="count", order_matters=True
    ),
    "irv": Rules(
        "Instant runoff", irv.run, following.whole_paper, stage_word="count", one_seat=True
    ),
    "scottish": Rules("Scottish", scottish.run, following.falling_value, decimals=5),
    "meek": Rules("Meek", meek.run, following.kept_shares, decimals=9),
}
