"""Made-up elections, written as "3 A B; 2 C": three ballots ranking A then B, and two for C."""

import stvlab as sl
from stvlab.counting.rules import RULES

SEVERAL_SEATS = [name for name, rules in RULES.items() if not rules.one_seat]


def seats_for(rules, seats):
    return seats if rules in SEVERAL_SEATS else 1


def election(text, candidates=None, *, in_order=False):
    groups = [group.split() for group in text.split(";")]
    candidates = list(candidates or sorted({name for group in groups for name in group[1:]}))
    if in_order:
        papers = [group[1:] for group in groups for _ in range(int(group[0]))]
        return sl.Ballots.from_rankings(papers, candidates=candidates)
    counts = [int(group[0]) for group in groups]
    return sl.Ballots.from_rankings([group[1:] for group in groups], counts, candidates)


def moves(result):
    """Each stage after the first, as "-AB" for an exclusion or "+A" for a surplus."""
    return [
        ("+" if stage.action == "surplus" else "-") + "".join(sorted(stage.givers))
        for stage in result.stages[1:]
    ]


def why(stage):
    return " ".join(" ".join(reason) for reason in stage.reasons)
