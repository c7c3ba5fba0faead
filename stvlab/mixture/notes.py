"""What to know before trusting a fit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.mixture.experts import FittedGate

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

_MIN_VOTERS = 0.5
_VANISHING = 1e-9


def notes(fit: "MixtureFit", gate: FittedGate | None) -> Iterator[str]:
    ballots, model = fit.ballots, fit.model
    if not model.prior and model.components > model.noise:
        rankings, names = ballots.distinct.rankings, np.array(ballots.candidates, object)
        ranked = np.isin(np.arange(len(names)), rankings)
        outcome = (
            "so their support is as good as zero and has no standard error. A prior, such as "
            "prior=0.5, keeps it off zero."
        )
        if not ranked.all():
            yield f"Nobody ranks {listed(names[~ranked])}, {outcome}"
        if (trailing := ranked & ~_leading(rankings, len(names))).any():
            yield f"No ballot puts {listed(names[trailing])} above any of the others, {outcome}"
    empty = fit.weights.index[fit.weights * ballots.total < _MIN_VOTERS]
    if len(empty):
        yield (
            f"Empty, with less than half a voter: {listed(empty)}. The support of an empty "
            "component means nothing; fit fewer components."
        )
    if gate is not None and not model.prior:
        for bloc, term in gate.separated_terms():
            yield (
                f"Separation: {term!r} rules some voters out of {bloc} altogether, so its "
                "coefficient has no finite estimate. Merge rare categories, drop the term, or set "
                "prior=0.5."
            )


def vanishing_supports(fit: "MixtureFit") -> list[str]:
    """A remark, if any support is heading for zero. That is common, and seldom worth a warning."""
    vanishing = int((fit.blocs.support < _VANISHING).sum())
    if not vanishing:
        return []
    return [
        f"{vanishing:,} of the supports are heading for zero, as happens when a bloc has few "
        "ballots. A prior, such as prior=0.5, or fewer components would steady them."
    ]


def _leading(rankings: Array, candidates: int) -> Array:
    """Who has a first preference, or is somewhere preferred to a candidate who is leading."""
    # The spare last place takes the padding, -1.
    leading = np.zeros(candidates + 1, bool)
    found = rankings[:, 0]
    while len(found):
        leading[found] = True
        inside = leading[rankings]
        above_one = inside.cumsum(axis=1) < leading.sum()
        found = rankings[above_one & ~inside & (rankings >= 0)]
    return leading[:-1]
