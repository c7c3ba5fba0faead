"""The row of controls that chooses the model."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from stvlab.ballots import Ballots
from stvlab.core.errors import InputError
from stvlab.mixture.charts.damping import levels_reached
from stvlab.mixture.damping import Damping
from stvlab.mixture.subsets import look_like_subsets
from stvlab.plots.labels import unique_labels
from stvlab_widgets.mixture.fitting import em_steps
from stvlab_widgets.parts import Analysis, Lab, set_visible

MAX_COMPONENTS = 15
_TIPS = {
    "components": "How many voting blocs, counting any noise",
    "damping": "Whether later preferences may be more random than the first",
    "noise": "Make one component rank at random",
    "prior": "Imagined first preferences for everyone in every bloc, which steady a small poll",
    "unranked": "Whether those left off a ballot were thought worse, or were never seen",
    "seed": "Another seed gives another random start",
}
_PRIORS = (0.0, 0.1, 0.5, 1.0, 2.0, 5.0)
_UNRANKED = {"Thought worse": "below", "Never seen": "absent"}
_DAMPINGS = {
    "None (Plackett-Luce)": "none",
    "Free (Benter)": "free",
    "Never rising": "monotone",
    "Pinned": "pinned",
}


class ModelControls:
    """Fills the lab's controls, and keeps them and its analysis in step."""

    def __init__(self, lab: Lab, shown: Sequence[str] | None) -> None:
        self._lab, controls, analysis = lab, lab.controls, lab.analysis
        model, terms, controls.on_change = analysis.model, _terms(analysis.data), self._read
        # Until the damping view sets others, choosing "Pinned" holds the first two levels at 1.
        levels = levels_reached(analysis.data)
        self.pins: Damping = tuple(1.0 if level < 2 else None for level in range(levels))
        controls.slider("components", "Components", model.components, (1, MAX_COMPONENTS))
        controls.choice("damping", "Damping", "none", _DAMPINGS)
        controls.switch("noise", "One is noise", model.noise)
        priors = {f"{prior:g}": prior for prior in sorted({*_PRIORS, model.prior})}
        controls.choice("prior", "Prior", model.prior, priors, width=110)
        controls.choice("unranked", "Left off", model.unranked, _UNRANKED, width=190)
        controls.number("seed", "Seed", analysis.seed)
        for name, tip in _TIPS.items():
            controls.widgets[name].tooltip = tip
        pairs = {f"{a} + {b}": (a, b) for a in terms.values() for b in terms.values() if a != b}
        first, second = pairs.get(model.gating or "", (model.gating or "", ""))
        gates = ({} if first in ("", *terms.values()) else {f"({first})": first}) | terms
        controls.choice("gating", "Blocs depend on", first, {"(nothing)": ""} | gates)
        controls.choice("gating too", "and on", second, {"(nothing else)": ""} | terms)
        controls.show_only(shown)
        subsets = model.unranked == "absent" or look_like_subsets(analysis.data, model)
        controls.show({"gating": gates, "unranked": subsets})
        set_visible(controls.widgets["gating too"], controls.offers("gating") and len(gates) > 1)
        self._show_damping(model.damping)

    def pin(self, damping: Damping) -> None:
        self._show_damping(damping)
        self._read()

    def adopt(self, analysis: Analysis) -> None:
        """Give every view this analysis."""
        self._lab.runner.cancel(self)
        self._lab.controls.set_values({"components": analysis.model.components})
        self._show_damping(analysis.model.damping)
        self._lab.analysis = analysis
        self._lab.views.draw()

    def _read(self) -> None:
        controls = self._lab.controls
        terms = dict.fromkeys(term for term in (controls["gating"], controls["gating too"]) if term)
        wanted = self._lab.analysis.changed(
            damping=self.pins if controls["damping"] == "pinned" else controls["damping"],
            gating=" + ".join(terms) or None,
            **{
                name: controls[name]
                for name in ("components", "noise", "prior", "unranked", "seed")
            },
        )
        # Asking for steps checks the model against the ballots, before any view takes it up.
        check = partial(em_steps, wanted)
        self._lab.runner.background(self, check, lambda _: self.adopt(wanted), "Starting")

    def _show_damping(self, damping: Damping) -> None:
        if not isinstance(damping, str):
            self.pins, damping = damping, "pinned"
        self._lab.controls.set_values({"damping": damping})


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
