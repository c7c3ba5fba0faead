"""The snapshots a player has seen, in bounded memory, and its place among them."""

import time
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

from stvlab.core.jobs import Cancellation

Snapshot = TypeVar("Snapshot")


class Track(Generic[Snapshot]):
    """Past ``keep`` snapshots, the older ones are thinned evenly; the first always stays."""

    def __init__(self, steps: Iterable[Snapshot], keep: int) -> None:
        self.cancellation = Cancellation(quiet=True)
        self._keep, self._stride = keep, 1
        self._source = iter(steps)
        self.finished = isinstance(steps, Sequence)
        self.snapshots = list(self._source) if self.finished else [next(self._source)]
        self._numbers = list(range(len(self.snapshots)))
        self._cursor = 0

    @property
    def position(self) -> int:
        return bisect_right(self._numbers, self._cursor) - 1

    @property
    def number(self) -> int:
        """How many steps the current snapshot is from the first, forgotten ones included."""
        return self._numbers[self.position]

    @property
    def ahead(self) -> int:
        return len(self.snapshots) - 1 - self.position

    def seek(self, position: int) -> None:
        self._cursor = self._numbers[max(0, min(position, len(self._numbers) - 1))]

    def compute(self, steps: int, seconds: float) -> tuple[list[Snapshot], bool]:
        """Take up to ``steps`` more, and say whether they ran out. Safe on a worker thread."""
        deadline = time.monotonic() + seconds
        fresh: list[Snapshot] = []
        for snapshot in self._source:
            fresh.append(snapshot)
            if len(fresh) >= steps or time.monotonic() > deadline:
                return fresh, False
        return fresh, True

    def record(self, fresh: list[Snapshot], finished: bool) -> None:
        self.finished = finished
        for snapshot in fresh:
            self._numbers.append(self._numbers[-1] + 1)
            self.snapshots.append(snapshot)
        while len(self.snapshots) > self._keep:
            # The latest steps are kept in full, so that Back retraces them exactly.
            recent = len(self.snapshots) - self._keep // 4
            kept = [i for i, n in enumerate(self._numbers) if n % self._stride == 0 or i >= recent]
            self._numbers = [self._numbers[i] for i in kept]
            self.snapshots = [self.snapshots[i] for i in kept]
            if len(kept) > self._keep * 3 // 4:
                self._stride *= 2
