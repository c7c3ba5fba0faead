"""Methods that add up marks by their place on the paper: plurality, the block vote and Borda's."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.methods.outcome import Outcome, by_candidate, electable, highest, names, top_verdict

TIES = "A tie is not broken: everyone in it is named."


class Convention(NamedTuple):
    """A way to give Borda points to a ballot that stops early."""

    label: str
    sentence: str


CONVENTIONS = {
    "zero": Convention("Unranked get nothing", "Anyone left off a ballot gets no points from it."),
    "average": Convention(
        "Unranked share the rest",
        "Those left off a ballot share equally the points that it did not use.",
    ),
    "modified": Convention(
        "Short ballots give less",
        "A short ballot has less to give: one that ranks three gives 3, 2 and 1, and one that "
        "ranks one gives only 1.",
    ),
}


def place_totals(ballots: Ballots, weights: Array) -> Array:
    """Candidates x places: the weight of the rows that put each candidate in each place."""
    size = len(ballots.candidates)
    columns = [np.bincount(marks + 1, weights, size + 1)[1:] for marks in ballots.rankings.T]
    return np.column_stack(columns).astype(np.int64)


def _ordinal(place: int) -> str:
    ending = "th" if 10 < place % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{place}{ending}"


def _by_place(ballots: Ballots, table: Array) -> pd.DataFrame:
    places = [f"{_ordinal(place + 1)} choices" for place in range(table.shape[1])]
    return pd.DataFrame(table, pd.Index(ballots.candidates, name="candidate"), places)


def _outcome(
    ballots: Ballots, seats: int, parts: pd.DataFrame, unit: str, words: tuple[str, str, str]
) -> Outcome:
    """The highest sums of ``parts`` win. ``words`` are the title, rule and short ballots."""
    scores = by_candidate(ballots, parts.to_numpy().sum(axis=1), unit)
    winners, tied = (
        names(ballots, group) for group in highest(scores.to_numpy(), electable(ballots), seats)
    )
    working = parts.assign(**{unit: scores}) if parts.shape[1] > 1 else scores.to_frame()
    verdict = top_verdict(scores, winners, tied, seats)
    return Outcome(*words, TIES, scores, working, winners, verdict, tied)


def plurality(ballots: Ballots, seats: int) -> Outcome:
    """With several seats, this is the single non-transferable vote."""
    title, rule = "Plurality", "First past the post: whoever has the most first choices wins."
    if seats > 1:
        title = "Single non-transferable vote"
        rule = f"In SNTV each voter has one vote, their first choice, and the top {seats} win."
    short = "Later choices are never read, so a short ballot counts in full."
    parts = ballots.first_preferences.to_frame()
    return _outcome(ballots, seats, parts, "first choices", (title, rule, short))


def block_vote(ballots: Ballots, seats: int) -> Outcome:
    rule = (
        f"Each voter has {seats} equal votes, taken here as their first {seats} choices, and the "
        f"top {seats} win."
    )
    short = f"A ballot with fewer than {seats} choices leaves its other votes unused."
    parts = _by_place(ballots, place_totals(ballots, ballots.counts)[:, :seats])
    return _outcome(ballots, seats, parts, "votes", ("Block vote", rule, short))


def borda_count(ballots: Ballots, seats: int, convention: str) -> Outcome:
    size, marks = len(ballots.candidates), place_totals(ballots, ballots.counts)
    places = np.arange(marks.shape[1])
    if convention == "modified":
        points = place_totals(ballots, ballots.counts * ballots.lengths) - marks * places
        scale = f"{size} for a first choice on a full ballot, and one less for each place below"
    else:
        points = marks * (size - 1 - places)
        scale = f"{size - 1} for a first choice, and one less for each place below"
    parts = _by_place(ballots, points)
    if convention == "average":
        twice = ballots.counts * np.maximum(size - 1 - ballots.lengths, 0)
        parts["unranked"] = (twice.sum() - place_totals(ballots, twice).sum(axis=1)) / 2
    win = "The most points win" if seats == 1 else f"The top {seats} win"
    words = "Borda", f"Every ballot gives points: {scale}. {win}.", CONVENTIONS[convention].sentence
    return _outcome(ballots, seats, parts, "points", words)
