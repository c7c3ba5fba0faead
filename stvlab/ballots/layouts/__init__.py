"""The ways to lay ballots out in a table. Each file here holds one ``LAYOUT``."""

from functools import cache

from stvlab.ballots.detection.proposals import Layout
from stvlab.core.discovery import modules_in


@cache
def all_layouts() -> dict[str, Layout]:
    """Each layout under its file's name, which is its value of ``layout=``."""
    return {module.__name__.rpartition(".")[2]: module.LAYOUT for module in modules_in(__name__)}
