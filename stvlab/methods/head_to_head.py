"""Methods that set two candidates against each other: a second round, and Condorcet's."""

from itertools import combinations, islice, pairwise

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.counting.words import joined
from stvlab.methods.outcome import Outcome, by_candidate, electable, highest, names

_MAX_FINALS_SHOWN = 3


def _contest(table: pd.DataFrame, one: str, other: str) -> str:
    """Such as "A beats B by 17 to 13"."""
    if table.at[one, other] < table.at[other, one]:
        one, other = other, one
    won, lost = table.at[one, other], table.at[other, one]
    if won == lost:
        return f"{one} and {other} tie on {won:,}"
    return f"{one} beats {other} by {won:,} to {lost:,}"


def two_round(ballots: Ballots, table: pd.DataFrame) -> Outcome:
    """``table`` is ``ballots.pairwise``. After a tie for the final, every possible one is held."""
    first = ballots.first_preferences.rename("first round")
    votes, over = first.to_numpy(), table.to_numpy()
    top, level = highest(votes, electable(ballots), 2)
    working, scores, leader = first.to_frame(), first.rename("votes"), ballots.candidates[top[0]]
    if 2 * votes[top[0]] > ballots.total or len(top) == 1:
        winners: tuple[str, ...] = (leader,)
        lead = "more than half" if 2 * votes[top[0]] > ballots.total else "and no rival"
        verdict = (
            f"{leader} has {votes[top[0]]:,} of the {ballots.total:,} first choices, {lead}, so "
            "there is no second round."
        )
    else:
        # A clear leader is in every final. Otherwise any two of those at the top may meet.
        seeded = votes[top[0]] > votes[top[1]]
        meet = ~np.eye(len(top), dtype=bool)
        meet[1:, 1:] &= not seeded
        theirs = over[np.ix_(top, top)]
        winners = names(ballots, top[(meet & (theirs >= theirs.T)).any(axis=1)])
        possible = int(meet.sum()) // 2
        pairs = combinations(names(ballots, top), 2)
        finals = list(islice(pairs, min(possible, _MAX_FINALS_SHOWN)))
        for number, (one, other) in enumerate(finals, start=1):
            final = pd.Series({one: table.at[one, other], other: table.at[other, one]})
            working["second round" + f" {number}" * (possible > 1)] = final.astype("Int64")
        results = "; ".join(_contest(table, *final) for final in finals)
        if possible == 1:
            scores.update(working["second round"].dropna().astype(np.int64))
            verdict = f"Nobody has more than half at first. In the second round {results}."
        else:
            more = f"; and {possible - len(finals):,} more" * (possible > len(finals))
            end = f"{joined(winners, 'or')} could win"
            verdict = (
                f"{joined(names(ballots, level))} tie for a place in the second round, so each "
                f"pairing is tried: {results}{more}. "
                f"{end if len(winners) > 1 else f'{winners[0]} wins them all'}."
            )
    return Outcome(
        "Two rounds",
        "More than half of the first choices wins at once. Otherwise the top two meet again, and "
        "each ballot goes to whichever of them it ranks higher.",
        "A ballot that ranks neither of the two sits out the second round.",
        "After a tie, every possible second round is held, and everyone who could win is named.",
        scores,
        working,
        winners,
        verdict,
        tied=winners if len(winners) > 1 else (),
    )


def shortest_cycle(beats: Array) -> list[int]:
    """The shortest cycle through the first candidate who lies on any, or an empty list."""
    from scipy.sparse import csgraph, csr_array

    graph = csr_array(beats)
    _, groups = csgraph.connected_components(graph, connection="strong")
    circling = np.flatnonzero(np.bincount(groups)[groups] > 1)
    if not len(circling):
        return []
    reached, before = csgraph.breadth_first_order(graph, start := int(circling[0]))
    path = [int(reached[beats[reached, start]][0])]
    while path[-1] != start:
        path.append(int(before[path[-1]]))
    return path[::-1]


def condorcet(ballots: Ballots, table: pd.DataFrame) -> Outcome:
    """``table`` is ``ballots.pairwise``. Pooled write-ins are nobody's opponent."""
    standing, over = electable(ballots), table.to_numpy()
    beats = np.zeros(over.shape, bool)
    beats[np.ix_(standing, standing)] = (over > over.T)[np.ix_(standing, standing)]
    wins = beats.sum(axis=1)
    ranked = standing[np.argsort(-wins[standing], kind="stable")]
    cycle = names(ballots, ranked[shortest_cycle(beats[np.ix_(ranked, ranked)])])
    circle = "; ".join(_contest(table, *pair) for pair in pairwise([*cycle, *cycle[:1]]))
    best, winners = ranked[0], names(ballots, standing[wins[standing] == len(standing) - 1])
    unbeaten = ranked[~beats[:, ranked].any(axis=0)]
    if winners:
        verdict = f"{winners[0]} beats every other candidate head to head."
        if len(rivals := ranked[1:]):
            closest = ballots.candidates[rivals[(over[best] - over[:, best])[rivals].argmin()]]
            verdict += f" At the closest, {_contest(table, winners[0], closest)}."
    elif len(unbeaten):
        level = ranked[~beats[unbeaten[0], ranked] & (ranked != unbeaten[0])]
        verdict = (
            f"Nobody beats everyone else. {joined(names(ballots, unbeaten))} "
            f"{'is' if len(unbeaten) == 1 else 'are'} never beaten, but "
            f"{_contest(table, *names(ballots, [unbeaten[0], level[0]]))}."
        )
    else:
        verdict = "Nobody wins: every candidate loses to somebody."
    if cycle:
        opening = "Among the others there is" if len(unbeaten) else "There is"
        verdict += f" {opening} a cycle: {circle}."
    return Outcome(
        "Condorcet",
        "Every pair of candidates meets head to head, and each ballot backs whichever it ranks "
        "higher. The winner must beat all the others.",
        "Anyone ranked is above anyone left off. A ballot that ranks neither of a pair sits out.",
        "A drawn contest is a win for neither. After that, or in a cycle, there may be no winner.",
        by_candidate(ballots, wins, "contests won"),
        table,
        winners,
        verdict,
        cycle=cycle,
    )
