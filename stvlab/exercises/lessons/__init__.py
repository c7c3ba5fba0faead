"""What each lesson asks, a file for each. A file ends with ``LESSON = Lesson(...)``."""

from typing import Any

from stvlab.exercises.steps import Press

# In Dublin North 2002: the party's three candidates, and the two whom Kennedy's votes elect.
FIANNA_FAIL = ["Jim Glennon", "Michael Kennedy", "G.V. Wright"]
KENNEDYS_MATES = ["Jim Glennon", "G.V. Wright"]


def ranked(*names: str) -> list[Press]:
    """The clicks that fill in a lab's ballot."""
    return [Press(f"rank {name}") for name in names]


def fianna_fail_support(lab: Any) -> Any:
    """The party's share of each bloc or profile."""
    return lab.result.support[FIANNA_FAIL].sum(axis=1)


def to_kennedys_mates(stage: Any) -> float:
    """The share of the votes that he passes on which stays in his party."""
    moved = stage.transfers.loc["Michael Kennedy"]
    return moved[KENNEDYS_MATES].sum() / moved.sum()
