"""One sweep: each choice's profile, then the supports, then relabelling and running means."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.chains import Draw, State
from stvlab.inference.hamiltonian import tuning_rate
from stvlab.membership import kernels, moves
from stvlab.membership.labels import common_orders, matching
from stvlab.membership.lattice import draw_labels
from stvlab.membership.layout import Layout
from stvlab.membership.marginal import MarginalPosterior, is_worthwhile

if TYPE_CHECKING:
    from stvlab.membership.model import GradeOfMembership

# The deviance needs a membership drawn for every voter, which costs more than the rest of a sweep.
# So it is measured only now and then: for about this many voters a sweep, on average.
_DEVIANCE_VOTERS = 1500
# In warm-up, the running means forget all but about this many sweeps.
_WARMUP_MEMORY = 20
# Hamiltonian moves are scaled at these shares of the warm-up, and begin at the first.
_METRIC_FITS = (1 / 2, 5 / 6)
_TRIAL_VOTERS, _TRIAL_SWEEPS, _LABEL_SWEEPS = 3000, 100, 5


class MembershipSampler:
    """Relabelling only changes how a sweep is recorded. The chain itself is never permuted."""

    def __init__(self, model: "GradeOfMembership", ballots: Ballots, starts: int = 1) -> None:
        self.model, self.ballots, self.starts = model, ballots, starts
        self.layout = Layout.of(ballots)
        self.hamiltonian = model.sampler == "gibbs" and is_worthwhile(self.layout, model.profiles)

    @cached_property
    def marginal(self) -> MarginalPosterior:
        priors = self.model.membership_prior, self.model.support_prior
        return MarginalPosterior(self.layout, self.model.profiles, *priors)

    def start(self, rng: np.random.Generator) -> State:
        if self.starts == 1 or self.model.profiles == 1:
            return self._state(self._random_support(rng), rng)
        size = min(self.ballots.total, _TRIAL_VOTERS)
        few = self.ballots.sample(size, seed=int(rng.integers(2**31)))
        trials = MembershipSampler(self.model, few)
        best = max((trials._trial(rng) for _ in range(self.starts)), key=self.approximate_loglik)
        state = self._state(best, rng)
        # Random labels would blur the supports just found.
        for _ in range(_LABEL_SWEEPS):
            self._redraw_labels(state, rng)
        return state

    def initial_draw(self, state: State) -> Draw:
        return {
            "support": state["support"],
            "order": np.arange(self.model.profiles, dtype=np.uint8),
            "accepted": np.zeros(self.model.profiles, bool),
            "deviance": np.array(np.nan),
        }

    def sweep(self, state: State, rng: np.random.Generator, number: int, warmup: int) -> Draw:
        if "metric_root" in state:
            self._hamiltonian_move(state, rng, tuning_rate(number, warmup))
        else:
            self._redraw_labels(state, rng)
        tallies = self.tallies(state["labels"])
        if self.model.sampler == "surrogate":
            accepted = self._metropolis(state, tallies, rng, warming_up=number <= warmup)
        else:
            state["support"] = moves.gibbs_move(state["support"], tallies, rng)
            accepted = np.ones(self.model.profiles, bool)

        order = matching(state["support"], state["mean_support"])
        support = state["support"][order]
        self._average(state, support, order, number, warmup)
        if self.hamiltonian and number in [int(share * warmup) for share in _METRIC_FITS]:
            self.marginal.fit_metric(state, state["mean_support"][np.argsort(order)])
        # Hamiltonian runs are short, and would otherwise have too few deviances.
        spacing = min(
            5 if "metric_root" in state else 20, 2 + self.ballots.total // _DEVIANCE_VOTERS
        )
        measured = number > warmup and (number - warmup - 1) % spacing == 0
        return {
            "support": support,
            "order": order.astype(np.uint8),
            "accepted": accepted[order],
            "deviance": np.array(self._draw_deviance(state, rng) if measured else np.nan),
        }

    def chances(self, support: Array) -> Array:
        layout = self.layout
        totals = kernels.set_totals(layout.remaining, support)
        return kernels.pair_chances(layout.pair_sets, layout.pair_candidates, support, totals)

    def tallies(self, labels: Array) -> moves.Tallies:
        layout = self.layout
        wins, visits = (np.zeros((self.model.profiles, size)) for size in layout.remaining.shape)
        kernels.tally(layout.pairs, labels, layout.pair_sets, layout.pair_candidates, wins, visits)
        return moves.Tallies(layout.remaining, wins, visits, self.model.support_prior)

    def deviance(self, support: Array, weights: Array) -> float:
        """At ``(profiles, voters)`` memberships, with voters in the layout's order."""
        layout = self.layout
        chances = self.chances(np.array(support, order="C"))
        weights = np.ascontiguousarray(weights)
        return kernels.deviance(layout.level_starts, layout.pairs, chances, weights)

    def memberships(self, states: Sequence[State], orders: Array, rows: Array | slice) -> Array:
        """Mean memberships of some distinct ballots, pooled over their voters and the chains."""
        sums = sum(s["count_sums"][rows][:, order] for s, order in zip(states, orders, strict=True))
        # Every sweep adds the same number of choices to a row, so the row's sum counts the sweeps.
        choices = self.layout.ballot_choices[rows] / np.maximum(np.sum(sums, axis=1), 1e-9)
        counts = sums * choices[:, None] + self.model.membership_prior
        return np.asarray(counts / counts.sum(axis=1, keepdims=True))

    def approximate_loglik(self, support: Array) -> float:
        """Nearly the log-likelihood with memberships integrated out: good enough to rank starts.

        Assumed-density filtering: it follows each ballot down,
        carrying the expected tally of profiles in place of its law.
        """
        layout, chances = self.layout, self.chances(support)
        urns = np.full(
            (self.model.profiles, len(layout.voter_ballots)), self.model.membership_prior
        )
        loglik = 0.0
        for level, pairs in enumerate(np.split(layout.pairs, layout.level_starts[1:-1])):
            joint = urns[:, : len(pairs)] * chances[:, pairs]
            total = joint.sum(axis=0)
            loglik += np.log(
                total / (self.model.profiles * self.model.membership_prior + level)
            ).sum()
            urns[:, : len(pairs)] += joint / total
        return float(loglik)

    def _random_support(self, rng: np.random.Generator) -> Array:
        return rng.dirichlet(np.full(len(self.layout.remaining), 5.0), self.model.profiles)

    def _state(self, support: Array, rng: np.random.Generator) -> State:
        layout = self.layout
        labels, counts = random_labels(layout.level_starts, self.model.profiles, rng)
        return {
            "support": support,
            "labels": labels,
            "counts": counts,
            "mean_support": support.copy(),
            "count_sums": np.zeros((len(layout.ballot_choices), self.model.profiles)),
        }

    def _trial(self, rng: np.random.Generator) -> Array:
        """The mean support over the last quarter of a short run from a random start."""
        state, supports = self._state(self._random_support(rng), rng), []
        for _ in range(_TRIAL_SWEEPS):
            stop_if_cancelled()
            self._redraw_labels(state, rng)
            state["support"] = moves.gibbs_move(
                state["support"], self.tallies(state["labels"]), rng
            )
            supports.append(state["support"])
        return np.asarray(np.mean(supports[-_TRIAL_SWEEPS // 4 :], axis=0))

    def _redraw_labels(self, state: State, rng: np.random.Generator) -> None:
        layout = self.layout
        kernels.redraw_labels(
            layout.level_starts,
            layout.pairs,
            self.chances(state["support"]),
            self.model.membership_prior,
            rng.random(len(layout.pairs)),
            state["labels"],
            state["counts"],
        )

    def _hamiltonian_move(self, state: State, rng: np.random.Generator, rate: float) -> None:
        """That move ignores the labels, so they must be drawn afresh and not merely updated."""
        self.marginal.move(state, rng, rate)
        layout, chances = self.layout, self.chances(state["support"])
        uniforms, labels, counts = rng.random(len(layout.pairs)), state["labels"], state["counts"]
        draw_labels(self.marginal.lattice, layout.level_starts, chances, uniforms, labels, counts)

    def _metropolis(
        self, state: State, tallies: moves.Tallies, rng: np.random.Generator, warming_up: bool
    ) -> Array:
        proposal, log_ratio, uphill = moves.surrogate_proposal(state["support"], tallies, rng)
        # Far from the mode the way back is so unlikely that no move would ever be accepted.
        accepted = (-rng.standard_exponential(self.model.profiles) < log_ratio) | (
            uphill & warming_up
        )
        state["support"] = np.where(accepted[:, None], proposal, state["support"])
        state["proposal"], state["log_ratio"] = proposal, log_ratio
        return np.asarray(accepted)

    def _average(
        self, state: State, support: Array, order: Array, number: int, warmup: int
    ) -> None:
        sweeps = number - warmup if number > warmup else min(number, _WARMUP_MEMORY)
        state["mean_support"] += (support - state["mean_support"]) / sweeps
        if sweeps == 1:
            state["count_sums"][:] = 0
        elif _WARMUP_MEMORY < number <= warmup:
            state["count_sums"] *= 1 - 1 / _WARMUP_MEMORY
        kernels.add_counts(self.layout.voter_ballots, state["counts"], order, state["count_sums"])

    def _draw_deviance(self, state: State, rng: np.random.Generator) -> float:
        weights = rng.standard_gamma(state["counts"] + self.model.membership_prior)
        return self.deviance(state["support"], weights)


def random_labels(
    level_starts: Array, profiles: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """A profile for each choice, and ``(profiles, voters)`` each voter's tally of them."""
    labels = rng.integers(profiles, size=level_starts[-1], dtype=np.uint8)
    return labels, label_counts(level_starts, labels, profiles)


def label_counts(level_starts: Array, labels: Array, profiles: int) -> Array:
    counts = np.zeros((profiles, level_starts[1]), np.int16)
    for level in np.split(labels, level_starts[1:-1]):
        counts[level, np.arange(len(level))] += 1
    return counts


def chain_orders(states: Sequence[State]) -> Array:
    """Each chain keeps labels of its own. These orders put them all under the same ones."""
    return common_orders(np.array([state["mean_support"] for state in states]))
