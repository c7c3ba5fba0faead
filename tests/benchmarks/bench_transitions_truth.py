"""Each transition model against real tables whose cells are known, and against simulated ones."""

import stvlab as sl
from stvlab.core.jobs import Cancellation
from tests.benchmarks.measuring import Figure
from tests.environment import SHARED
from tests.transitions.known import known_tables, scores, split, with_truth


def groups():
    tables = known_tables(SHARED)
    yield from ((name, with_truth(half)) for name, half in split(tables).items())
    used = {name.partition(":")[2].lower() for name in tables}
    rest = [r for name, r in sl.datasets.load("scotland-2007").items() if name.lower() not in used]
    yield f"{len(rest)} other Scottish tables", with_truth(rest)
    fits = [sl.Transitions().fit(r, starts=2, progress=False) for r in split(tables)["held out"]]
    yield "simulated", [(fit.simulate(seed=seed), fit.matrix) for seed, fit in enumerate(fits)]


def run():
    # Quiet, as the Dirichlet model's faults are what is being measured.
    quietly = Cancellation(quiet=True).run
    named = quietly(lambda: list(groups()))
    for kind in ("robust", "multinomial", "dirichlet"):
        for name, cases in named[:2] if kind == "dirichlet" else named:
            yield figure(kind, name, *quietly(scores, sl.Transitions(kind), cases))


def figure(kind, name, misplaced, coverage, width, seconds):
    measured = f"{misplaced:.1%} misplaced, {coverage:.1%} cover, {width:.3f} wide, {seconds:.2f} s"
    goal, met = "", None
    if kind == "robust":
        goal, met = "90% cover, 0.5 s", coverage >= 0.9 and seconds < 0.5
        if name != "simulated":
            goal, met = f"7.3%, 0.22 wide, {goal}", met and misplaced < 0.073 and width <= 0.22
    return Figure(f"{kind.capitalize()}, {name}", measured, goal, met)
