"""What a reader of a count should be told unasked: all that rests on more than the ballots.

Some of it takes further counts, so none of it is worked out until the notes are read.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.markup import plural
from stvlab.counting.ledger import Contest
from stvlab.counting.record import CONTINUING, Record
from stvlab.counting.rules import RULES
from stvlab.counting.running import with_lots
from stvlab.counting.words import joined

if TYPE_CHECKING:
    from stvlab.counting.result import Count

Winners = frozenset[int]

REMEDY = "Choose the rules with rules=."
_INSTEAD = "in place of"
_FIRST_MIXES, _ENOUGH_MIXES, _MAX_RECOUNTS, _REDRAWS = 8, 40, 200, 20
_MAX_WORK = 4_000_000  # in papers dealt: a few tenths of a second


def notes(count: "Count") -> Iterator[str]:
    yield from _reading(count)
    if count.assumed:
        yield _assumed(count)
    yield from count.luck_notes
    yield from _mixing(count)
    yield from _lots(count)
    if count.empty_seats:
        yield f"Too few candidates stood: {plural(count.empty_seats, 'seat')} left empty."


def names_other_winners(note: str) -> bool:
    return f" {_INSTEAD} " in note


def _reading(count: "Count") -> Iterator[str]:
    """Where the ballots were not read as the rules' own law reads them."""
    rules, report = RULES[count.rules], count.ballots.report
    overvoted = report.cut_at_shared + report.shared_first
    if rules.shares_equal_ranks and overvoted:
        yield (
            f"{plural(overvoted, 'ballot')} with equal ranks ended there. A program that shares "
            "equal ranks out may elect others."
        )
    # By the law's way: the ballots that were read otherwise, and what was done to them.
    departures = {
        ("gaps", "stop"): (report.gaps_closed, "A skipped rank was closed up on"),
        ("gaps", "close"): (report.cut_at_gap + report.no_first, "Skipped ranks ended"),
        ("overvotes", "stop"): (report.overvotes_skipped, "An overvote was passed over on"),
        ("overvotes", "skip"): (overvoted, "An overvote ended"),
    }
    for option, way in rules.reading.items():
        papers, done = departures.get((option, way), (0, ""))
        if papers:
            law = "end the ballot there" if way == "stop" else "pass over it"
            yield (
                f"{done} {plural(papers, 'ballot')}. {rules.title} rules {law}, as reading a file "
                f"with {option}={way!r} does."
            )


def _winners(stages: Sequence[Record]) -> Winners:
    return frozenset(winner for record in stages for winner in record.elected)


def _instead(count: "Count", outcomes: Iterable[Winners]) -> str:
    """Such as "C in place of D", over all the other outcomes."""
    ours, theirs = _winners(count.records), list(outcomes)
    seated = sorted({winner for other in theirs for winner in other - ours})
    unseated = sorted({winner for other in theirs for winner in ours - other})
    last = "and" if len(set(theirs)) == 1 else "or"
    gain, lose = (joined(map(count.words.name, side), last) for side in (seated, unseated))
    return f"{gain} {_INSTEAD} {lose}"


def _assumed(count: "Count") -> str:
    """That the rules were assumed, and whom the other common ones would elect."""
    contest, own = count.contest, count.ballots.rules
    cause = "the ballots name none"
    if own is not None and RULES[own].one_seat:
        cause = f"the ballots' own {RULES[own].title} rules fill only one seat"
    others = [name for name, rules in RULES.items() if rules.common and name != count.rules]
    groups: dict[tuple[Winners, bool], list[str]] = defaultdict(list)
    for name in others:
        _, stages = with_lots(replace(contest, rules=name), contest.lots)
        if (winners := _winners(stages)) != _winners(count.records):
            groups[winners, any(record.draws for record in stages)].append(name)
    verdicts = [
        f"{joined(RULES[name].title for name in names)} rules would elect "
        f"{_instead(count, [winners])}{', after a lot' * by_lot}."
        for (winners, by_lot), names in groups.items()
    ]
    if groups:
        verdicts.append(REMEDY)
    else:
        verdicts.append(f"{joined(RULES[name].title for name in others)} rules elect the same.")
    return " ".join([f"{RULES[count.rules].title} rules were assumed, as {cause}.", *verdicts])


