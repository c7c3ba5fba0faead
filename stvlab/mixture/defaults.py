"""A mixture that suits the ballots, for when nobody has chosen one."""

from dataclasses import replace
from typing import Any

from stvlab.ballots import Ballots
from stvlab.mixture.fit import MixtureFit
from stvlab.mixture.identification import degrees_of_freedom
from stvlab.mixture.model import Mixture
from stvlab.mixture.notes import NOT_IDENTIFIED, vanishing_supports
from stvlab.mixture.problem import Problem
from stvlab.mixture.weighting import weighting_of

_MAX_COMPONENTS, _PRIOR = 4, 0.5
# Ballots for each parameter: to show two blocs at all, to afford more or damping, and to need no
# prior.
_FOR_TWO_BLOCS, _AMPLE, _WITHOUT_A_PRIOR = 2, 10, 40


def suited_model(ballots: Ballots, **chosen: Any) -> Mixture:
    """The largest model that the ballots can bear, with these options. None leaves one open."""
    chosen = {name: value for name, value in chosen.items() if value is not None}
    plain = Mixture(unranked=chosen.get("unranked", "below"))
    tree = Problem.of(plain, ballots, weighting_of(ballots, None)).sample.tree
    voters, freedom = tree.counts.sum(), degrees_of_freedom(tree)

    def parameters(model: Mixture) -> int:
        levels = 0 if model.damping == "none" else int(tree.lengths.max()) - 1
        return model.components * tree.candidates - 1 + levels

    largest_first = [(_MAX_COMPONENTS, "free", _AMPLE)]
    largest_first += [(k, "none", _AMPLE) for k in range(_MAX_COMPONENTS, 2, -1)]
    for components, damping, needed in [
        *largest_first,
        (2, "none", _FOR_TWO_BLOCS),
        (1, "none", 0),
    ]:
        model = replace(Mixture(components, damping=damping), **chosen)
        if needed * parameters(model) <= voters and parameters(model) < freedom:
            break
    if "prior" not in chosen and voters < _WITHOUT_A_PRIOR * parameters(model):
        return replace(model, prior=_PRIOR)
    return model


def cautions(fit: MixtureFit) -> list[str]:
    """A fit's notes, and what else a newcomer should know before reading its blocs."""
    found = list(fit.notes or vanishing_supports(fit))
    if not fit.converged and len(fit.trace) > 1:
        found.insert(0, "This fit had not converged. Fewer components, or a prior, would help.")
    if _is_overstretched(fit):
        found.append(
            f"{fit.effective_size:,.0f} ballots are few for {fit.parameters:,} parameters, so "
            "chance alone can make blocs like these."
            + " A prior of 0.5 keeps their supports from 0% and 100%."
            * (not fit.model.prior)
        )
    return found


def plain_cautions(fit: MixtureFit) -> list[str]:
    """The gist of `cautions`, for a reader who knows no statistics."""
    found = []
    if any(note.startswith(NOT_IDENTIFIED) for note in fit.notes):
        found.append("Quite different blocs would suit these ballots just as well. Ask for fewer.")
    if fit.blocs.weights.min() * fit.ballots.total < 1:
        found.append("One bloc holds less than one voter, and means nothing.")
    if _is_overstretched(fit):
        found.append(
            f"With {fit.ballots.total:,} ballots, chance alone can make blocs. Trust one only if "
            "you can see it in the papers."
        )
    return found


def _is_overstretched(fit: MixtureFit) -> bool:
    """Whether the ballots are so few that chance alone could make the blocs."""
    return fit.model.components > 1 and fit.effective_size < _AMPLE * fit.parameters
