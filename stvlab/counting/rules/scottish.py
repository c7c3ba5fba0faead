"""The weighted inclusive Gregory method: Scottish Local Government Elections Order 2011.

That is SSI 2011/399. Moving the papers of the last exclusion is allowed by SSI 2021/437.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from stvlab.counting.ledger import Ledger
from stvlab.counting.piles import Piles, follow
from stvlab.counting.record import Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words


def _revalue(values: Any, surplus: int, total: int, one_vote: int) -> Any:
    # 20 million votes times a paper's value is 2 x 10^17 in these units, which fits 64 bits.
    return values * surplus // total


def run(ledger: Ledger) -> Iterator[Record]:
    piles = Piles(ledger)
    ledger.start(piles.first_preferences)
    while True:
        ledger.elect_on_quota()
        ledger.elect_if_no_rivals()
        yield ledger.close()
        if ledger.finished:
            return
        if len(write_ins := ledger.write_ins_to_exclude()):
            piles.exclude(write_ins)
        elif ledger.surplus():
            giver = ledger.largest_surplus(latest=True)
            ledger.begin("surplus", [giver])
            ledger.because(_why_every_paper, giver, piles.move_surplus(giver, _revalue))
        else:
            piles.exclude(np.array([ledger.lowest(latest=True)]))


def _why_every_paper(words: Words, giver: int, lost: int) -> Reason:
    rounding = f", which loses {words.counted(lost)} here" if lost else ""
    return Reason(
        "Why does every paper move?",
        f"Everyone who helped to elect {words.name(giver)} has the same share of their vote left "
        f"over, so the order of the papers cannot matter. Each new value is cut to five decimal "
        f"places{rounding}.",
    )


RULES = Rules(
    "Scottish",
    "Scottish councils: all of a winner's papers move on, at a lower value.",
    run,
    partial(follow, revalue=_revalue),
    reading={"gaps": "stop", "overvotes": "stop"},
    decimals=5,
    common=True,
)
