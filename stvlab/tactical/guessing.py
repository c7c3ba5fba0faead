"""What a survey's columns are probably for, so that a lab or a plot can open without being told."""

import numpy as np
import pandas as pd

from stvlab.core.errors import InputError
from stvlab.inference.formulas import quoted
from stvlab.tactical.choices import Choices
from stvlab.tactical.fit import TacticalFit
from stvlab.tactical.model import Tactical
from stvlab.tactical.problem import independent_columns

_MAX_CATEGORIES = 8


def share_columns(choices: Choices) -> list[str]:
    """Columns of district shares, with the one named "share" first."""
    names = [name for name in _of_alternatives(choices) if "share" in name.casefold()]
    return sorted(names, key=lambda name: name != "share")


def guessed_model(choices: Choices) -> Tactical:
    """Every number that describes alternatives, and tactical voters if the race is known."""
    frame, shares = choices.frame, share_columns(choices)
    votes = choices.occasions.ungrouped(
        np.isin(np.arange(len(frame)), choices.occasions.chosen).astype(float)
    )
    names = [
        name
        for name in _of_alternatives(choices)
        if name not in (*shares, "viable") and not np.array_equal(frame[name], votes)
    ]
    terms = [quoted(name) for name in _independent(choices, names) if not set(name) & set("`\\")]
    if not terms:
        raise InputError(
            "No complete column of numbers describes the alternatives, so no model can be guessed. "
            "Give one, as in model=sl.Tactical('feeling', types={'tactical': 'viable'})."
        )
    if "viable" not in frame and not shares:
        return Tactical(" + ".join(terms))
    mixing = "gap" if "gap" in frame or "viable" not in frame else None
    return Tactical(" + ".join(terms), {"tactical": "viable"}, mixing=mixing)


def answer_columns(choices: Choices) -> list[str]:
    """Voters' answers with few categories: a stated reason first, and the vote itself last."""
    names = [
        name
        for name, column in _others(choices).items()
        if not pd.api.types.is_numeric_dtype(column)
        and 1 < column.nunique() <= _MAX_CATEGORIES
        and not _varies(choices, name)
    ]
    return [*sorted(names, key=lambda name: "reason" not in name.casefold()), choices.chosen]


def main_covariate(fit: TacticalFit) -> str | None:
    """The number against which to draw the first type's share."""
    frame, designs = fit.choices.frame, fit.problem.designs
    for name in [*(designs[1].variables if fit.model.types else ()), "gap"]:
        numeric = name in frame and pd.api.types.is_numeric_dtype(frame[name])
        if numeric and frame[name].nunique() > 1 and not _varies(fit.choices, name):
            return name
    return None


def _others(choices: Choices) -> pd.DataFrame:
    roles = [choices.voter, choices.alternative, choices.chosen, choices.weight, choices.ballot]
    return choices.frame.drop(columns=[name for name in roles if name is not None])


def _of_alternatives(choices: Choices) -> list[str]:
    return [
        name
        for name, column in _others(choices).items()
        if pd.api.types.is_numeric_dtype(column)
        and np.isfinite(column.to_numpy(float, na_value=np.nan)).all()
        and _varies(choices, name)
    ]


def _independent(choices: Choices, names: list[str]) -> list[str]:
    """Without any that earlier ones determine, such as the last of a full set of dummies."""
    occasions = choices.occasions
    centred = occasions.centred(choices.frame[names].to_numpy(float)[occasions.order])
    return [names[number] for number in independent_columns(centred)]


def _varies(choices: Choices, name: str) -> bool:
    return bool(choices.occasions.differs(choices.frame[name]).any())