def _mixing(count: "Count") -> Iterator[str]:
    if count.seats == 1:
        return  # no surplus moves, so the order of the papers changes nothing
    cause = ""
    if count.contest.sorted_rows is not None:
        cause = "These ballots are sorted or grouped, and the law requires a mix. "
    elif not count.ballots.ordered:
        cause = "The order in which the papers lay in the pile is not known. "
    if count.mixed:
        yield (
            f"{cause}The papers were mixed with seed {count.seed}, so totals after a surplus can "
            "differ from an official count's."
        )
    elif count.contest.sorted_rows is not None:
        yield f"{cause}They were counted in that order all the same, as asked."


def _lots(count: "Count") -> Iterator[str]:
    if lots := count.lots:
        drawn = joined(f"{lot.drawn} at {count.words.stage_word} {lot.stage}" for lot in lots)
        given = sum(lot.supplied for lot in lots)
        source = {0: f"with seed {count.seed}", len(lots): "as supplied"}.get(
            given, f"the first {given} as supplied, then with seed {count.seed}"
        )
        yield f"Drawn by lot, {source}: {drawn}."
    if unused := count.contest.lots[len(lots) :]:
        yield f"Lots supplied but not needed: {', '.join(unused)}."


def luck_notes(count: "Count") -> Iterator[str]:
    """Whether another order of the papers, or another draw of the lots, elects anybody else."""
    ours, ballots = _winners(count.records), count.ballots
    papers = ballots.total if RULES[count.rules].order_matters else len(ballots.counts)
    work = papers + len(count.records) * (1_000 + 10 * len(ballots.candidates))
    most = min(max(_MAX_WORK // work, _FIRST_MIXES), _MAX_RECOUNTS)
    outcomes = list(_other_mixes(count, most))
    if upsets := [winners for winners in outcomes if winners != ours]:
        yield (
            f"The winners depend on the order of the papers: {len(upsets)} of {len(outcomes)} "
            f"other mixes elected {_instead(count, upsets)}."
        )
    draws = islice(_other_draws(count), most)
    if upsets := list({_winners(with_lots(*draw)[1]) for draw in draws} - {ours}):
        yield f"The winners depend on a lot: another draw elects {_instead(count, upsets)}."


def _other_draws(count: "Count") -> Iterator[tuple[Contest, Sequence[str]]]:
    """Each lot falling each other way, the latest first; then all of them drawn afresh."""
    contest, lots = count.contest, count.lots
    drawn = [lot.drawn for lot in lots]
    for place in reversed(range(len(lots))):
        others = (name for name in lots[place].tied if name != drawn[place])
        yield from ((contest, [*drawn[:place], name]) for name in others)
    for step in range(_REDRAWS * (len(lots) > 1)):
        yield replace(contest, seed=contest.seed + 1 + step), ()


def _other_mixes(count: "Count", most: int) -> Iterator[Winners]:
    """The winners of a few mixes, and of more if those show the count to be close."""
    contest, ours = count.contest, count.records
    # The order shows only when papers that a surplus took are examined again.
    if not RULES[count.rules].order_matters or all(r.action != "surplus" for r in ours[:-1]):
        return
    gaps, close, upset = _gaps(ours), False, False
    for done in range(1, most + 1):
        other = replace(contest, mixed=True, mix_seed=contest.seed + done)
        _, stages = with_lots(other, contest.lots)
        yield (winners := _winners(stages))
        upset = upset or winners != _winners(ours)
        close = close or _drifts(ours, stages, gaps)
        if done >= (_ENOUGH_MIXES if upset else most if close else _FIRST_MIXES):
            return


def _gaps(stages: Sequence[Record]) -> list[float]:
    """For each stage, how near anybody came to the quota or to changing places."""
    gaps = []
    for before, record in pairwise([stages[0], *stages]):
        racing = (before.status == CONTINUING) & ~np.isin(range(len(before.votes)), record.excluded)
        marks = np.sort(np.append(record.votes[racing], record.quota))
        gaps.append(float(np.diff(marks).min(initial=record.quota)))
    return gaps


def _drifts(ours: Sequence[Record], theirs: Sequence[Record], gaps: Sequence[float]) -> bool:
    """Whether a mix took another course, or moved a total by a fair part of the nearest gap."""
    for one, other, gap in zip(ours, theirs, gaps, strict=False):
        drift = int(np.abs(one.votes - other.votes).max())
        if (one.givers, one.elected) != (other.givers, other.elected) or 3 * drift > gap:
            return True
    return False
