"""Each transition model against real tables whose cells are known, and against simulated ones."""

import warnings

import stvlab as sl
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


def run(kinds=("robust", "multinomial", "dirichlet")):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.ConvergenceWarning)
        found = [
            (kind, name, scores(sl.Transitions(kind), cases))
            for name, cases in groups()
            for kind in kinds
        ]
    for kind, name, (misplaced, coverage, width, seconds) in found:
        measured = f"{misplaced:.1%} misplaced, {coverage:.1%} cover, {width:.3f} wide"
        goal, met = "", None
        if kind == "robust":
            goal, met = "90% cover, 0.5 s", coverage >= 0.9 and seconds < 0.5
            if name != "simulated":
                goal, met = f"7.3%, 0.22 wide, {goal}", met and misplaced < 0.073 and width <= 0.22
        yield Figure(f"{kind.capitalize()}, {name}", f"{measured}, {seconds:.2f} s", goal, met)
