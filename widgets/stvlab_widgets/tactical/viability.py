"""The rules of viability, and the data and model that follow."""

from typing import Any

import numpy as np

from stvlab.core.source import call
from stvlab.tactical import Choices, Tactical
from stvlab_widgets.parts import (
    Analysis,
)

GIVEN, NOBODY = "given", "nobody"
RULES: dict[str, tuple[str, dict[str, Any]]] = {
    "top-1": ("The leader alone", {"top": 1}),
    "top-2": ("The top two", {"top": 2}),
    "top-3": ("The top three", {"top": 3}),
    "over-10": ("Any with 10% or more", {"threshold": 0.1}),
    "over-25": ("Any with 25% or more", {"threshold": 0.25}),
}


def under_rule(given: Analysis, rule: str, race: str, mixing: Any) -> Analysis:
    """``race`` is the column of shares that the rule is applied to."""
    model = given.model
    if rule == NOBODY:
        return given.changed(Tactical(model.formula, errors=model.errors))
    types = dict(model.types) or {"tactical": "viable"}
    if rule in RULES:
        types[next(iter(types))], options = "viable", RULES[rule][1]
        code = call("choices = choices.with_race", race, **options)
        given = given.derived(given.data.with_race(race, **options), code)
    return given.changed(types=types, mixing=mixing)


def first_rule(choices: Choices, model: Tactical, races: list[str]) -> str:
    """Name the rule if the model's own columns are just the top two and their gaps."""
    if not model.types:
        return NOBODY
    if not races or next(iter(model.types.values())) != "viable":
        return GIVEN
    ours, theirs = choices.with_race(races[0]).frame, choices.frame
    same = all(
        theirs[name].dtype.kind in "biuf" and np.allclose(ours[name], theirs[name], atol=1e-12)
        for name in ("viable", "gap", "margin")
        if name in theirs
    )
    return "top-2" if same else GIVEN
