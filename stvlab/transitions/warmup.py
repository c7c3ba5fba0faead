"""Compiles this package's kernels."""

from stvlab.transitions import Transitions, simulate_fallacy


def warm_up() -> None:
    returns, _ = simulate_fallacy()
    Transitions("robust").fit(returns, starts=1, progress=False).unit_table(returns.units[0])
