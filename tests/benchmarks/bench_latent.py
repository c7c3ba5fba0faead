"""The latent space: effective draws a second, and all of Dublin North from a cold start."""

import json
import subprocess
import sys
import time

import numpy as np

import stvlab as sl
from stvlab.inference.chains import LiveChains
from stvlab.inference.diagnostics import diagnose
from stvlab.latent.geometry import procrustes
from stvlab.latent.monitoring import invariants
from tests.benchmarks.measuring import Figure, best_seconds, seconds, within

# The walk needs thousands of sweeps before its ESS can be measured, hence a sample of the ballots.
RACE_BALLOTS = 5000
RACE = {"fast": (200, 1500), "random-walk": (1500, 12_000)}
# Mean distance from the final places, as a share of the candidates' mean distance from the centre.
RECOGNISABLE = 0.1

FRESH_FIT = """
import json, time
import stvlab as sl
began = time.perf_counter()
fit = sl.LatentSpace(2).fit(sl.datasets.load("dublin-north-2002"), progress=False)
seconds = time.perf_counter() - began
peak = [line for line in open("/proc/self/status") if line.startswith("VmHWM")][0].split()[1]
r_hat, ess = fit.diagnostics["r_hat"].max(), fit.diagnostics["ess"].min()
print(json.dumps([seconds, r_hat, ess, int(peak) / 1e3, fit.positions.values.tolist()]))
"""


def effective_draws_a_second(ballots, sampler):
    """For the worst pairwise distance, per CPU second, after the warm-up has tuned the steps."""
    warmup, draws = RACE[sampler]
    moves = sl.LatentSpace(2, sampler=sampler)._sampler(ballots, 0)
    live = LiveChains.start(moves, chains=1, warmup=warmup, seed=0)
    live.advance(warmup)
    began = time.process_time()
    kept = live.advance(draws)
    taken = time.process_time() - began
    return diagnose(*invariants(kept, ballots.candidates, False))["ess"].min() / taken


def seconds_to_recognise(ballots, final):
    """Of sweeps as the lab makes them, counted from Play."""
    steps = sl.LatentSpace(2).steps(ballots)
    next(steps)
    began = time.perf_counter()
    for step in steps:
        shown = steps.map_at(step).positions.to_numpy()
        error = np.linalg.norm(shown @ procrustes(shown, final) - final, axis=1).mean()
        if error < RECOGNISABLE * np.linalg.norm(final, axis=1).mean():
            break
    return time.perf_counter() - began


def run():
    north = sl.datasets.load("dublin-north-2002")
    fast, walk = (effective_draws_a_second(north.sample(RACE_BALLOTS), name) for name in RACE)
    yield Figure(
        f"Latent space, worst distance's ESS a second, {RACE_BALLOTS:,} of Dublin North",
        f"{fast / walk:.0f}× ({fast:.1f} against {walk:.2f})",
        "10× the tuned random walk",
        fast >= 10 * walk,
    )

    output = subprocess.run([sys.executable, "-c", FRESH_FIT], capture_output=True, check=True)
    taken, r_hat, ess, megabytes, final = json.loads(output.stdout)
    name = "Latent space, all of Dublin North in 2-D"
    yield Figure(
        f"{name}: the default fit",
        f"R-hat {r_hat:.3f} and ESS {ess:.0f} in {taken:.1f} s",
        "under 1.05 and over 300 within 8 s",
        r_hat < 1.05 and ess > 300 and taken <= 8,
    )
    yield Figure(
        f"{name}: the process's peak", f"{megabytes:.0f} MB", "under 600 MB", megabytes < 600
    )
    yield within(f"{name}: a recognisable map", seconds_to_recognise(north, np.array(final)), 5)
    slowest = max(
        seconds(lambda n=size: sl.LatentSpace(2).fit(north.sample(n, seed=n), progress=False))
        for size in (20, 30, 40, 50)
    )
    yield within("Latent space, the slowest default fit of 20 to 50 ballots", slowest, 10)
    west = sl.datasets.load("dublin-west-2002")
    for dimensions, limit in ((1, 0.2), (2, 3)):
        taken = best_seconds(lambda d=dimensions: sl.LatentSpace(d).mode(west), repeats=2)
        yield within(f"Latent space, the mode of Dublin West in {dimensions}-D", taken, limit)
