"""The papers of a small count, as they lie in their piles."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.counting.following import Shares
from stvlab.counting.record import EXCLUDED, Record


class Card(NamedTuple):
    """A paper in a pile, or the part of its value that a winner has kept."""

    paper: int  # from 0
    holder: int  # a candidate, or NOBODY
    value: float
    kept: bool  # the paper itself has gone further
    arrived: int  # the stage at which it came


@dataclass(frozen=True, eq=False)
class Desk:
    """What there is to see at one moment. Cards are in order of arrival."""

    number: int  # of the stage that is done, or under way
    cards: tuple[Card, ...]
    votes: Array  # each candidate's, and last the non-transferable
    status: Array
    quota: float | None  # None while it is still to be worked out

    def cards_of(self, paper: int) -> list[Card]:
        return [card for card in self.cards if card.paper == paper]

    def holder(self, paper: int) -> int:
        """Whose pile the paper itself is in."""
        return next(card.holder for card in self.cards_of(paper) if not card.kept)

    def midway(self, record: Record, after: "Desk", placed: Collection[int]) -> "Desk":
        """The next stage begun, with only the ``placed`` papers moved."""
        leaving = [card for card in self.cards if card.paper in placed]
        coming = [card for card in after.cards if card.paper in placed]
        votes, status = self.votes.copy(), self.status.copy()
        for sign, cards in ((-1, leaving), (1, coming)):
            for card in cards:
                votes[card.holder] += sign * card.value
        status[list(record.excluded)] = EXCLUDED
        lying = _in_order([*(card for card in self.cards if card not in leaving), *coming])
        votes = frozen(np.maximum(votes, 0))
        return replace(self, number=record.number, cards=lying, votes=votes, status=frozen(status))


def _in_order(cards: Sequence[Card]) -> tuple[Card, ...]:
    return tuple(sorted(cards, key=lambda card: (card.arrived, card.paper)))


def desks(
    records: Sequence[Record], choices: Sequence[Sequence[int]], paths: Sequence[Iterator[Shares]]
) -> Iterator[Desk]:
    """The desk after each stage, from each paper's ranking and its shares stage by stage."""
    arrivals: dict[tuple[int, int], int] = {}
    for record, *shares in zip(records, *paths, strict=True):
        cards = []
        for paper, (ranking, held) in enumerate(zip(choices, shares, strict=True)):
            furthest = max(held, key=lambda c: ranking.index(c) if c in ranking else len(ranking))
            for holder, value in held.items():
                arrived = arrivals.setdefault((paper, holder), record.number)
                cards.append(Card(paper, holder, value, holder != furthest, arrived))
        scale = record.words.scale
        votes = frozen(np.append(record.votes, record.non_transferable) / scale)
        yield Desk(record.number, _in_order(cards), votes, record.status, record.quota / scale)
