"""Reading what a lab has on screen, for the claims of a guide's steps."""

import re
from typing import Any

import numpy as np

from stvlab.core.arrays import Array


def drawn(lab: Any, name: str) -> dict[str, Array]:
    """The columns of the open tab's ``ColumnDataSource`` of that name."""
    [source] = [found for pane in lab.view.panes for found in pane.figure.select({"name": name})]
    return {column: np.asarray(values) for column, values in source.data.items()}


def told(lab: Any, before: str) -> float:
    """The number that follows these words in the narration."""
    found = re.search(re.escape(before) + r" ([-−]?\d[\d,]*(?:\.\d+)?)", lab.view.story.text)
    assert found, f"No number follows {before!r} in {lab.view.story.text!r}"
    return float(found[1].replace(",", "").replace("−", "-"))


def piles(lab: Any) -> Any:
    """Each candidate's total, at the stage that a count's lab has reached."""
    return lab.result.totals[lab.player.current.number]


def open_view(lab: Any) -> Any:
    """The lab's open view or, for a class's lab, that of the lab inside it."""
    return getattr(lab.view, "inner", lab).view
