"""What the lab's controls ask for, as calls to the library and as the Python for those calls."""

from dataclasses import dataclass, fields
from typing import NamedTuple

from stvlab.transitions import Returns, TransitionFit, Transitions

# Plain EM would take many thousands, and its point is made well before.
MAX_ITERATIONS = 1_000
EVERY_UNIT = (0, 100)


class Frame(NamedTuple):
    """A saved fit, standing in for a step."""

    number: int
    fit: TransitionFit

    def to_fit(self) -> TransitionFit:
        return self.fit


@dataclass(frozen=True)
class Settings:
    model: Transitions
    start: int
    trait: str
    percentiles: tuple[int, int]

    def chosen(self, returns: Returns) -> Returns:
        if self.percentiles == EVERY_UNIT:
            return returns
        low, high = (percent / 100 for percent in self.percentiles)
        ranks = returns.traits[self.trait].rank(pct=True)
        return returns.select(ranks.between(low, high, inclusive="right"))

    def choosing_code(self) -> str:
        if self.percentiles == EVERY_UNIT:
            return ""
        low, high = (percent / 100 for percent in self.percentiles)
        return (
            f"ranks = returns.traits[{self.trait!r}].rank(pct=True)\n"
            f"returns = returns.select(ranks.between({low}, {high}, inclusive='right'))\n"
        )


def model_code(model: Transitions) -> str:
    options = [
        f", {field.name}={getattr(model, field.name)!r}"
        for field in fields(model)[1:]
        if getattr(model, field.name) != field.default
    ]
    return f"sl.Transitions({model.kind!r}{''.join(options)})"
