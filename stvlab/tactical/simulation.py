"""Drawing each voter's type, sincere choice and vote."""

from dataclasses import replace

import numpy as np

from stvlab.core.arrays import Array
from stvlab.tactical.choices import Choices
from stvlab.tactical.problem import Problem

# Answers about the old vote would be nonsense beside a new one.
_STALE = ["stated_reason", "stated_preference"]


def draw_votes(problem: Problem, point: Array, rng: np.random.Generator) -> Choices:
    """One draw of tastes serves both choices, so a viable favourite is never deserted."""
    likelihood, occasions, old = problem.likelihood, problem.occasions, problem.choices
    cumulative = likelihood.priors(point).cumsum(axis=1)
    kinds = (rng.random(len(occasions))[:, None] * cumulative[:, -1:] >= cumulative).sum(axis=1)
    rows = np.arange(len(occasions.order))
    utility = likelihood.terms @ point[problem.part == 0] + rng.gumbel(size=len(rows))
    considered = likelihood.considered[rows, kinds[occasions.occasion]]
    favourite = occasions.tabulated(utility, -np.inf).argmax(axis=1)
    vote = occasions.tabulated(np.where(considered, utility, -np.inf), -np.inf).argmax(axis=1)

    occasion = occasions.ungrouped(occasions.occasion)
    frame = old.frame.drop(columns=_STALE, errors="ignore")
    frame[old.chosen] = occasions.ungrouped(occasions.alternative) == vote[occasion]
    frame["true_type"] = np.array(problem.types, object)[kinds[occasion]]
    frame["true_preference"] = np.array(occasions.alternatives, object)[favourite[occasion]]
    return replace(old, frame=frame, title="Simulated votes", notes=())
