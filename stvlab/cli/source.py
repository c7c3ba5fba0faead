"""The FILE argument that ``count`` and ``fit`` share: a ballot file or a data set's name."""

import functools
from collections.abc import Callable
from typing import Any

import click

import stvlab


def takes_ballots(function: Callable[..., None]) -> Callable[..., None]:
    """Add FILE and the reading options to a command, which is then passed ``ballots``."""

    @click.argument("file")
    @functools.wraps(function)
    def with_ballots(file: str, **options: Any) -> None:
        function(ballots=stvlab.datasets.load(file), **options)

    return with_ballots
