"""The row of controls that chooses the model."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from stvlab.ballots import Ballots
from stvlab.core.errors import InputError
from stvlab.mixture.charts.damping import levels_reached
from stvlab.mixture.damping import Damping
from stvlab.plots.labels import unique_labels
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import set_visible

MAX_COMPONENTS = 15
DAMPINGS = {
    "None (Plackett-Luce)": "none",
    "Free (Benter)": "free",
    "Never rising": "monotone",
    "Pinned": "pinned",
}


class ModelControls(Controls):
    def __init__(self, lab: Lab, setting: Setting, on_change: Callable[[], None]) -> None:
        super().__init__(lab, on_change)
        model = setting.model
        # Until the damping view sets others, choosing "Pinned" holds the first two levels at 1.
        levels = levels_reached(setting.ballots)
        self.pins: Damping = tuple(1.0 if level < 2 else None for level in range(levels))
        self.slider("components", "Components", model.components, 1, MAX_COMPONENTS)
        self.choice("damping", "Damping", "none", DAMPINGS)
        self.switch("noise", "One is noise", model.noise)
        self.number("seed", "Seed", setting.seed)
        tips = {
            "components": "How many voting blocs, counting any noise",
            "damping": "Whether later preferences may be more random than the first",
            "noise": "Make one component rank at random",
            "seed": "Another seed gives another random start",
        }
        for name, tip in tips.items():
            self.widgets[name].tooltip = tip
        self._add_gating(setting.ballots, model.gating)
        self.show(setting)

    def read(self) -> dict[str, Any]:
        terms = dict.fromkeys(term for term in (self["gating"], self["gating too"]) if term)
        return {
            "components": self["components"],
            "damping": self.pins if self["damping"] == "pinned" else self["damping"],
            "noise": self["noise"],
            "gating": " + ".join(terms) or None,
            "seed": self["seed"],
        }

    def show(self, setting: Setting) -> None:
        """Follow a change that a view made."""
        with self.silently() as controls:
            controls["components"].value = setting.model.components
        self.show_damping(setting.model.damping)

    def show_damping(self, damping: Damping) -> None:
        if not isinstance(damping, str):
            self.pins, damping = damping, "pinned"
        with self.silently() as controls:
            controls["damping"].value = damping

    def show_only(self, names: Any) -> None:
        super().show_only(names)
        gating = self.widgets["gating"]
        shown = gating.layout.display is None and len(gating.options) > 1
        set_visible(gating, shown)
        set_visible(self.widgets["gating too"], shown and len(gating.options) > 2)

    def _add_gating(self, ballots: Ballots, formula: str | None) -> None:
        terms = _terms(ballots)
        pairs = {f"{a} + {b}": (a, b) for a in terms.values() for b in terms.values() if a != b}
        first, second = pairs.get(formula or "", (formula or "", ""))
        whole = {} if first in ("", *terms.values()) else {f"({first})": first}
        self.choice("gating", "Blocs depend on", first, {"(nothing)": ""} | whole | terms)
        self.choice("gating too", "and on", second, {"(nothing else)": ""} | terms)


def _terms(ballots: Ballots) -> dict[str, str]:
    """Each covariate that a formula can name: what to show, and what to write."""
    if ballots.covariates is None:
        return {}
    from stvlab.inference.formulas import quoted

    terms = {}
    for name in ballots.covariates.columns:
        with suppress(InputError):
            if isinstance(name, str):
                terms[name] = quoted(name)
    return dict(zip(unique_labels(list(terms), 40), terms.values(), strict=True))
