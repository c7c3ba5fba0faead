"""What the lab's controls select: the rule of viability, and the data and model that follow."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stvlab.tactical import Choices, Tactical

GIVEN, NOBODY = "given", "nobody"
RULES: dict[str, tuple[str, dict[str, Any]]] = {
    "top-1": ("The leader alone", {"top": 1}),
    "top-2": ("The top two", {"top": 2}),
    "top-3": ("The top three", {"top": 3}),
    "over-10": ("Any with 10% or more", {"threshold": 0.1}),
    "over-25": ("Any with 25% or more", {"threshold": 0.25}),
}


@dataclass(frozen=True)
class Settings:
    rule: str
    race: str  # the column of shares that the rule is applied to
    mixing: str | Mapping[str, str] | None
    em_steps: int | None

    def choices(self, given: Choices) -> Choices:
        if self.rule not in RULES:
            return given
        return given.with_race(self.race, **RULES[self.rule][1])

    def model(self, given: Tactical) -> Tactical:
        if self.rule == NOBODY:
            return Tactical(given.formula, errors=given.errors)
        types = dict(given.types) or {"tactical": "viable"}
        if self.rule in RULES:
            types[next(iter(types))] = "viable"
        return replace(given, types=types, mixing=self.mixing)

    def race_line(self) -> str:
        if self.rule not in RULES:
            return ""
        [(name, value)] = RULES[self.rule][1].items()
        return f"choices = choices.with_race({self.race!r}, {name}={value})\n"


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


def model_call(model: Tactical) -> str:
    options = {"types": model.types, "mixing": model.mixing, "ballots": model.ballots}
    arguments = [repr(model.formula), *(f"{k}={v!r}" for k, v in options.items() if v)]
    if model.errors != "information":
        arguments.append(f"errors={model.errors!r}")
    return f"sl.Tactical({', '.join(arguments)})"
