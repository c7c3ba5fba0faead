"""The Electoral Reform Society's rules of 1997.

Newland and Britton, *How to conduct an election by the single transferable vote*, 3rd edition,
section 5, to which the numbers below refer.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.counting import narration
from stvlab.counting.batches import Batches, follow, spelt
from stvlab.counting.ledger import Ledger
from stvlab.counting.record import Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words, joined


def _in_play(ledger: Ledger) -> int:
    return ledger.contest.ballots.total * ledger.words.scale - ledger.non_transferable


def _quota(ledger: Ledger) -> int:
    """5.1.6 and 5.4.8: rounded up to a hundredth."""
    return -(-_in_play(ledger) // (ledger.contest.seats + 1))


def _elect(ledger: Ledger) -> None:
    """5.1.7: from the top down, whoever has the quota or their share of the active vote."""
    while not ledger.finished:
        standing, votes, vacancies = ledger.hopefuls(), ledger.votes.copy(), ledger.vacancies
        best = int(votes[standing[-1]])
        used = np.minimum(votes[list(ledger.elected_at)], ledger.quota)
        active = _in_play(ledger) - int(used.sum())
        if best == 0 or (best < ledger.quota and best * (vacancies + 1) < active):
            return
        leaders = standing[votes[standing] == best]
        if len(leaders) > vacancies:
            # 5.6.2: in a dead heat nobody is elected yet, and an exclusion by lot follows.
            leaders = ledger.look_back(leaders, "seat", latest=False)
            if len(leaders) > vacancies:
                ledger.because(_why_dead_heat, leaders, vacancies)
                return
        ledger.elect(leaders)
        if best >= ledger.quota:
            ledger.say(narration.reach_quota, leaders, votes, ledger.quota)
        else:
            ledger.say(narration.take_last_seats, leaders, votes)
            ledger.because(_why_below_quota, leaders, votes, active, vacancies)


def _hopeless(ledger: Ledger) -> int:
    """5.2.5: how many at the bottom could at best draw level with the next, surpluses and all."""
    votes = ledger.votes[ledger.continuing()]
    most = len(votes) - ledger.vacancies
    sizes = np.flatnonzero(np.cumsum(votes)[:most] + ledger.surplus() <= votes[1 : most + 1]) + 1
    return int(sizes.max(initial=0))


def _losers(ledger: Ledger, size: int) -> Array:
    standing, votes, surplus = ledger.continuing(), ledger.history[-1], ledger.surplus()
    group = standing[:size]
    if size == 1:
        group = np.array([ledger.lowest(latest=False)])
    elif votes[standing[size]] == (edge := votes[group[-1]]):
        chosen, tied = group[votes[group] < edge].tolist(), standing[votes[standing] == edge]
        while len(chosen) < size:
            chosen.append(ledger.break_tie(tied, "exclusion", latest=False))
            tied = tied[tied != chosen[-1]]
        group = np.array(chosen)
    above = int(standing[~np.isin(standing, group)][0])
    if size > 1:
        ledger.because(narration.why_together, group, above, votes, surplus)
    if surplus:
        waiting = ledger.with_surplus()
        ledger.because(_why_surplus_waits, waiting, group, above, votes, ledger.quota)
    return group


def _exclude(batches: Batches, group: Array) -> None:
    """5.4: the papers move a batch at a time, highest value first, and each batch may elect."""
    ledger, first_quota = batches.ledger, batches.ledger.quota
    ledger.exclude(group)
    ledger.elect_if_no_rivals()  # 5.5.1: then no papers move
    values, moved = batches.values(ledger.givers), np.zeros(ledger.nobody + 1, np.int64)
    sizes: list[tuple[int, Fraction]] = []
    in_play = _in_play(ledger)
    for value in values:
        if ledger.finished:
            break
        if sizes:
            ledger.mark()
        batches.begin(value, last=value == values[-1])
        papers = 0
        for giver in ledger.givers:
            batch = batches.worth(giver, value)
            amounts = batches.deal(batch)
            ledger.move(giver, amounts)
            moved += amounts
            papers += batches.papers(batch)
        sizes.append((papers, value))
        if not ledger.elected_at:
            in_play, ledger.quota = _in_play(ledger), _quota(ledger)
        _elect(ledger)
    ledger.say_first(narration.exclusion, group, ledger.history[-1], narration.Moved.of(moved))
    if sizes and len(values) > 1:
        ledger.because(_why_batches, sizes)
    if ledger.quota < first_quota:
        ledger.because(_why_quota_falls, first_quota, ledger.quota, in_play, ledger.contest.seats)


def _move_surplus(batches: Batches) -> None:
    """5.3: the last batch's transferable papers share the surplus, but never gain in value."""
    ledger = batches.ledger
    giver = ledger.largest_surplus(latest=False)
    ledger.begin("surplus", [giver])
    total, newest = int(ledger.votes[giver]), batches.piles[giver][-1]
    batch = [part for part in batches.piles[giver] if part.transfer == newest.transfer]
    surplus, transferable = total - ledger.quota, batches.transferable(batch)
    value = min(newest.value, Fraction(surplus // max(transferable, 1)))
    batches.begin(value, source=newest.transfer)
    amounts = batches.deal(batch)
    amounts[-1] = surplus - amounts[:-1].sum()
    ledger.move(giver, amounts)
    facts = giver, total, ledger.quota, batches.papers(batch), transferable, int(value)
    ledger.say(_surplus, *facts, narration.Moved.of(amounts))
    ledger.because(_why_these_papers, giver, newest.transfer == 0, int(amounts[-1]))
    _elect(ledger)


def run(ledger: Ledger) -> Iterator[Record]:
    batches = Batches(ledger)
    ledger.quota = _quota(ledger)
    ledger.start(batches.first_preferences, _quota_sum, _why_this_quota)
    _elect(ledger)
    ledger.elect_if_no_rivals()
    while True:
        yield batches.close()
        if ledger.finished:
            return
        if len(write_ins := ledger.write_ins_to_exclude()):
            _exclude(batches, write_ins)
        elif (size := _hopeless(ledger)) or not ledger.surplus():
            _exclude(batches, _losers(ledger, max(size, 1)))
        else:
            _move_surplus(batches)


def _divided(words: Words, units: int, seats: int) -> str:
    share, left = divmod(units, seats + 1)
    text = f"{words.votes(units)} ÷ {seats + 1} = {words.votes(share + bool(left))}"
    return text + " (rounded up)" * bool(left)


def _quota_sum(words: Words, papers: int, seats: int, quota: int) -> str:
    return _divided(words, papers * words.scale, seats)


def _why_this_quota(words: Words, papers: int, seats: int, quota: int) -> Reason:
    return Reason(
        "Why that quota?",
        f"Once {plural(seats, 'candidate')} can show that many votes, at most as many are left for "
        "all the others together, so nobody can overtake them.",
    )


def _why_quota_falls(words: Words, old: int, new: int, in_play: int, seats: int) -> Reason:
    return Reason(
        "Why did the quota fall?",
        "Until somebody is elected, it is worked out again without the non-transferable votes. So "
        f"it goes from {words.votes(old)} to {_divided(words, in_play, seats)}.",
    )


def _why_below_quota(
    words: Words, winners: Array, votes: Array, active: int, vacancies: int
) -> Reason:
    return Reason(
        "Why elected without a quota?",
        f"Only {words.counted(active)} still count towards {plural(vacancies, 'seat')}, so "
        f"{_divided(words, active, vacancies)} is enough for {words.standings(winners, votes)}.",
    )


def _why_dead_heat(words: Words, tied: Array, vacancies: int) -> Reason:
    return Reason(
        "Why is nobody elected yet?",
        f"{words.names(tied)} have enough votes, but they have been level throughout and cannot "
        f"all have the {plural(vacancies, 'seat')} left.",
    )


def _why_surplus_waits(
    words: Words, holders: Array, group: Array, above: int, votes: Array, quota: int
) -> Reason:
    waiting = int((votes[holders] - quota).sum())
    return Reason(
        narration.surplus_waits(words, holders),
        f"{narration.waiting_surpluses(words, holders, votes, quota)} could not lift "
        f"{words.names(group)} above {words.standings([above], votes)}: the most within reach is "
        f"{narration.pooled(words, group, votes, waiting)}.",
    )


def _why_batches(words: Words, sizes: list[tuple[int, Fraction]]) -> Reason:
    moved = joined(f"{plural(papers, 'paper')} worth {spelt(words, v)}" for papers, v in sizes)
    return Reason(
        "In what order did the papers move?",
        f"In batches, highest value first: {moved}. Somebody elected by one batch gets nothing "
        "from the next.",
    )


def _surplus(
    words: Words,
    giver: int,
    total: int,
    quota: int,
    papers: int,
    transferable: int,
    value: int,
    moved: narration.Moved,
) -> str:
    surplus = total - quota
    if not transferable:
        rate = "so the surplus is set aside"
    elif value == surplus // transferable:
        rate = f"at {words.votes(surplus)} ÷ {transferable:,} = {words.votes(value)} each"
    else:
        rate = f"at their present value of {words.votes(value)} each"
    return (
        f"{narration.surplus_sum(words, giver, total, quota)} Of the {plural(papers, 'paper')} "
        f"examined, {transferable:,} can go further, {rate}: "
        f"{narration.destinations(words, moved)}."
    )


def _why_these_papers(words: Words, giver: int, first: bool, unused: int) -> Reason:
    name = words.name(giver)
    which = f"Only the last batch that {name} received is examined."
    if first:
        which = f"{name} holds only first preferences, so all of them are examined."
    rest = f", so {words.votes(unused)} of the surplus is non-transferable" if unused else ""
    return Reason(
        "Which papers move?",
        f"{which} Those with a next choice share the surplus. A value is cut to two decimal places "
        f"and never rises{rest}.",
    )


RULES = Rules(
    "ERS97",
    "The Electoral Reform Society, for UK unions and societies: the last batch shares a surplus.",
    run,
    follow,
    quota_recipe="Divide the papers by one more than the seats, and round up to two decimals.",
    reading={"gaps": "stop", "overvotes": "stop"},
    decimals=2,
    common=True,
)
