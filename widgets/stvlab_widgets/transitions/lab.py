"""Who switched: the controls, and the fit that the views share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from stvlab.core.arguments import whole_number
from stvlab.core.files import PathLike
from stvlab.core.source import literal
from stvlab.transitions import KnownReturns, Returns, TransitionFit, Transitions
from stvlab.transitions.charts.residuals import numeric_traits, trait_label
from stvlab_widgets.parts import (
    Analysis,
    ModelLab,
    Opens,
    Player,
    Text,
    View,
    set_visible,
)
from stvlab_widgets.parts.analysis import model_settings
from stvlab_widgets.transitions.fallacy_view import FallacyView
from stvlab_widgets.transitions.matrix_view import MatrixView
from stvlab_widgets.transitions.models_view import ModelsView
from stvlab_widgets.transitions.night_view import NightView
from stvlab_widgets.transitions.race_view import RaceView
from stvlab_widgets.transitions.residuals_view import ResidualView
from stvlab_widgets.transitions.shared import MAX_ITERATIONS, SavedStep
from stvlab_widgets.transitions.truth_view import TruthView

_MODELS = {
    "Robust": ("robust", "direct"),
    "Least squares": ("least-squares", "direct"),
    "Multinomial": ("multinomial", "direct"),
    "Multinomial, EM": ("multinomial", "em"),
    "Multinomial, fast EM": ("multinomial", "accelerated-em"),
    "Dirichlet": ("dirichlet", "direct"),
}
_VIEWS: dict[str, type[View]] = {
    "matrix": MatrixView,
    "truth": TruthView,
    "race": RaceView,
    "models": ModelsView,
    "residuals": ResidualView,
    "night": NightView,
    "fallacy": FallacyView,
}
# The controls that do not bear on a view.
_IDLE = {
    "race": ("model", "covariates", "start"),
    "models": ("model", "start"),
    "night": ("start",),
}
_EVERY_UNIT = (0, 100)
_MAX_CATEGORIES = 12


class TransitionLab(ModelLab):
    """Estimate who switched between two elections, and see how far to trust the answer.

    Parameters
    ----------
    data : Returns, TransitionFit or path, optional
        Returns, or a fit or its file, which brings its own model, start and seed. By default,
        simulated elections.
    kind : str, default "robust"
        The first model: "robust", "least-squares", "multinomial" or "dirichlet".
    method : str, default "direct"
        How to fit it. The multinomial model also has "em" and "accelerated-em".
    zeros : sequence of (str, str), optional
        The transitions, from and to, that nobody makes.
    covariates : str, optional
        A formula in the units' traits, on which the rates depend.
    start : int, default 1
        Which of the fit's starts to begin from.
    seed : int, default 0
        Chooses the starts, and the order in which units declare.
    controls : sequence of str, optional
        Which to show, of "model", "covariates", "start", "filter" and "range". By default, all.
    views : sequence of str, optional
        Which tabs to show, of "matrix", "race", "models", "residuals", "night" and "fallacy"; and
        "truth", for returns whose true table is known. By default, all.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, if the model cannot be fitted to the data, or
        if a setting contradicts the fit that is opened.

    References
    ----------
    .. [1] Brown, P. J. and Payne, C. D. (1986). Aggregate data, ecological regression, and voting
       transitions. Journal of the American Statistical Association, 81(394), 452-460.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> sw.TransitionLab(kind="multinomial").result.converged
    True
    """

    opens = Opens(
        "transitions",
        "Transitions",
        {"returns": Returns},
        {"fit": TransitionFit},
        "sl.Returns or a fit of sl.Transitions",
        "simulated-returns",
        settings=lambda fit: model_settings(fit) | {"start": fit.chosen + 1},
    )

    def __init__(
        self,
        data: Returns | TransitionFit | PathLike | None = None,
        *,
        kind: str = "robust",
        method: str = "direct",
        zeros: Sequence[tuple[str, str]] = (),
        covariates: str | None = None,
        start: int = 1,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("Who switched?", data, seed)
        returns, saved = self.opened.data, self.opened.fit
        model = self.opened.model or Transitions(
            kind, method=method, zeros=zeros, covariates=covariates
        )
        self._base = replace(self.opened, model=model, fit=None)
        self.unit_traits = {trait_label(returns, name): name for name in numeric_traits(returns)}
        self._add_controls(whole_number("start", saved.chosen + 1 if saved else start))
        self.controls.show_only(controls)
        set_visible(self._statistic, self.controls.offers("model"))
        if views is None and not isinstance(returns, KnownReturns):
            views = [name for name in _VIEWS if name != "truth"]
        self.views.offer(_VIEWS, views)
        self.views.after_draw = self._grey_out
        self.shared_player = Player(self.runner, self._draw, _caption, noun="Iteration", speed=3)
        self._refit(saved)
        self.lay_out(self.controls.widget, self.views.tabs, self.views.page)

    @property
    def result(self) -> TransitionFit:
        """The fit at the iteration on screen."""
        return self.shared_player.current.to_fit()

    def code(self) -> str:
        """Give the Python, seed included, that reproduces what is on screen.

        Returns
        -------
        str
            Lines to run in a cell. They leave the iteration on screen in ``fit``.
        """
        if self.view.standalone:
            return self.view.code
        steps = self.analysis.call("steps", max_iterations=self.shared_player.current.number)
        fitting = f"{self.analysis.model_code}*_, step = {steps}\nfit = step.to_fit()\n"
        return (self.analysis.fit_code if self.analysis.fit else fitting) + self.view.code

    def _add_controls(self, start: int) -> None:
        controls, model, traits = self.controls, self._base.model, self.unit_traits
        controls.on_change = self._refit
        controls.choice("model", "Model", (model.kind, model.method), _MODELS)
        self._statistic = controls.place(Text(width="176px"))
        formulas = {"Nothing": ""} | _formulas(self.opened.data, traits)
        if model.covariates and model.covariates not in formulas.values():
            formulas[model.covariates] = model.covariates
        controls.choice("covariates", "Rates depend on", model.covariates or "", formulas)
        controls.number("start", "Start", start, (1, 99), width=56)
        first = next(iter(traits.values()))
        controls.choice("filter", "Filter units by", first, traits, on_change=self._change_trait)
        percentiles = widgets.IntRangeSlider(value=_EVERY_UNIT, continuous_update=False)
        controls.add("range", "Keep percentiles", percentiles, width=210)

    def _change_trait(self) -> None:
        if self.controls["range"] != _EVERY_UNIT:
            self._refit()

    def _grey_out(self) -> None:
        idle = self.controls.widgets if self.view.standalone else _IDLE.get(self.views.name, ())
        for name, widget in self.controls.widgets.items():
            widget.disabled = name in idle
        self._statistic.layout.visibility = "hidden" if "model" in idle else None

    def _refit(self, saved: TransitionFit | None = None) -> None:
        """Fit to the end at once, so that a change shows its answer; the player replays it."""
        controls, (kind, method) = self.controls, self.controls["model"]
        analysis = replace(self._base, options={"start": controls["start"]}, fit=saved).changed(
            kind=kind, method=method, covariates=controls["covariates"] or None
        )
        if controls["range"] != _EVERY_UNIT:
            analysis = _filtered(
                analysis, controls["filter"], *(p / 100 for p in controls["range"])
            )

        def steps() -> list[Any]:
            if saved is not None:
                return [SavedStep(len(saved.trace) - 1, saved)]
            return list(analysis.run("steps", max_iterations=MAX_ITERATIONS))

        def ready(_: object) -> None:
            self.analysis, kept, total = analysis, len(analysis.data), len(self.opened.data)
            units = f"{total:,} units" if kept == total else f"{kept:,} of {total:,} units"
            self.subtitle = ", ".join(filter(None, [self.opened.data.title, units]))

        self.shared_player.load(steps, ready, play=False, position=-1, label="Fitting")

    def _draw(self, step: Any) -> None:
        fit = step.to_fit()
        digits, freedom = int(fit.chi_square < 1e4), fit.degrees_of_freedom
        self._statistic.html = (
            f"<b style='font-size:1.08em'>χ² = {fit.chi_square:,.{digits}f}</b>"
            f"<div style='font-size:.92em'>{freedom:,} degrees of freedom</div>"
        )
        self.views.draw(step)


def _caption(step: Any) -> str:
    return f"Iteration {step.number:,}"


def _filtered(analysis: Analysis, trait: str, low: float, high: float) -> Analysis:
    ranks = analysis.data.traits[trait].rank(pct=True)
    return analysis.derived(
        analysis.data.select(ranks.between(low, high, inclusive="right")),
        f"ranks = returns.traits[{literal(trait)}].rank(pct=True)\n"
        f'returns = returns.select(ranks.between({low}, {high}, inclusive="right"))',
    )


def _formulas(returns: Returns, traits: dict[str, str]) -> dict[str, str]:
    """The traits that the rates can depend on, by label, as formulas."""
    usable = dict(traits)
    for name, values in returns.covariates.select_dtypes(exclude="number").items():
        if 1 < values.nunique() <= _MAX_CATEGORIES:
            usable[trait_label(returns, name)] = name
    if not usable:
        return {}
    from stvlab.inference.formulas import quoted

    return {label: quoted(name) for label, name in usable.items() if not set(name) & set("`\\")}
