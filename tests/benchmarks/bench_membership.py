"""Grade of membership: the cost of a sweep, and memory against the number of draws."""

import time
import tracemalloc

import stvlab as sl
from stvlab.inference.chains import LiveChains, sample
from tests.benchmarks.measuring import Figure, best_seconds, within

SWEEPS = 200


def sweep_seconds(ballots, model):
    """One chain without Hamiltonian moves, but with relabelling, running means and deviances."""
    live = LiveChains.start(model._sampler(ballots, 1), chains=1, warmup=0, seed=0)
    return best_seconds(lambda: live.advance(SWEEPS), repeats=3) / SWEEPS


def peak_megabytes(sampler, draws):
    tracemalloc.start()
    sample(sampler, chains=1, warmup=0, draws=draws, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run():
    west = sl.datasets.load("dublin-west-2002")
    for sampler in ("gibbs", "surrogate"):
        taken = sweep_seconds(west, sl.GradeOfMembership(4, sampler=sampler))
        yield within(f"Grade of membership, a {sampler} sweep, Dublin West, K = 4", taken, 2.5e-3)

    portland, began = sl.datasets.load("portland-2024"), time.process_time()
    fit = sl.GradeOfMembership().fit(portland, progress=False)
    taken, table = time.process_time() - began, fit.diagnostics
    yield Figure(
        "Grade of membership, the default fit of Portland",
        f"R-hat {table['r_hat'].max():.3f} and ESS {table['ess'].min():.0f} in {taken:.1f} CPU-s",
        "under 1.05 within 15 CPU-s",
        fit.converged and taken <= 15,
    )

    sampler = sl.GradeOfMembership(4)._sampler(west, 1)
    few, many = peak_megabytes(sampler, 100), peak_megabytes(sampler, 1000)
    yield Figure(
        "Grade of membership, peak memory of a chain, 100 and 1,000 draws",
        f"{few:.1f} MB and {many:.1f} MB",
        "under 2 MB more",
        many - few < 2,
    )
