"""TacticalLab: from Bayes' rule for one voter to the mixture fitted to a survey."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from stvlab.core.arguments import checked_seed, one_of, whole_number
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike
from stvlab.core.jobs import Cancellation
from stvlab.core.markup import plural
from stvlab.tactical import Choices, Tactical, TacticalFit
from stvlab.tactical.charts.voter_types import first_share
from stvlab.tactical.guessing import answer_columns, guessed_model, share_columns
from stvlab.tactical.problem import without_blanks
from stvlab_widgets.parts import (
    Analysis,
    ModelLab,
    Opens,
    Player,
    Text,
    View,
    column,
    set_visible,
)
from stvlab_widgets.tactical.fit_view import FitView
from stvlab_widgets.tactical.gap_view import GapView
from stvlab_widgets.tactical.reasons_view import ReasonsView
from stvlab_widgets.tactical.sincere_view import SincereView
from stvlab_widgets.tactical.viability import GIVEN, NOBODY, RULES, first_rule, under_rule
from stvlab_widgets.tactical.voter_view import VoterView

_VIEWS: dict[str, type[View]] = {
    "voter": VoterView,
    "fit": FitView,
    "gap": GapView,
    "reasons": ReasonsView,
    "sincere": SincereView,
}
# A drop-down shows nothing for the value None, so these stand in for it.
_CONSTANT, _EM_ALONE = "1", -1
_MIXINGS = {"Nothing": _CONSTANT, "The gap": "gap", "The gap and the margin": "gap + margin"}
_PLAIN = ("All: nobody is tactical", "", "")
_NO_RACE = (
    "To look for tactical voters, give the survey a true/false column 'viable' or a column "
    "'share' of district results, or give the lab a model=."
)


class TacticalLab(ModelLab):
    """Find who voted tactically, from Bayes' rule for one voter to a fit of a whole survey.

    Parameters
    ----------
    data : Choices, TacticalFit or path, optional
        A survey, or a fit or its file. By default, the simulated survey. A fit is shown as it is,
        unless ``model``, ``rule``, ``em_steps`` or another ``seed`` asks for a new one.
    model : Tactical, optional
        By default, every numeric column that describes the alternatives, a party identification,
        and party constants if they alter the share, with a tactical type where the survey has
        a column ``viable`` or one of district shares.
    rule : str, optional
        "top-1", "top-2", "top-3", "over-10" or "over-25", applied to a column with "share" in its
        name. By default, the model's own column says who is viable.
    em_steps : int or None, default 5
        How many EM steps come before Newton's method takes over. None uses EM alone.
    seed : int, default 0
        The seed of the fit.
    controls : sequence of str, optional
        Which to show, of "rule", "race", "mixing", "em_steps" and "compare". By default, all.
    views : sequence of str, optional
        Which tabs to show, of "voter", "fit", "gap", "reasons" and "sincere". Without "fit" there
        is no player, and the other views show the finished fit.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, or the model cannot be fitted to the survey.

    References
    ----------
    .. [1] Elff, M. (2014). Separating tactical from sincere voting: a finite-mixture
       discrete-choice modelling approach to disentangling voting calculi. University of Konstanz.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> lab = sw.TacticalLab(views=["fit"])
    >>> lab.player.step()
    >>> lab.result.method
    'EM'
    """

    opens = Opens(
        "tactical",
        "Tactical voting",
        {"choices": Choices},
        {"fit": TacticalFit},
        "sl.Choices or a fit of sl.Tactical",
        "simulated-survey",
        settings=lambda fit: {},
    )

    def __init__(
        self,
        data: Choices | TacticalFit | PathLike | None = None,
        *,
        model: Tactical | None = None,
        rule: str | None = None,
        em_steps: int | None = 5,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("Tactical voting", data, seed)
        if model is not None and not isinstance(model, Tactical):
            raise InputError(f"model must be an sl.Tactical, not {model!r}.")
        choices = self.opened.data
        self._base = self.opened.changed(
            model or self.opened.model or guessed_model(choices),
            checked_seed(seed) if "seed" in self.given else None,
        )
        saved = self._base.fit if rule is None and "em_steps" not in self.given else None
        self.subtitle = f"{choices.title or 'Survey'}, {len(choices.voters):,} voters"
        self.story = Text(kind="story")
        # The share and the BIC of each finished fit, by its rule, race and mixing.
        self.tried: dict[tuple[str, ...], tuple[float, float]] = {}
        self._add_controls(rule, em_steps)
        self.controls.show_only(controls)
        self.shared_player = player = Player(
            self.runner, self._draw, _caption, speeds=(1, 3, 10, 30), speed=3
        )
        self.views.offer(_VIEWS, views, first="fit" if saved else "")
        self.views.after_draw, self._stepwise = self._narrate, "fit" in self.views.names
        set_visible(player.widget, self._stepwise)
        self._of_the_fit = column(self.controls.widget, player.widget, self.story)
        if "gap" in self.views.names and self._base.model.types:
            self.tried[_PLAIN] = (0.0, Cancellation(quiet=True).run(self._plain_bic))
        self._load(saved, finished=not self._stepwise)
        # The tabs come first, so that they stay put when the one voter's controls take over.
        self.lay_out(self.views.tabs, self._of_the_fit, self.views.page)

    @property
    def result(self) -> TacticalFit:
        """The fit on screen, as far as it has been played."""
        return self.shared_player.current

    def code(self) -> str:
        """Give the Python that reproduces what is on screen.

        Returns
        -------
        str
            Lines to run in a cell, which leave the step on screen in ``fit``.
        """
        analysis, number = self.analysis, self.result.number
        if self.view.standalone:
            return self.view.code
        if analysis.fit is not None:
            return analysis.fit_code + f"fit = fit.at({number})" * (self.result is not analysis.fit)
        steps = analysis.call("steps")
        return f"{analysis.model_code}fit = next(fit for fit in {steps} if fit.number == {number})"

    def _plain_bic(self) -> float:
        model, choices = self._base.model, self.opened.data
        if set(model.types.values()) <= set(choices.frame):
            choices = without_blanks(model, choices)  # the same voters, so that BICs compare
        return Tactical(model.formula).fit(choices).bic

    def _add_controls(self, rule: str | None, em_steps: int | None) -> None:
        choices, model = self._base.data, self._base.model
        races = share_columns(choices)
        own_rule = first_rule(choices, model, races)
        rules = {label: name for name, (label, _) in RULES.items() if races}
        if own_rule not in RULES:
            own = "As the survey has it" if own_rule == GIVEN else _PLAIN[0]
            rules = {own: own_rule} | rules
        rule = own_rule if rule is None else one_of("rule", rule, rules.values())
        mixings: dict[str, Any] = {
            label: formula
            for label, formula in _MIXINGS.items()
            if races or set(formula.split(" + ")) <= {_CONSTANT, *choices.frame}
        }
        if (mixing := model.mixing or _CONSTANT) not in mixings.values():
            mixings["The model's own terms"] = mixing
        method = _EM_ALONE if em_steps is None else whole_number("em_steps", em_steps, least=0)
        counts = [*sorted({0, 1, 5, 20, max(method, 0)}), _EM_ALONE]
        methods = {_method_label(count): count for count in counts}
        answers = {
            "The vote" if name == choices.chosen else _spoken(name): name
            for name in answer_columns(choices)
        }

        sources = {_spoken(name): name for name in races} or {"No shares": ""}
        self.controls.on_change, choice = self._refit, partial(self.controls.choice, width=185)
        choice("rule", "Viable parties", rule, rules)
        choice("race", "Judged by", next(iter(sources.values())), sources)
        choice("mixing", "Being tactical depends on", mixing, mixings)
        choice("em_steps", "Method", method, methods)
        first = next(iter(answers.values()))
        choice("compare", "Compare posteriors with", first, answers, on_change=self._redraw)

    @property
    def _options(self) -> dict[str, int | None]:
        method = self.controls["em_steps"]
        return {"em_steps": None if method == _EM_ALONE else method}

    def _refit(self) -> None:
        """A finished fit stays finished, unless the point of the change is to watch the steps."""
        watching = self.views.name == "fit" and self._options != self.analysis.options
        self._load(None, finished=not self._stepwise or (self.result.finished and not watching))

    def _load(self, saved: TacticalFit | None, *, finished: bool) -> None:
        chosen = [self.controls.widgets[name] for name in ("rule", "race", "mixing")]
        (rule, race, mixing), words = [w.value for w in chosen], [w.label for w in chosen]
        words[1] *= rule in RULES
        base = replace(self._base, options=self._options, fit=saved)

        def work() -> Analysis:
            return (
                base
                if saved
                else under_rule(base, rule, race, None if mixing == _CONSTANT else mixing)
            )

        def steps(analysis: Analysis) -> Iterable[TacticalFit]:
            if saved is not None:
                return [saved.at(number) for number in range(saved.number + 1)]
            fits = _with_intervals(analysis.run("steps"))
            return list(fits) if finished else fits

        def ready(analysis: Analysis) -> None:
            self.analysis, self._words = analysis, _PLAIN if rule == NOBODY else tuple(words)
            chosen[1].disabled, chosen[2].disabled = rule not in RULES, rule == NOBODY

        position = -1 if finished or saved else 0
        self.shared_player.load(work, ready, steps=steps, position=position, label="Fitting")

    def _redraw(self) -> None:
        self.shared_player.redraw()

    def _draw(self, fit: TacticalFit) -> None:
        if fit.finished:
            self.tried.pop(self._words, None)
            self.tried[self._words] = (first_share(fit), fit.bic)
        self.views.draw(fit)

    def _narrate(self) -> None:
        view, fit = self.views.current, self.result
        set_visible(self._of_the_fit, not view.standalone)
        self.controls.show({"compare": self.views.name == "reasons"})
        if view.standalone:
            return
        sentences = [view.sentence(fit)]
        if not fit.finished and self.views.name != "fit":
            sentences.insert(0, "The fit is not finished: press Play.")
        if not fit.model.types and len(self.controls.widgets["rule"].options) == 1:
            sentences.append(_NO_RACE)
        view.say("", " ".join(sentences), fit.notes)


def _with_intervals(steps: Iterator[TacticalFit]) -> Iterator[TacticalFit]:
    """An interval at the boundary and the notes take refits, so make them off the main thread."""
    for fit in steps:
        if fit.finished:
            _ = fit.share_intervals(), fit.notes
        yield fit


def _caption(fit: TacticalFit) -> str:
    return f"Step {fit.number}: {'finished' if fit.finished else fit.method}"


def _method_label(em_steps: int) -> str:
    if em_steps in (0, _EM_ALONE):
        return "Newton alone" if em_steps == 0 else "EM alone"
    return f"{plural(em_steps, 'EM step')}, then Newton"


def _spoken(name: str) -> str:
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]
