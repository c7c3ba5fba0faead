"""What to know before trusting a fit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.mixture.experts import FittedGate
from stvlab.mixture.identification import why_not_identified
from stvlab.mixture.likelihood import Likelihood
from stvlab.mixture.subsets import comparisons, look_like_subsets

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

NOT_IDENTIFIED = "Not identified"
_MIN_VOTERS = 0.5
_VANISHING = 1e-9


def notes(fit: "MixtureFit", likelihood: Likelihood, gate: FittedGate | None) -> Iterator[str]:
    model, names = fit.model, np.array(fit.ballots.candidates, object)
    rankings, linked = _counted_rankings(fit), True
    if model.components > model.noise and model.unranked == "absent":
        linked = not comparisons(rankings, len(names)).groups.any()
        yield from _incomparable(rankings, names, model.prior)
    elif model.components > model.noise:
        if look_like_subsets(fit.ballots, model):
            yield (
                "These ballots look like subsets, as if each voter or judge saw only some of the "
                "candidates. This fit takes anyone left off a ballot as worse than all who are on "
                'it. If they were not on offer, fit with unranked="absent".'
            )
        if not model.prior:
            yield from _never_preferred(rankings, names)
    if linked and (reason := why_not_identified(fit, likelihood)):
        yield (
            f"{NOT_IDENTIFIED}: {reason}. Other estimates fit these ballots just as well, so do "
            "not read meaning into these. Fit fewer components or less damping, or use more or "
            "longer ballots."
        )
    empty = fit.weights.index[fit.weights * fit.effective_size < _MIN_VOTERS]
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


def comparable(fit: "MixtureFit") -> Array:
    """Whose supports have finite ratios to one another."""
    rankings, size = _counted_rankings(fit), len(fit.ballots.candidates)
    if fit.model.prior:
        return np.ones(size, bool)
    if fit.model.unranked == "absent":
        return comparisons(rankings, size).core
    return _leading(rankings, size)


def _counted_rankings(fit: "MixtureFit") -> Array:
    rankings, _, rows = fit.ballots.distinct
    weights = 1 if fit.weighting is None else fit.weighting.values
    return rankings[np.bincount(rows, fit.ballots.counts * weights) > 0]


def _never_preferred(rankings: Array, names: Array) -> Iterator[str]:
    ranked = np.isin(np.arange(len(names)), rankings)
    outcome = (
        "so their support is as good as zero and has no standard error. A prior, such as "
        "prior=0.5, keeps it off zero."
    )
    if not ranked.all():
        yield f"Nobody ranks {listed(names[~ranked])}, {outcome}"
    if (trailing := ranked & ~_leading(rankings, len(names))).any():
        yield f"No ballot puts {listed(names[trailing])} above any of the others, {outcome}"


def _incomparable(rankings: Array, names: Array, prior: float) -> Iterator[str]:
    core, above, below, groups = comparisons(rankings, len(names))
    apart = groups != groups[core.argmax()]
    if apart.any():
        yield (
            f"Cannot compare {listed(names[apart])} with the others: no chain of ballots links "
            f"them, so their support {'rests on the prior' if prior else 'means nothing'}. Fit "
            "each group alone, or add ballots that link them."
        )
    reasons = {
        "they never lose to any of them": above,
        "they never beat any of them": below,
        "no chain of wins runs between them, either way": ~(core | above | below | apart),
    }
    for reason, which in reasons.items():
        if which.any() and not prior:
            yield (
                f"Cannot compare {listed(names[which])} with the others: {reason}, so their "
                "log worth has no finite estimate. Leave them out with ballots.without(...), or "
                "set prior=0.5."
            )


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
