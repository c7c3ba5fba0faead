"""A result's tables, as a zip of CSV files."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.errors import InputError
from stvlab.core.markup import csv_bytes
from stvlab_widgets.workbench.downloads import zipped


def _beside_ballots(ballots: Ballots, estimates: pd.DataFrame) -> pd.DataFrame:
    """Each row of the ballots with its estimates, as a bare row number would identify nobody."""
    # The padding of a short ballot, -1, picks the blank.
    names = np.array([*ballots.candidates, ""], dtype=object)
    papers = pd.DataFrame(names[ballots.rankings]).rename(columns=lambda t: f"preference {t + 1}")
    parts = [pd.DataFrame({"ballots": ballots.counts}), estimates, ballots.covariates, papers]
    table = pd.concat([part.reset_index(drop=True) for part in parts if part is not None], axis=1)
    return table.rename_axis(index="row", columns=None)


def _by_row(ballots: Ballots, by_voter: pd.DataFrame, prefix: str) -> pd.DataFrame:
    """Voters who cast the same ballot have the same estimates, so one line serves them all."""
    first_voters = np.cumsum(ballots.counts) - ballots.counts
    return _beside_ballots(ballots, by_voter.reindex(first_voters).add_prefix(prefix))


# Too long or too slow for a summary. Each is keyed by the member that a result needs for it.
_DETAILS: dict[str, tuple[str, Callable[[Any], pd.DataFrame]]] = {
    "outcomes": ("outcomes", lambda count: count.outcomes.to_frame()),
    "intervals": ("intervals", lambda fit: fit.intervals()),
    "share_intervals": ("share intervals", lambda fit: fit.share_intervals()),
    "responsibilities": ("voters", lambda fit: _beside_ballots(fit.ballots, fit.responsibilities)),
    "memberships": ("voters", lambda fit: _by_row(fit.ballots, fit.memberships, "profile ")),
    "voters": ("voters", lambda fit: _by_row(fit.ballots, fit.voters, "dimension ")),
    "posterior": ("voters", lambda fit: fit.posterior),
    "unit_tables": ("units", lambda fit: fit.unit_tables),
    "residuals": ("residuals", lambda fit: fit.residuals),
}


def zipped_tables(result: Any) -> bytes:
    summary = result._summary()
    files, notes = {}, [summary.text()]
    for number, (caption, table) in enumerate(summary.tables.items(), start=1):
        files["-".join([str(number), *re.findall(r"[a-z0-9]+", caption.lower())[:5]])] = table
    for member, (name, make) in _DETAILS.items():
        if hasattr(type(result), member):
            try:
                files[name.replace(" ", "-")] = make(result)
            except InputError as error:
                notes.append(f"There is no table of {name}. {error}")
    sheets = {f"{name}.csv": csv_bytes(table) for name, table in files.items()}
    return zipped({"summary.txt": "\n\n".join(notes), **sheets})
