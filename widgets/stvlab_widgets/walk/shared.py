"""What the views share."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import pandas as pd

from stvlab.walk import Walk
from stvlab_widgets.parts import FULL_SPEED, Analysis, View

HEIGHT = 350
PLAYER: dict[str, Any] = {"noun": "Sweep", "speeds": (1, 3, 10, 30, 100, FULL_SPEED), "speed": 30}
_SECONDS_BETWEEN_DIAGNOSES = 0.1


def walks(analysis: Analysis, sweeps: int) -> Iterator[Walk]:
    """So many sweeps from the start, or from the walk that was opened."""
    done = 0 if analysis.fit is None else analysis.fit.number
    return islice(analysis.run("steps", sweeps=done + sweeps), done, None)


def caption(walk: Walk) -> str:
    return f"Sweep {walk.number:,}" if walk.number else "Start"


class ChainsView(View):
    """A view of walks. The warm-up only says which draws count, so changing it restarts nothing."""

    _tables: Sequence[pd.DataFrame] = ()
    _diagnosed, _turn = -math.inf, 0

    def counted(self, walk: Walk) -> Walk:
        return replace(walk, warmup=self.lab.controls["warmup"])

    def diagnostics(self, walks: Sequence[Walk]) -> Sequence[pd.DataFrame]:
        """At rest, each walk's own. In play they take turns, so that no frame is held up."""
        if not (self.player.playing and self._tables and walks[0].number > walks[0].warmup):
            self._tables = [walk.diagnostics for walk in walks]
        elif time.monotonic() > self._diagnosed + _SECONDS_BETWEEN_DIAGNOSES * (1 + 2 / len(walks)):
            self._turn = (self._turn + 1) % len(walks)
            self._tables = list(self._tables)
            self._tables[self._turn] = walks[self._turn].diagnostics
            self._diagnosed = time.monotonic()
        return self._tables
