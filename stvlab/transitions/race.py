"""EM against the direct fit, on the multinomial model and from the same start."""

from dataclasses import dataclass

import numpy as np

from stvlab.core.arrays import Array
from stvlab.transitions.model import METHODS, Transitions
from stvlab.transitions.returns import Returns

# A method has arrived once every rate is right to three decimals.
CLOSE = 5e-4
TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Runner:
    """One method's path: its matrices, ``(iterations, I, J)``, and the one it is heading for."""

    matrices: Array
    destination: Array

    @property
    def errors(self) -> Array:
        return np.abs(self.matrices - self.destination).max(axis=(1, 2))

    @property
    def arrival(self) -> int | None:
        """The iteration from which it stays `CLOSE`, if it gets there."""
        far = np.flatnonzero(self.errors > CLOSE)
        first = int(far[-1]) + 1 if len(far) else 0
        return first if first < len(self.matrices) else None


def race(
    returns: Returns, zeros: tuple[tuple[str, str], ...], iterations: int
) -> dict[str, Runner]:
    paths = {}
    for method in METHODS:
        steps = Transitions("multinomial", method=method, zeros=zeros).steps(
            returns, tolerance=TOLERANCE, max_iterations=iterations
        )
        paths[method] = np.nan_to_num([step.matrix.to_numpy() for step in steps])
    # Plain EM rarely finishes, but it shares its fixed point with the accelerated form.
    ends = {"direct": "direct", "em": "accelerated-em", "accelerated-em": "accelerated-em"}
    return {method: Runner(path, paths[ends[method]][-1]) for method, path in paths.items()}


def slowest_cell(runner: Runner) -> tuple[int, int]:
    """The rate that spends longest far from where it ends."""
    lag = np.abs(runner.matrices - runner.destination).sum(axis=0)
    row, column = np.unravel_index(lag.argmax(), lag.shape)
    return int(row), int(column)
