"""TacticalLab: from Bayes' rule for one voter to the mixture fitted to a survey."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from stvlab.core.arguments import checked_seed, one_of, whole_number
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike
from stvlab.tactical import Choices, Tactical, TacticalFit
from stvlab.tactical.charts.style import first_share
from stvlab.tactical.guessing import answer_columns, guessed_model, share_columns
from stvlab_widgets.opening import fit_line, opened
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab, data_line
from stvlab_widgets.parts.layout import Text, column, set_visible
from stvlab_widgets.parts.player import Player
from stvlab_widgets.parts.views import Views
from stvlab_widgets.tactical.fit_view import FitView
from stvlab_widgets.tactical.gap_view import Description, GapView
from stvlab_widgets.tactical.reasons_view import ReasonsView
from stvlab_widgets.tactical.settings import GIVEN, NOBODY, RULES, Settings, first_rule, model_call
from stvlab_widgets.tactical.sincere_view import SincereView
from stvlab_widgets.tactical.voter_view import VoterView

# A drop-down shows nothing for the value None, so these stand in for it.
_CONSTANT, _EM_ALONE = "1", -1
_MIXINGS = {"Nothing": _CONSTANT, "The gap": "gap", "The gap and the margin": "gap + margin"}
_PLAIN = ("All: nobody is tactical", "", "")
_NO_RACE = (
    "To look for tactical voters, give the survey a true/false column 'viable' or a column "
    "'share' of district results, or give the lab a model=."
)


class TacticalLab(Lab):
    """Who voted tactically?

    Parameters
    ----------
    data
        A survey, a fit, or the path of a saved fit. By default, the simulated survey.
    model
        By default, every numeric column that describes the alternatives, with a tactical type
        where the survey has a column ``viable`` or one of district shares.
    rule
        "top-1", "top-2", "top-3", "over-10" or "over-25", applied to a column with "share" in its
        name. By default, the model's own column says who is viable.
    controls
        Among "rule", "race", "mixing", "em_steps" and "compare".
    views
        Among "voter", "fit", "gap", "reasons" and "sincere". Without "fit" there is no player,
        and the other views show the finished fit.
    """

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
        kinds, described = Choices | TacticalFit, "sl.Choices or a fit of sl.Tactical"
        given = opened(TacticalLab, data, kinds, described, "simulated-survey")
        saved = given if isinstance(given, TacticalFit) else None
        self._choices: Choices = saved.choices if saved else given
        if model is not None and not isinstance(model, Tactical):
            raise InputError(f"model must be an sl.Tactical, not {model!r}.")
        self._model = model or (saved.model if saved else guessed_model(self._choices))
        self._seed = checked_seed(seed)
        self._opened = saved if model is None and rule is None else None
        self._fit_line = fit_line(data)
        super().__init__("Tactical voting")

        self.story = Text(kind="story")
        self._tried: dict[Description, tuple[float, float]] = {}
        self.controls = self._make_controls(rule, em_steps)
        self.controls.show_only(controls)
        self.player: Player[TacticalFit] = Player(
            self, self._draw, _caption, speeds=(1, 3, 10, 30), speed=3
        )
        self.views = Views(
            self,
            {
                "voter": ("One voter", lambda: VoterView(self)),
                "fit": ("The fit", lambda: FitView(self, lambda: self.player.seen)),
                "gap": ("Share and gap", lambda: GapView(self, self._tried)),
                "reasons": ("Reasons", lambda: ReasonsView(self, lambda: self.controls["compare"])),
                "sincere": ("If all were sincere", lambda: SincereView(self, self.result)),
            },
            views,
        )
        shown = [name for _, name in self.views.tabs.options]
        self._stepwise = "fit" in shown
        set_visible(self.player.widget, self._stepwise)
        self._comparing = self.controls.widgets["compare"].layout.display != "none"
        # The tabs come first, so that they stay put when the one voter's controls take over.
        tabs, stack = self.views.widget.children
        self._of_the_fit = column(self.controls.widget, self.player.widget, self.story)
        self.views.widget.children = (tabs, self._of_the_fit, stack)
        tell = self._guard(self._tell, quietly=True)
        tabs.observe(lambda _: tell(), "value")

        if "gap" in shown and self._model.types:
            plain = Tactical(self._model.formula)
            self._background("plain", lambda: plain.fit(self._choices), self._record_plain, "")
        self._load(self._opened, finished=not self._stepwise)
        if self._opened and self._stepwise:
            self.views.tabs.value = "fit"
        self._lay_out(self.views.widget)

    @property
    def result(self) -> TacticalFit:
        """The fit on screen, as far as it has been played."""
        return self.player.current

    def code(self) -> str:
        view, fit, settings = self.views.built.get(self.views.name), self.result, self._settings
        if isinstance(view, VoterView):
            return view.code()
        if self._opened is not None:
            rewind = "" if fit is self._opened else f"fit = fit.at({fit.number})"
            return self._fit_line + rewind
        return (
            f"{data_line('choices', self._choices)}{settings.race_line()}"
            f"model = {model_call(fit.model)}\n"
            f"fit = model.fit(choices, em_steps={settings.em_steps}, seed={self._seed})"
            + ("" if fit.settled else f".at({fit.number})")
        )

    def _make_controls(self, rule: str | None, em_steps: int | None) -> Controls:
        choices, model = self._choices, self._model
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

        made = Controls(self, self._refit)
        made.choice("rule", "Viable parties", rule, rules)
        sources: dict[str, Any] = {_spoken(name): name for name in races} or {"No shares": ""}
        made.choice("race", "Judged by", next(iter(sources.values())), sources)
        made.choice("mixing", "Being tactical depends on", mixing, mixings)
        made.choice("em_steps", "Method", method, methods)
        made.choice(
            "compare", "Compare posteriors with", next(iter(answers.values())), answers,
            lambda: self.player.redraw(),
        )  # fmt: skip
        for widget in made.widgets.values():
            widget.layout.width = "185px"
        return made

    def _refit(self) -> None:
        """A finished fit stays finished, unless the point of the change is to watch the climb."""
        watching = self.views.name == "fit" and self._selected().em_steps != self._settings.em_steps
        finished = not self._stepwise or (self.result.settled and not watching)
        self._load(None, finished=finished)

    def _selected(self) -> Settings:
        mixing, method = self.controls["mixing"], self.controls["em_steps"]
        return Settings(
            self.controls["rule"],
            self.controls["race"],
            None if mixing == _CONSTANT else mixing,
            None if method == _EM_ALONE else method,
        )

    def _load(self, saved: TacticalFit | None, *, finished: bool) -> None:
        settings = self._selected()
        description = self._describe(settings)

        def steps() -> Iterable[TacticalFit]:
            if saved is not None:
                return [saved.at(number) for number in range(saved.number + 1)]
            model, choices = settings.model(self._model), settings.choices(self._choices)
            climb = _with_intervals(
                model.steps(choices, seed=self._seed, em_steps=settings.em_steps)
            )
            return list(climb) if finished else climb

        def ready() -> None:
            self._settings, self._description, self._opened = settings, description, saved
            self.controls.widgets["race"].disabled = settings.rule not in RULES
            self.controls.widgets["mixing"].disabled = settings.rule == NOBODY

        position = 10**9 if finished or saved else 0
        self.player.load(steps, on_ready=ready, position=position, label="Fitting")

    def _describe(self, settings: Settings) -> Description:
        rule, race, mixing = (self.controls.widgets[n].label for n in ("rule", "race", "mixing"))
        if settings.rule == NOBODY:
            return _PLAIN
        return rule, race if settings.rule in RULES else "", mixing

    def _record_plain(self, fit: TacticalFit) -> None:
        self._tried[_PLAIN] = (0.0, fit.bic)

    def _draw(self, fit: TacticalFit) -> None:
        if fit.settled:
            self._tried.pop(self._description, None)
            self._tried[self._description] = (first_share(fit), fit.bic)
        self.views.draw(fit)
        self._tell()

    def _tell(self) -> None:
        view: Any = self.views.built.get(self.views.name)
        alone, fit = isinstance(view, VoterView), self.result
        set_visible(self._of_the_fit, not alone)
        comparing = self._comparing and self.views.name == "reasons"
        set_visible(self.controls.widgets["compare"], comparing)
        survey = f"{self._choices.title or 'Survey'}, {len(self._choices.voters):,} voters"
        self._set_subtitle("One made-up voter" if alone else survey)
        if alone or view is None:
            return
        sentences = [view.story(fit), *fit.notes]
        if not fit.settled and self.views.name != "fit":
            sentences.insert(0, "The fit is not finished: press Play.")
        if not fit.model.types and len(self.controls.widgets["rule"].options) == 1:
            sentences.append(_NO_RACE)
        self.story.text = " ".join(sentences)


def _with_intervals(steps: Iterator[TacticalFit]) -> Iterator[TacticalFit]:
    """An interval at the boundary is slow to find, so find it here, off the main thread."""
    for fit in steps:
        if fit.settled:
            fit.share_intervals()
        yield fit


def _caption(fit: TacticalFit) -> str:
    return f"Step {fit.number}: {'finished' if fit.settled else fit.method}"


def _method_label(em_steps: int) -> str:
    if em_steps in (0, _EM_ALONE):
        return "Newton alone" if em_steps == 0 else "EM alone"
    return f"{em_steps} EM step{'s' * (em_steps != 1)}, then Newton"


def _spoken(name: str) -> str:
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]
