"""A guess at how an uploaded table should be read, for a user to confirm or change."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Proposal:
    layout: str  # the table's shape, in plain words
    tables: tuple[pd.DataFrame, ...]  # each table's cells, as text
    roles: tuple[dict[str, str], ...]  # for each table, the role of every column
    arguments: dict[str, Any]  # the keywords that give this reading
    doubts: tuple[str, ...] = ()  # what the user should check, in plain words
