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
        self._computing, self._ran_out = Lock(), self.finished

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

    @property
    def furthest(self) -> tuple[int, Snapshot]:
        """How many snapshots have been worked out, recorded or not, and the last of them."""
        waiting = self._waiting[:]
        return self.length + len(waiting), (waiting or self.snapshots)[-1]

    def look_ahead(self) -> bool:
        """Work out one more step, unless they have run out. Safe on a worker thread."""
        stop_if_cancelled()
        # Under the track's own flag, as a run that is stopped inside a step cannot go on.
        self.cancellation.run(self._reach, len(self._waiting) + 1)
        return not self._ran_out

    def extended(self, length: int) -> "Track[Snapshot]":
        """A copy with the steps worked out, up to ``length``. This track will still meet them."""
        longer, ran_out, waiting = copy(self), self._ran_out, self._waiting[:]
        added = waiting[: max(0, length - self.length)]
        longer.snapshots = self.snapshots + added
        longer.finished = ran_out and len(added) == len(waiting)
        longer._numbers = [*self._numbers, *range(self.length, self.length + len(added))]
        return longer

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
            lacking = max(waiting - len(self._waiting), 0)
            fresh = list(islice(self._source, lacking))
            self._waiting += fresh
            self._ran_out |= len(fresh) < lacking
            return len(fresh) == lacking
