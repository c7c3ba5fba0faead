"""What a survey's columns are probably for, so that a lab or a plot can open without being told."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from stvlab.core.errors import InputError
from stvlab.tables.columns import with_role
from stvlab.tactical.cautions import MIN_VOTERS, constants_term, omitted_constants
from stvlab.tactical.choices import Choices
from stvlab.tactical.fit import TacticalFit
from stvlab.tactical.model import Tactical
from stvlab.tactical.problem import independent_columns
from stvlab.tactical.tidying import completed, names_alternatives

_MAX_CATEGORIES = 8
_IDENTIFICATION = re.compile(r"pid|party ?id\w*|(party )?identi\w+|partisan\w*")


def share_columns(choices: Choices) -> list[str]:
    """Columns of district shares, with the one named "share" first."""
    names = [name for name in _of_alternatives(choices) if "share" in name.casefold()]
    return sorted(names, key=lambda name: name != "share")


def guessed_model(choices: Choices) -> Tactical:
    """All that describes the alternatives, tactics if the race is known, constants if needed."""
    frame, shares = choices.frame, share_columns(choices)
    votes = choices.occasions.ungrouped(
        np.isin(np.arange(len(frame)), choices.occasions.chosen).astype(float)
    )
    names = [
        name
        for name in _of_alternatives(choices)
        if name not in (*shares, "viable") and not np.array_equal(frame[name], votes)
    ]
    if not names:
        raise InputError(
            "No column of numbers describes the alternatives, so no model can be guessed. "
            "Give one, as in model=sl.Tactical('feeling', types={'tactical': 'viable'})."
        )
    told = with_role(_IDENTIFICATION, _others(choices))
    identifications = [name for name in told if names_alternatives(choices, name)][:1]
    complete = completed(choices, names)
    names = [*identifications, *_independent(complete, names)]
    from stvlab.inference.formulas import quoted

    terms = [quoted(name) for name in names if not set(name) & set("`\\")]
    if "viable" not in frame and not shares:
        return Tactical(" + ".join(terms))
    is_large = len(complete.voters) >= MIN_VOTERS
    mixing = "gap" if is_large and ("gap" in frame or "viable" not in frame) else None
    model = Tactical(" + ".join(terms), {"tactical": "viable"}, mixing=mixing)
    by_party = complete.frame.groupby(choices.alternative)[names].nunique().max() == 1
    if is_large and not by_party.any():
        with suppress(InputError):  # the lab's own fit will report it
            raced = choices if "viable" in frame else choices.with_race(shares[0])
            *_, fit = model.steps(raced, em_steps=1)
            if omitted_constants(fit.problem, fit.point):
                return replace(model, formula=f"{model.formula} + {constants_term(choices)}")
    return model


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
        and column.notna().mean() > 0.5
        and np.isfinite(column.dropna().to_numpy(float)).all()
        and column.groupby(choices.occasions.ungrouped(choices.occasions.occasion)).nunique().max()
        > 1
    ]


def _independent(choices: Choices, names: list[str]) -> list[str]:
    """Without any that earlier ones determine, such as the last of a full set of dummies."""
    occasions = choices.occasions
    centred = occasions.centred(choices.frame[names].to_numpy(float)[occasions.order])
    return [names[number] for number in independent_columns(centred)]


def _varies(choices: Choices, name: str) -> bool:
    return bool(choices.occasions.differs(choices.frame[name]).any())
