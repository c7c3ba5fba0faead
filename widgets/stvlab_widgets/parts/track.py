"""The snapshots a player has seen, in bounded memory, and its place among them."""

import time
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import islice
from threading import Lock
from typing import Generic, TypeVar

from stvlab.core.jobs import Cancellation, stop_if_cancelled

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
        # Worked out, and not yet recorded.
        self._waiting: list[Snapshot] = []
        self._computing = Lock()

    @property
    def position(self) -> int:
        return bisect_right(self._numbers, self._cursor) - 1

    @property
    def number(self) -> int:
        """How many steps the current snapshot is from the first, forgotten ones included."""
        return self._numbers[self.position]

    @property
    def length(self) -> int:
        """How many snapshots there have been, forgotten ones included."""
        return self._numbers[-1] + 1

    @property
    def ahead(self) -> int:
        return len(self.snapshots) - 1 - self.position

    def seek(self, position: int) -> None:
        self._cursor = self._numbers[max(0, min(position, len(self._numbers) - 1))]

    def compute(self, steps: int, seconds: float) -> tuple[list[Snapshot], bool]:
        """Take up to ``steps`` more, and say whether they ran out. Safe on a worker thread."""
        deadline = time.monotonic() + seconds
        taken = 0
        while self._reach(taken + 1):
            taken += 1
            if taken >= steps or time.monotonic() > deadline:
                return self._waiting[:taken], False
        return self._waiting[:taken], True

    def look_ahead(self, steps: int) -> bool:
        """Work out so many steps past those kept, if there are as many. Safe on a worker thread."""
        for wanted in range(1, steps + 1):
            stop_if_cancelled()
            # Under the track's own flag, as a run that is stopped inside a step cannot go on.
            if not self.cancellation.run(self._reach, wanted):
                return False
        return True

    def whole(self, steps: int) -> "Track[Snapshot]":
        """A copy that goes up to ``steps`` further. This track will still meet those steps."""
        more, whole = self.look_ahead(steps), copy(self)
        whole.snapshots, whole.finished = self.snapshots + self._waiting, not more
        whole._numbers = [*self._numbers, *range(self.length, self.length + len(self._waiting))]
        return whole

    def record(self, fresh: list[Snapshot], finished: bool) -> None:
        self.finished = finished
        del self._waiting[: len(fresh)]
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

    def _reach(self, waiting: int) -> bool:
        """Whether so many steps are waiting, once any that are lacking have been worked out."""
        with self._computing:
            self._waiting.extend(islice(self._source, max(waiting - len(self._waiting), 0)))
            return len(self._waiting) >= waiting
