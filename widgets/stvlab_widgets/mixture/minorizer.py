"""The MM algorithm along one parameter."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from stvlab.core.errors import InputError
from stvlab.mixture import Minorizer, MixtureFit
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.charts.damping import levels_reached
from stvlab.mixture.charts.minorizer import MinorizerChart
from stvlab.plots.labels import shortened, unique_labels
from stvlab_widgets.mixture.blocs import amount
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, PlayedView, counted
from stvlab_widgets.parts.layout import set_visible
from stvlab_widgets.parts.player import FULL_SPEED

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab

_CRAWL = "It is so narrow that the steps are tiny: raise the Speed."


class Move(NamedTuple):
    fit: MixtureFit
    call: str
    parameter: str
    minorizer: Minorizer


class MinorizerView(PlayedView[Move]):
    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab, "Step", (0.5, 1, 3, 15, FULL_SPEED), 1)
        names, reached = self.ballots.candidates, levels_reached(self.ballots)
        candidates = dict(zip(unique_labels(names), names, strict=True))
        levels = {f"Level {level}": level for level in range(2, reached + 1)}
        kinds = {"A support": "support"} | ({"A damping level": "damping"} if levels else {})
        # With one bloc, damping is all that sets a model apart from Plackett-Luce.
        model = self.setting.model
        damped = bool(levels) and model.components == 1 and model.damping != "none"
        controls = self.controls
        controls.choice("kind", "Vary", "damping" if damped else "support", kinds)
        controls.choice(
            "candidate", "Candidate", self.ballots.first_preferences.idxmax(), candidates
        )
        controls.number("bloc", "In bloc", 1, 1, model.components)
        controls.choice("level", "Level", min(5, reached) if levels else None, levels)
        controls.choice("bound", "Minorizer", "mm", {"The papers'": "mm", "Newton-like": "newton"})
        controls.slider("start", "Start from", 0.9, 0.02, 0.98, 0.02, continuous_update=False)
        self._chart = MinorizerChart(HEIGHT)
        self._assemble(self.player.widget, self._chart.figure, panel_columns=1)

    def load(self, setting: Setting) -> None:
        blocs = setting.model.components - setting.model.noise
        with self.controls.silently() as widgets:
            widgets["bloc"].max = max(blocs, 1)
        chosen = {name: self.controls[name] for name in widgets}
        damped = setting.model.damping != "none"
        support = chosen["kind"] == "support" or not damped
        shown = {"kind": damped, "candidate": support, "bloc": support and blocs > 1}
        for name, visible in (shown | {"level": not support, "bound": not support}).items():
            set_visible(widgets[name], visible)
        start, progress = round(chosen["start"], 2), self.lab._progress(self._job)

        def frames() -> Iterator[Move]:
            fit = setting.finished(progress)
            if not blocs:
                raise InputError("Noise alone has nothing to estimate. Add a component.")
            if support:
                name = chosen["candidate"]
                bloc = [bloc for bloc in fit.blocs.names if bloc != NOISE][chosen["bloc"] - 1]
                steps = fit.support_minorizers(name, bloc, start=start)
                call = f"support_minorizers({name!r}, {bloc!r}, start={start})"
                parameter = f"Support for {shortened(name, 30)}" + f" in {bloc}" * (blocs > 1)
            else:
                level, bound = chosen["level"], chosen["bound"]
                steps = fit.damping_minorizers(level, start=start, damping_step=bound)
                call = f"damping_minorizers({level}, start={start}, damping_step={bound!r})"
                parameter = f"Damping at level {level}"
            return (Move(fit, call, parameter, step) for step in steps)

        self._play(setting, frames, self._frame_the_hill)

    def _frame_the_hill(self) -> None:
        self._chart.start(self.player.current.minorizer, self.player.current.parameter)

    def show(self, frame: Move) -> None:
        self._chart.draw([move.minorizer for move in self.player.seen])
        step = frame.minorizer
        if step.converged:
            self._say(
                f"At the top, after {counted(step.number, 'step')}.",
                f"At {step.value:.3f} the minorizer peaks where it touches, so MM has nowhere left "
                "to go. A real fit moves every parameter in this way at once.",
            )
        elif self.player.at_end:
            self._say(
                f"Stopped after {counted(step.number, 'step')}, short of the top.",
                "Every step went uphill, but each was tiny. A minorizer that hugs the "
                "log-likelihood more closely takes longer strides.",
            )
        else:
            summit = step.grid[step.logliks.argmax()]
            crawling = 20 * abs(step.next_value - step.value) < abs(summit - step.value) - 0.01
            self._say(
                f"Step {step.number:,}." if step.number else "Minorize, then maximize.",
                f"The minorizer touches the log-likelihood at {step.value:.4f} (●) and is nowhere "
                f"above it. Its peak (▲) is easy to find, at {step.next_value:.4f}, and moving "
                f"there must gain at least {amount(step.next_surrogate - step.loglik)}. "
                + (_CRAWL if crawling else "The other parameters are held at their estimates."),
            )

    def caption(self, frame: Move) -> str:
        return f"Step {frame.minorizer.number:,}: {frame.minorizer.value:.4f}"

    def result(self) -> MixtureFit | None:
        return self.frame and self.frame.fit

    def code(self) -> str:
        assert self.frame is not None
        return (
            f"{self.setting.finished_code}"
            f"step = list(fit.{self.frame.call})[{self.frame.minorizer.number}]"
        )
