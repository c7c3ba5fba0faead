"""The options that say how a table of ballots is laid out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TableOptions:
    """As in `read_ballots`, with names as lists. None leaves the matter to be worked out."""

    unranked: list[str] | None = None
    question: str | None = None
    covariates: list[str] | None = None
    candidates: list[str] | None = None
    weight: str | bool | None = None
    layout: str | None = None
    header: bool | None = None
