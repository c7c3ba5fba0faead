"""Who switched: the controls, and the fit that the views share."""

import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets

from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.files import PathLike
from stvlab.inference.formulas import quoted
from stvlab.transitions import Returns, TransitionFit, Transitions
from stvlab.transitions.charts.residuals import numeric_traits, trait_label
from stvlab_widgets.opening import fit_line, opened, refuse_settings
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab, data_line
from stvlab_widgets.parts.layout import Text, replace_children, set_visible
from stvlab_widgets.parts.player import Player
from stvlab_widgets.parts.views import Views
from stvlab_widgets.transitions.fallacy import FallacyView
from stvlab_widgets.transitions.matrix import MatrixView
from stvlab_widgets.transitions.models import ModelsView
from stvlab_widgets.transitions.night import NightView
from stvlab_widgets.transitions.race import RaceView
from stvlab_widgets.transitions.residuals import ResidualView
from stvlab_widgets.transitions.settings import (
    EVERY_UNIT,
    MAX_ITERATIONS,
    Frame,
    Settings,
    model_code,
)

_MODELS = {
    "Least squares": ("least-squares", "direct"),
    "Multinomial": ("multinomial", "direct"),
    "Multinomial, EM": ("multinomial", "em"),
    "Multinomial, fast EM": ("multinomial", "accelerated-em"),
    "Dirichlet": ("dirichlet", "direct"),
}
_VIEWS = {
    "matrix": ("Matrix and flows", MatrixView),
    "race": ("EM against direct", RaceView),
    "models": ("Three models", ModelsView),
    "residuals": ("Residuals", ResidualView),
    "night": ("Election night", NightView),
    "fallacy": ("Ecological fallacy", FallacyView),
}
_MAX_CATEGORIES = 12


