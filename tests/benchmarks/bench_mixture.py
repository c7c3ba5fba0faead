"""Mixtures against choix and NumPy, the paper's grid, and the thesis's largest size."""

import subprocess
import sys
import time
import warnings
from itertools import islice

import numpy as np

import stvlab as sl
from stvlab.mixture import Blocs
from tests.benchmarks.measuring import Figure, best_seconds, duration, faster, seconds, within
from tests.environment import ROOT
from tests.mixture.twins import judged

ITERATIONS = 10


def run():
    ballots = sl.datasets.load("dublin-west-2002")
    yield against_choix(ballots)
    yield from subsets_against_choix()
    yield from against_numpy(ballots)
    yield ten_starts(ballots)
    yield from paper_grid(ballots)
    yield from college_applications()


def against_choix(ballots):
    import choix

    size, choices = len(ballots.candidates), []
    for ranking, length in zip(ballots.rankings.tolist(), ballots.lengths, strict=True):
        left = set(range(size))
        for pick in ranking[: min(length, size - 1)]:
            left.remove(pick)
            choices.append((pick, tuple(left)))
    theirs = []
    taken = seconds(lambda: theirs.append(np.exp(choix.ilsr_top1(size, choices))))

    def fit_afresh():
        # New ballots each time, so that merging them and building the tree are counted.
        fresh = sl.Ballots(ballots.candidates, ballots.rankings, ballots.counts)
        return sl.Mixture(1).fit(fresh)

    np.testing.assert_allclose(fit_afresh().support.iloc[0], theirs[0] / theirs[0].sum(), atol=1e-5)
    name = "Plackett-Luce fit of Dublin West, tree included"
    return faster(name, best_seconds(fit_afresh), "choix", taken, 100)


def subsets_against_choix():
    """Simulated, in the shapes of a racing season, a field trial and a league."""
    import choix

    for judges, items, size in (36, 83, 43), (842, 10, 3), (20_000, 300, 2):
        truth = Blocs(np.random.default_rng(0).lognormal(0, 0.5, items))
        rankings = judged(truth, judges, [size]).rankings

        def ours(truth=truth, rankings=rankings):
            fresh = sl.Ballots(truth.candidates, rankings, np.ones(len(rankings), int))
            return sl.Mixture(unranked="absent").fit(fresh)

        def theirs(items=items, lists=rankings.tolist()):  # noqa: B008
            return np.exp(choix.ilsr_rankings(items, lists))

        np.testing.assert_allclose(ours().support.iloc[0], theirs() / theirs().sum(), rtol=5e-3)
        name = f"{judges:,} judges who each rank {size} of {items} items"
        yield faster(name, best_seconds(ours), "choix", best_seconds(theirs, 2), 1)


class NumpyEm:
    """The same iteration as matrix products over the distinct ballots, longest first."""

    def __init__(self, ballots):
        rankings, counts, _ = ballots.distinct
        size = len(ballots.candidates)
        order = np.argsort(-(rankings >= 0).sum(axis=1), kind="stable")
        rankings, self.counts = rankings[order], counts[order].astype(float)
        self.picked, self.left, left = [], [], np.ones((len(rankings), size))
        for picks in rankings.T[: size - 1]:
            self.picked.append(np.eye(size)[picks[picks >= 0]])
            self.left.append(left[: len(self.picked[-1])])
            left = self.left[-1] - self.picked[-1]

    def step(self, weights, logs, damping):
        levels = list(zip(damping, self.picked, self.left, strict=True))
        joint, totals = np.tile(weights, (len(self.counts), 1)), []
        for power, picked, left in levels:
            raised = np.exp(power * logs)
            totals.append(left @ raised)
            joint[: len(left)] *= picked @ raised / totals[-1]
        chances = joint @ np.ones(len(weights))
        joint *= (self.counts / chances)[:, None]

        chosen, made, due = [], 0, 0
        for (power, picked, left), total in zip(levels, totals, strict=True):
            chosen.append(picked.T @ joint[: len(left)])
            made = made + power * chosen[-1]
            due = due + power * np.exp(power * logs) * (left.T @ (joint[: len(left)] / total))
        support = np.exp(logs) * made / due
        logs, damping = np.log(support / support.sum(axis=0)), damping.copy()

        span = np.ptp(logs, axis=0).max()
        for level, (power, _, left) in islice(enumerate(levels), 1, None):
            raised, voters = np.exp(power * logs), joint[: len(left)]
            total = left @ raised
            mean, square = left @ (raised * logs) / total, left @ (raised * logs**2) / total
            slope = np.vdot(chosen[level], logs) - np.vdot(voters, mean)
            newton = slope / np.vdot(voters, square - mean * mean)
            damping[level] += np.sign(newton) * np.log1p(span * abs(newton)) / span
        weights = np.ones(len(joint)) @ joint / self.counts.sum()
        return self.counts @ np.log(chances), (weights, logs, damping.clip(0, 1))


