"""A count as questions for its returning officer, with the reason why each wrong answer is wrong.

Nothing here knows a set of rules: the answers and their grounds are read from the count's records.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary
from stvlab.counting.desk import Desk
from stvlab.counting.following import NOBODY
from stvlab.counting.record import CONTINUING, ELECTED, EXCLUDED, Record
from stvlab.counting.rules import RULES
from stvlab.counting.stage import Stage
from stvlab.counting.words import joined

if TYPE_CHECKING:
    from stvlab.counting.papers import PaperCount
    from stvlab.counting.result import Count

NO_ONE = "Nobody (non-transferable)"
# Half of the last digit that a quota is asked to.
_CLOSE = 0.005 + 1e-6


class Ruling(NamedTuple):
    """What is made of an answer.

    Attributes
    ----------
    right : bool
        Whether the rules allow it.
    why : str
        The reason, in plain words.
    """

    right: bool
    why: str


@dataclass(frozen=True, eq=False, repr=False)
class Question(Result):
    """One decision in a count by hand. `PaperCount.questions` yields them.

    Attributes
    ----------
    kind : str
        "quota", "next" (who goes out, or whose surplus moves), "paper" (where one goes) or
        "result", which asks nothing.
    prompt : str
        The question, or the declaration of the result.
    options : dict of str to str
        The answers on offer, each with the candidate that it concerns ("" for nobody). The quota
        has none, as it is a number.
    answer : str
        A right answer.
    news : str
        The stages that have been completed since the last question, told in full.
    paper : int or None
        The number of the paper that it asks about.
    """

    kind: str
    prompt: str
    options: dict[str, str]
    answer: str
    desk: Desk
    _judge: Callable[[str], Ruling]
    news: str = ""
    paper: int | None = None

    def check(self, answer: str | float) -> Ruling:
        """Judge an answer.

        Parameters
        ----------
        answer : str or float
            One of the ``options``, or a number for the quota.

        Returns
        -------
        Ruling
            Whether it is right, and why.

        Raises
        ------
        InputError
            If it is not among the options, or the count is over.
        """
        if self.kind == "result":
            raise InputError("The count is over, so there is nothing left to answer.")
        return self._judge(one_of("answer", answer, self.options) if self.options else str(answer))

    def _summary(self) -> Summary:
        return Summary(self.prompt, [*filter(None, [self.news]), *self.options])


def questions(papers: "PaperCount", most: int) -> Iterator[Question]:
    count, desks = papers.count, papers.desks
    yield _quota_question(count, desks[0])
    untold = [count.stages[0]]
    for stage, (before, after) in zip(count.stages[1:], pairwise(desks), strict=True):
        asked = [
            *_next_question(count, stage.record, before),
            *_paper_questions(papers, stage.record, before, after, most),
        ]
        if asked:
            yield replace(asked[0], news=_told(untold))
            yield from asked[1:]
            untold = []
        untold.append(stage)
    prompt = f"The count is over. You declare {joined(count.elected)} elected."
    yield Question("result", prompt, {}, "", desks[-1], partial(Ruling, True), _told(untold))


def _told(stages: Sequence[Stage]) -> str:
    return " ".join(f"{stage.label}. {stage.narration}" for stage in stages)


def _quota_question(count: "Count", desk: Desk) -> Question:
    first = count.records[0]
    decimals = ", to two decimal places" * bool(first.quota % first.words.scale > 1)
    prompt = (
        f"There {'is' if count.ballots.total == 1 else 'are'} "
        f"{plural(count.ballots.total, 'valid paper')} and {plural(count.seats, 'seat')}. "
        f"What is the quota, the number of votes that wins a seat{decimals}?"
    )
    undecided = replace(desk, quota=None, status=np.full_like(desk.status, CONTINUING))
    answer = first.words.votes(first.quota)
    return Question("quota", prompt, {}, answer, undecided, partial(_judge_quota, count))


def _judge_quota(count: "Count", answer: str) -> Ruling:
    first, papers, seats = count.stages[0], count.ballots.total, count.seats
    try:
        guess = float(answer.replace(",", "."))
    except ValueError:
        guess = math.nan
    if not 0 <= guess < math.inf:
        return Ruling(False, "The quota is a number of votes. Write it in figures.")
    # Meek's quota is a hair above a round figure, and only that needs any leeway.
    if abs(guess - first.quota) <= (_CLOSE if first.words.decimals > 5 else 1e-9):
        return Ruling(True, first.reasons[0].answer)
    if guess * (seats + 1) <= papers and guess < first.quota:
        why = (
            f"That is too low: {seats + 1} candidates could each have {guess:g} of the {papers} "
            f"votes, and there {'is' if seats == 1 else 'are'} only {plural(seats, 'seat')}."
        )
    elif guess < first.quota:
        why = "That is close, but these rules count the quota in whole votes."
    elif seats > 1 and abs(guess - papers / seats) < 1 <= guess - first.quota:
        why = "That shares all the papers among the seats, but a seat is safe with fewer."
    else:
        why = f"That is more than is needed: a smaller number is already too many for {seats + 1} "
        why += "candidates all to pass."
    return Ruling(False, f"{why} {RULES[count.rules].quota_recipe}")


def _next_question(count: "Count", record: Record, desk: Desk) -> Iterator[Question]:
    """There is none where an exclusion is still going on, or no surplus is there to move."""
    before, words = count.records[record.number - 2], record.words
    if not (record.excluded or len(record.flows) or record.lost != before.lost):
        return
    if record.action == "exclusion" and not record.excluded:
        return
    spare = (before.votes - before.quota) / words.scale
    moves = {}
    for candidate in count.records[0].strongest_first():
        gives = candidate in record.givers
        if before.status[candidate] == CONTINUING:
            moves[f"Exclude {words.name(candidate)}"] = candidate
        elif before.status[candidate] == ELECTED and (
            spare[candidate] > _CLOSE or (gives and (spare[candidate] > 0 or record.keep))
        ):
            moves[f"Move the surplus of {words.name(candidate)}"] = candidate
    prompt = "Who goes out?"
    if any(before.status[candidate] == ELECTED for candidate in moves.values()):
        prompt = "What comes next: does a surplus move, or does somebody go out?"
    options = {move: words.name(candidate) for move, candidate in moves.items()}
    answer = next(move for move, candidate in moves.items() if candidate in record.givers)
    yield Question(
        "next", prompt, options, answer, desk, partial(_judge_next, before, record, moves)
    )


def _judge_next(before: Record, record: Record, moves: dict[str, int], answer: str) -> Ruling:
    words, votes, chosen = record.words, before.votes, moves[answer]
    name, givers = words.name(chosen), list(record.givers)
    grounds = [" ".join(reason(words)) for reason in record.reasons[: record.grounds]]
    excluding, goes_out = before.status[chosen] == CONTINUING, record.action == "exclusion"
    drawn = [d.drawn for d in record.draws if d.purpose == record.action and chosen in d.tied]
    right, standing = chosen in givers or bool(drawn), words.standings([chosen], votes)
    rivals = np.flatnonzero(before.status == CONTINUING)
    if drawn:
        level = next(d.tied for d in record.draws if d.drawn == drawn[0] and chosen in d.tied)
        why = f"Nothing separates {words.names(level)}, so lots are drawn, and the lot falls on "
        why, grounds = f"{why}{words.names(drawn)}.", []
    elif right and len(givers) > 1:
        why = f"{words.names(givers)} {'go out' if goes_out else 'pass on votes'} together."
    elif right and not goes_out:
        why, grounds = f"{standing} has more than the quota, and the votes to spare move on.", []
    elif right and (votes[rivals] <= votes[chosen]).sum() == 1:
        why, grounds = f"{standing} has the fewest votes, and goes out.", []
    elif right:
        why = ""
    elif excluding and not goes_out:
        why = f"Nobody goes out yet: the surplus of {words.names(givers)} must move first."
    elif goes_out and not excluding:
        why = f"The surplus of {name} does not move now."
    elif not goes_out:
        why = f"The surplus of {name} must wait its turn."
    elif votes[chosen] > votes[givers].max():
        why = f"{standing} is not last."
    elif votes[chosen] == votes[givers].max():
        why = f"{name} is level with {words.names(c for c in givers if votes[c] == votes[chosen])}"
        why += ", but stays in."
    else:
        why = f"It is not the turn of {name} yet."
    return Ruling(right, " ".join(filter(None, [why, *grounds])))


def _paper_questions(
    papers: "PaperCount", record: Record, before: Desk, after: Desk, most: int
) -> Iterator[Question]:
    words, takers, lessons = record.words, {}, {}
    for paper, ranking in enumerate(papers.choices):
        route, giver = [*ranking, NOBODY], before.holder(paper)
        later = route[route.index(giver) + 1 :]
        holders = {card.holder for card in after.cards_of(paper)}
        if reached := [choice for choice in later if choice in holders]:
            takers[paper] = reached[0]
            lessons[paper] = (reached[0], reached[0] != later[0])
    # One paper for each taker, with and without a name to pass over, before any repeats.
    firsts = {lesson: paper for paper, lesson in reversed(lessons.items())}.values()
    asked = sorted(sorted(takers, key=lambda p: (p not in firsts, not lessons[p][1]))[:most])
    order = papers.count.records[0].strongest_first()
    piles = {words.name(candidate): candidate for candidate in order} | {NO_ONE: NOBODY}
    options = {label: "" if pile == NOBODY else label for label, pile in piles.items()}
    for place, paper in enumerate(asked):
        ranking, taker, giver = papers.choices[paper], takers[paper], before.holder(paper)
        desk = before.midway(record, after, asked[:place])
        marks = ", ".join(f"{n} {words.name(c)}" for n, c in enumerate(ranking, start=1))
        prompt = (
            f"Paper {paper + 1} leaves {words.name(giver)}. It reads {marks}. Where does it go?"
        )
        answer = NO_ONE if taker == NOBODY else words.name(taker)
        judge = partial(_judge_paper, record, ranking, giver, taker, desk, after, paper, piles)
        yield Question("paper", prompt, options, answer, desk, judge, paper=paper + 1)


def _judge_paper(
    record: Record,
    ranking: list[int],
    giver: int,
    taker: int,
    before: Desk,
    after: Desk,
    paper: int,
    piles: dict[str, int],
    answer: str,
) -> Ruling:
    words, chosen, route = record.words, piles[answer], [*ranking, NOBODY]

    def barred(candidate: int) -> str:
        if before.status[candidate] == EXCLUDED:
            return f"{words.name(candidate)} is out"
        if before.status[candidate] == CONTINUING:
            return f"{words.name(candidate)} is elected by papers that move before this one"
        return f"{words.name(candidate)} is already elected"

    if chosen == taker:
        passed = route[route.index(giver) + 1 : route.index(taker)]
        why = f"{joined(map(barred, passed))}, so it" if passed else "It"
        if taker == NOBODY:
            why += " has no choice left, and is set aside."
        else:
            why += f" goes to choice {route.index(taker) + 1}, {answer}."
        value = next(card.value for card in after.cards_of(paper) if card.holder == taker)
        return Ruling(True, why + f" There it is worth {value:.2g} of a vote." * (value < 1))
    if chosen == giver:
        why = f"The paper is leaving {answer}. Read on down it."
    elif chosen == NOBODY:
        why = "A paper is set aside only when it has no choice left, and this one still has."
    elif chosen not in ranking:
        why = f"This voter did not rank {answer}, so the paper can never count for them."
    elif before.status[chosen] == EXCLUDED or route.index(chosen) < route.index(taker):
        why = f"{barred(chosen)}, so the paper passes over them. Read on down it."
    else:
        why = (
            f"{answer} is choice {route.index(chosen) + 1} on this paper, and a higher choice can "
            "still take it."
        )
        if before.status[taker] == CONTINUING and before.votes[taker] >= (before.quota or 0):
            why += " Reaching the quota does not close a pile in the middle of a transfer."
        elif before.status[taker] == ELECTED:
            why += " Under these rules a winner takes a share of every paper that reaches them."
    return Ruling(False, why)
