"""A walk in plain words: one move's fate, and how the whole run is going."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stvlab.core.markup import plural
from stvlab.inference.diagnostics import chains_agree
from stvlab.plots.labels import surnames
from stvlab.walk.result import Move, Walk, ballots_used
from stvlab.walk.samplers import LEAPS, SAMPLERS

_HOW = {
    "metropolis": "At each sweep a chain proposes a short step in a random direction.",
    "lopsided": "At each sweep a chain proposes a random step that leans towards the top corner.",
    "independence": "Each proposal ignores where the chain is: it is drawn from a broad guess at "
    "the posterior.",
    "gibbs": "Gibbs imagines how long each choice took, then draws supports to suit those times.",
    "hamiltonian": "Each sweep flicks the chain like a marble, to roll in the posterior's bowl.",
}
# Acceptance rates outside which a random walk's step is plainly the wrong size.
_TIMID, _BOLD = 0.8, 0.12
_SWEEPS_TO_JUDGE = 20
# Under this standard deviation the contours are a speck in the whole triangle.
SPECK = 0.015


def ratio_text(ratio: float) -> str:
    if ratio >= 1000:
        return "over 1,000"
    if 0 < ratio < 0.01:
        return "under 0.001" if ratio < 0.001 else f"{ratio:.3f}"
    return f"{ratio:.0f}" if ratio >= 100 else f"{ratio:.2f}"


def move_told(walk: Walk) -> tuple[str, str]:
    """A heading and a few sentences on the first chain's latest proposal."""
    if (move := walk.move()) is None:
        return "Press Step or Play.", (
            f"The nearer a corner, the more support for that candidate. {_HOW[walk.model.sampler]}"
        )
    stays = "The chain stays, and counts this place again."
    if move.is_outside:
        name = surnames(walk.candidates)[int(move.path[-1].argmin())]
        return "Rejected: outside the triangle.", (
            f"Chain 1's proposal gives {name} a support below zero, which is impossible, so the "
            f"ratio is 0. {stays}"
        )
    gain = f"The posterior there is {ratio_text(move.gain)} times as high as here."
    if walk.model.sampler == "gibbs":
        return "Accepted, as Gibbs always is.", (
            f"{gain} But Gibbs proposes each place just as "
            "often as it deserves, so the ratio is 1 and there is nothing to reject."
        )
    opening = f"Chain 1 proposed {_place(walk, move)}. {gain} "
    if corrected := _corrected(walk, move):
        opening = f"{gain} {corrected}"
    if move.ratio >= 1:
        return "Accepted.", f"{opening}A ratio of 1 or more is always accepted."
    lot = f"{opening}The random number, {ratio_text(move.uniform)}, is"
    if not move.accepted:
        return "Rejected.", f"{lot} above that ratio. {stays}"
    heading = "Accepted, though downhill." if move.gain < 1 else "Accepted."
    return heading, f"{lot} below that ratio, so the chain moves."


def run_told(walk: Walk, diagnostics: pd.DataFrame) -> tuple[str, str]:
    """A heading and a few sentences on the run so far."""
    model, rate = walk.model, walk.acceptance
    if walk.number <= walk.warmup or diagnostics["ess"].isna().all():
        return "Warming up.", (
            "A chain starts in an unlikely place. Its first sweeps say more about "
            f"that start than about the ballots, so the first {walk.warmup:,} are not counted."
        )
    if walk.is_biased:
        return "The correction is off.", (
            "Moves that are easy to propose and hard to undo are accepted too often. The chains "
            "may agree with each other, but compare the histogram with the exact curve."
        )
    draws = walk.draws.shape[0] * walk.draws.shape[1]
    size = round(np.nan_to_num(diagnostics["ess"].min()))
    worth = f"{plural(draws, 'draw')} are worth {plural(size, 'independent one')}."
    if walk.number >= _SWEEPS_TO_JUDGE and rate < _BOLD:
        cause, remedy = "The steps are too long.", "Try a smaller step size."
        if not SAMPLERS[model.sampler].has_step_size:
            cause, remedy = "The proposals miss.", "Try another sampler."
        return cause, (
            f"Only {rate:.0%} of proposals are accepted, so the traces are mostly flat and "
            f"{worth} {remedy}"
        )
    if rate > _TIMID and model.sampler in ("metropolis", "lopsided"):
        return "The steps are too short.", (
            f"{rate:.0%} of proposals are accepted, but each goes almost nowhere, so {worth} "
            "Try a larger step size."
        )
    who = "The chains" if len(walk.support) > 1 else "The chain's earlier and later draws"
    if not chains_agree(diagnostics):
        return f"{who} do not agree yet.", (
            "R-hat compares the spread of all the draws with the spread within each part of a "
            f"chain, and should be near 1. So far {worth}"
        )
    return f"{who} agree.", (
        "Each place is visited about as often as the posterior says. Neighbouring draws are "
        f"related, so {worth}"
    )


def race_told(walks: Sequence[Walk], diagnostics: Sequence[pd.DataFrame]) -> tuple[str, str]:
    """Who leads a race of samplers, by ESS. One that has the wrong target cannot."""
    fair = [
        (size, SAMPLERS[walk.model.sampler].label)
        for walk, table in zip(walks, diagnostics, strict=True)
        if (size := table["ess"].min()) > 0 and not walk.is_biased
    ]
    if not fair:
        return f"{len(walks)} samplers, one posterior.", (
            "Each has the same starts and the same number of sweeps. After the warm-up, the bars "
            "show how many independent draws their sweeps are worth."
        )
    (least, last), (most, first) = min(fair), max(fair)
    note = f"Sweeps are not equally dear: a Hamiltonian one works out {LEAPS} slopes."
    if any(SAMPLERS[w.model.sampler].has_step_size and w.acceptance < _BOLD for w in walks):
        note = "The steps are too long for some, which reject nearly all: try a smaller step size."
    return f"{first} leads.", (
        f"Its draws are worth {most:,.0f} independent ones; the last, {last}, has {least:,.0f}. "
        f"{note}"
    )


def posterior_told(walk: Walk) -> tuple[str, str]:
    """What the ballots and the prior come to."""
    prior = walk.model.prior
    belief = "is flat, so the posterior has the likelihood's shape"
    if prior != 1:
        belief = f"pulls towards the {'middle' if prior > 1 else 'edges'}"
    rows = zip(surnames(walk.candidates), walk.estimates["exact"].to_numpy(), strict=True)
    places = int(walk.posterior.spreads.max() < SPECK)
    found = ", ".join(
        "{} {:.{p}%} ({:.{p}%} to {:.{p}%})".format(n, *row, p=places) for n, row in rows
    )
    return ballots_used(walk), (
        f"The prior {belief}. Posterior means, with 95% intervals: {found}."
    )


def _place(walk: Walk, move: Move) -> str:
    decimals = int(walk.posterior.spreads.max() < SPECK)
    pairs = zip(surnames(walk.candidates), move.path[-1], strict=True)
    return ", ".join(f"{name} {support:.{decimals}%}" for name, support in pairs)


def _corrected(walk: Walk, move: Move) -> str:
    correction, ratio = ratio_text(move.correction), ratio_text(move.ratio)
    if walk.model.sampler == "hamiltonian":
        return f"Allowing for the speed gained or lost in {LEAPS} leaps, the ratio is {ratio}. "
    if walk.is_biased:
        return "With no correction, that is the ratio. "
    if SAMPLERS[walk.model.sampler].is_asymmetric:
        return (
            f"The way back is {correction} times as likely as the way out: the ratio is {ratio}. "
        )
    return ""