def against_numpy(ballots):
    steps = sl.Mixture(15, damping="free").steps(ballots, tolerance=1e-12)
    first, second = next(steps), next(steps)
    baseline, start = NumpyEm(ballots), (first.weights, np.log(first.support.T), first.damping)
    np.testing.assert_allclose(baseline.step(*baseline.step(*start)[1])[0], second.loglik)
    # Once it has freed a large block, malloc keeps NumPy's temporaries, which halves their cost.
    np.empty(4_000_000)
    # In turns, so that both meet the same machine.
    rivals = lambda: baseline.step(*start), lambda: list(islice(steps, ITERATIONS))
    rounds = [[best_seconds(work, 2, time.thread_time) for work in rivals] for _ in range(20)]
    theirs, ours = np.min(rounds, axis=0) / [1, ITERATIONS]
    name = "EM iteration, K = 15 Benter, Dublin West"
    yield faster(name, ours, "NumPy", theirs, 35)


def ten_starts(ballots):
    model, fits = sl.Mixture(15, damping="free"), []
    taken = seconds(lambda: fits.append(model.fit(ballots, starts=10, progress=False)))
    return Figure(
        "Ten starts, K = 15 Benter, Dublin West",
        f"{fits[0].loglik:,.1f} in {duration(taken)}",
        "-203,460 or better within 6 s",
        fits[0].loglik >= -203_460 and taken <= 6,
    )


def paper_grid(ballots):
    def grid(**options):
        began = time.perf_counter(), time.process_time()
        table = sl.compare(sl.Mixture.grid(15), ballots, starts=5, progress=False, **options).table
        return time.perf_counter() - began[0], time.process_time() - began[1], table.bic.min()

    (taken, ours, bic), (_, theirs, their_bic) = grid(), grid(accelerate=True)
    name = "K = 1 to 15, four model types, five starts, Dublin West"
    yield within(name, taken, 14)
    yield faster("The same, in processor time", ours, "SQUAREM alone", theirs, 2)
    goal = f"at most {their_bic:,.1f}"
    yield Figure("Its best BIC", f"{bic:,.1f}", goal, bic < their_bic + 0.01)


def college_applications():
    """In a process of its own, so that the peak memory is this work's alone."""
    code = f"from {__name__} import measure_college; print(*measure_college())"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    plain, damped, errors, megabytes = map(float, done.stdout.split())
    size = "53,757 simulated rankings of up to 10 among 533 items, K = 22"
    yield within(f"Plackett-Luce iteration, {size}", plain, 0.1)
    yield within("Benter iteration, the same size", damped, 0.1)
    yield Figure("Standard errors in blocks, the same size", duration(errors), "none", True)
    peak = f"{megabytes:,.0f} MB"
    yield Figure("Peak memory, errors included", peak, "at most 1,000 MB", megabytes <= 1000)


def measure_college():
    rng = np.random.default_rng(0)
    truth = Blocs(rng.dirichlet(np.full(533, 0.1), 22) + 1e-5, rng.dirichlet(np.full(22, 5.0)))
    # A third of the forms use all ten places, and the rest stop anywhere before.
    forms = [truth.candidates[:length] for length in range(1, 11)]
    like = sl.Ballots.from_rankings(forms, [2] * 9 + [9], truth.candidates)
    ballots = truth.simulate(53_757, like=like)
    taken = []
    for damping in ("none", "free"):
        steps = sl.Mixture(22, damping=damping).steps(ballots)
        list(islice(steps, 10))
        taken.append(best_seconds(lambda steps=steps: next(steps), 10))
        del steps
    with warnings.catch_warnings(action="ignore", category=sl.ConvergenceWarning):
        fit = sl.Mixture(22).fit(ballots, initial=truth, max_iterations=10)
    taken.append(seconds(lambda: fit.standard_errors))
    assert fit.standard_errors.weights.notna().all()
    return *taken, peak_megabytes()


def peak_megabytes():
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