class TransitionLab(Lab):
    """Estimate who switched between two elections, and see how far to trust the answer.

    Parameters
    ----------
    data
        `Returns`, or a fit or its file to open. By default, simulated elections.
    kind, method, zeros, covariates
        The first model, as for `Transitions`.
    start
        Which of the fit's starts to climb from.
    controls
        Those to show, of "model", "covariates", "start", "filter" and "range".
    views
        Those to show, of "matrix", "race", "models", "residuals", "night" and "fallacy".
    """

    def __init__(
        self,
        data: Returns | TransitionFit | PathLike | None = None,
        *,
        kind: str = "dirichlet",
        method: str = "direct",
        zeros: Sequence[tuple[str, str]] = (),
        covariates: str | None = None,
        start: int = 1,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("Who switched?")
        kinds, described = Returns | TransitionFit, "sl.Returns or a fit of sl.Transitions"
        given = opened(TransitionLab, data, kinds, described, "simulated-returns")
        self._fit_line = fit_line(data)
        self._saved = given if isinstance(given, TransitionFit) else None
        if self._saved is None:
            model = Transitions(kind, method=method, zeros=zeros, covariates=covariates)
        else:
            refuse_settings(
                TransitionLab, ".returns", kind=kind, method=method, zeros=tuple(zeros),
                covariates=covariates, start=start, seed=seed,
            )  # fmt: skip
            model, seed, start, given = given.model, given.seed, given.chosen + 1, given.returns
        self.returns = self.chosen = given
        self.seed, self._zeros = checked_seed(seed), model.zeros
        self.trait_names = {trait_label(given, trait): trait for trait in numeric_traits(given)}

        self._statistic = Text()
        self.controls = self._make_controls(model, whole_number("start", start), controls)
        builders = {name: (label, partial(view, self)) for name, (label, view) in _VIEWS.items()}
        self.views = Views(self, builders, views)
        self.views.tabs.observe(lambda _: self._guard(self._change_view)(), "value")
        self.player: Player[Any] = Player(self, self._draw, _caption, noun="Iteration", speed=3)
        self._refit(self._saved)
        self._change_view()
        self._lay_out(self.controls.widget, self.views.widget)

    @property
    def result(self) -> TransitionFit:
        """The fit at the iteration on screen."""
        return self.player.current.to_fit()

    def code(self) -> str:
        view: Any = self.views.built.get(self.views.name)
        extra, step, settings = (
            "" if view is None else view.code(),
            self.player.current,
            self.settings,
        )
        if self.views.name == "fallacy":
            return f"import stvlab as sl\n\n{extra}"
        if self._saved is None:
            opening = data_line("returns", self.returns)
        else:
            opening = f"{self._fit_line}returns = fit.returns\n"
        if isinstance(step, Frame):
            return opening + extra
        return (
            f"{opening}{settings.choosing_code()}model = {model_code(settings.model)}\n"
            f"*_, step = model.steps(returns, start={settings.start}, "
            f"max_iterations={step.number}, seed={self.seed})\nfit = step.to_fit()\n{extra}"
        )

    def close(self) -> None:
        # The player is among this lab's children only once the matrix has been shown.
        if hasattr(self, "player") and self.comm is not None:
            self.stop()
            replace_children(self.player.widget)
            self.player.widget.close()
        super().close()

    def _make_controls(
        self, model: Transitions, start: int, shown: Sequence[str] | None
    ) -> Controls:
        controls = Controls(self, self._refit)
        controls.choice("model", "Model", (model.kind, model.method), _MODELS)
        self._statistic.layout.width = "176px"
        controls.widget.children += (self._statistic,)
        formulas = {"Nothing": ""} | _formulas(self.returns, self.trait_names)
        if model.covariates and model.covariates not in formulas.values():
            formulas[model.covariates] = model.covariates
        controls.choice("covariates", "Rates depend on", model.covariates or "", formulas)
        controls.number("start", "Start", start, 1, 99).layout.width = "56px"
        first = next(iter(self.trait_names.values()))
        controls.choice("filter", "Filter units by", first, self.trait_names, self._change_trait)
        percentiles = widgets.IntRangeSlider(value=EVERY_UNIT, continuous_update=False)
        controls.add("range", "Keep percentiles", percentiles).layout.width = "210px"
        controls.show_only(shown)
        set_visible(self._statistic, controls.widgets["model"].layout.display is None)
        return controls

    def _change_trait(self) -> None:
        if self.controls["range"] != EVERY_UNIT:
            self._refit()

    def _change_view(self) -> None:
        """Pause what is out of sight, and grey out the controls that do not bear on this view."""
        for pause in self._on_stop:
            pause()
        idle = {
            "race": ("model", "covariates", "start"),
            "models": ("model", "start"),
            "night": ("start",),
            "fallacy": tuple(self.controls.widgets),
        }.get(self.views.name, ())
        for name, widget in self.controls.widgets.items():
            widget.disabled = name in idle
        self._statistic.layout.visibility = "hidden" if "model" in idle else None
        self._describe()

    def _describe(self) -> None:
        kept, total = len(self.chosen), len(self.returns)
        units = f"{total:,} units" if kept == total else f"{kept:,} of {total:,} units"
        data = ", ".join(filter(None, [self.returns.title, units]))
        self._set_subtitle("Simulated towns" if self.views.name == "fallacy" else data)

    def _refit(self, saved: TransitionFit | None = None) -> None:
        """Climb all the way at once, so that a change shows its answer; the player replays it."""
        controls = self.controls
        kind, method = controls["model"]
        model = Transitions(
            kind, method=method, zeros=self._zeros, covariates=controls["covariates"] or None
        )
        settings = Settings(model, controls["start"], controls["filter"], controls["range"])
        chosen = settings.chosen(self.returns)

        def climb() -> list[Any]:
            if saved is not None:
                return [Frame(len(saved.trace) - 1, saved)]
            limit = MAX_ITERATIONS
            return list(
                model.steps(chosen, start=settings.start, max_iterations=limit, seed=self.seed)
            )

        def ready() -> None:
            self.settings, self.chosen = settings, chosen
            self._describe()

        self.player.load(climb, on_ready=ready, play=False, position=sys.maxsize, label="Fitting")

    def _draw(self, step: Any) -> None:
        fit = step.to_fit()
        digits, freedom = int(fit.chi_square < 1e4), fit.degrees_of_freedom
        self._statistic.html = (
            f"<b style='font-size:14px'>χ² = {fit.chi_square:,.{digits}f}</b>"
            f"<div style='font-size:12px'>{freedom:,} degrees of freedom</div>"
        )
        self.views.draw(step)


def _caption(step: Any) -> str:
    return f"Iteration {step.number:,}"


def _formulas(returns: Returns, traits: dict[str, str]) -> dict[str, str]:
    """The traits that the rates can depend on, by label, as formulas."""
    usable = dict(traits)
    for name, values in returns.covariates.select_dtypes(exclude="number").items():
        if 1 < values.nunique() <= _MAX_CATEGORIES:
            usable[trait_label(returns, name)] = name
    return {label: quoted(name) for label, name in usable.items() if not set(name) & set("`\\")}
