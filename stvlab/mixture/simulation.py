"""An electorate drawn from a fitted mixture, with the real one's lengths and covariates."""

from typing import TYPE_CHECKING

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed
from stvlab.inference.simulation import draw_lengths, draw_rankings, simulated_ballots
from stvlab.mixture.blocs import log_support
from stvlab.mixture.gating import covariates_of

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit


def simulated(fit: "MixtureFit", size: int | None, seed: int) -> Ballots:
    subsets = fit.model.unranked == "absent"
    if fit.model.gating is None and fit.weighting is None and not subsets:
        return fit.blocs.simulate(size, like=fit.ballots, seed=seed)
    rng, real = np.random.default_rng(checked_seed(seed)), fit.ballots
    lengths = draw_lengths(real, size, rng)
    rows = np.repeat(np.arange(len(real.counts)), real.counts)
    if fit.weighting is not None:
        voters = real.counts * fit.weighting.values
        rows = rng.choice(len(real.counts), len(lengths), p=voters / fit.effective_size)
    elif size is not None:
        rows = rng.choice(rows, size)
    if fit.weighting is not None or subsets:
        lengths = real.lengths[rows]
    chances, covariates = fit.blocs.weights[None], None
    if fit.model.gating is not None:
        chances = fit.predict().to_numpy()[rows]
        covariates = covariates_of(real, fit.model.gating).iloc[rows].reset_index(drop=True)
    groups = (chances.cumsum(axis=1)[:, :-1] < rng.random((len(rows), 1))).sum(axis=1)
    offers = real.rankings[rows] if subsets else None
    logs, damping = log_support(fit.blocs), fit.blocs.damping
    rankings = draw_rankings(logs, groups, lengths, rng, damping, offers)
    return simulated_ballots(real, rankings, covariates)
