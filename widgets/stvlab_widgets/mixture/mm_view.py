"""The MM algorithm along one parameter."""

from collections.abc import Iterator
from typing import Any

import ipywidgets as widgets

from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.core.source import call
from stvlab.mixture import Minorizer, MixtureFit
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.charts.damping import levels_reached
from stvlab.mixture.charts.minorizer import MinorizerChart
from stvlab.plots.labels import shortened, unique_labels
from stvlab_widgets.mixture.shared import HEIGHT, SLOW, amount, assemble
from stvlab_widgets.mixture.two_fits import FinishedView

_CRAWL = "It is so narrow that the steps are tiny: raise the Speed."
_BOUNDS = {"Gormley and Murphy's": "mm", "Newton-like": "newton"}


class MMView(FinishedView):
    label = "MM"

    def build(self) -> widgets.Widget:
        self.add_player(_caption, **SLOW | {"noun": "Step"})
        ballots, model, controls = self.analysis.data, self.analysis.model, self.controls
        names, reached = ballots.candidates, levels_reached(ballots)
        candidates = dict(zip(unique_labels(names), names, strict=True))
        levels = {f"Level {level}": level for level in range(2, reached + 1)}
        kinds = {"A support": "support"} | ({"A damping level": "damping"} if levels else {})
        # With one bloc, damping is all that sets a model apart from Plackett-Luce.
        damped = bool(levels) and model.components == 1 and model.damping != "none"
        controls.choice("kind", "Vary", "damping" if damped else "support", kinds)
        controls.choice("candidate", "Candidate", ballots.first_preferences.idxmax(), candidates)
        controls.number("bloc", "In bloc", 1, (1, model.components))
        controls.choice("level", "Level", min(5, reached) if levels else None, levels)
        controls.choice("bound", "Minorizer", "mm", _BOUNDS)
        controls.slider("start", "Start from", 0.9, (0.02, 0.98, 0.02), continuous_update=False)
        self._chart = MinorizerChart(HEIGHT)
        return assemble(self, self._chart.figure, 1)

    def load(self) -> None:
        analysis, controls = self.lab.analysis, self.controls
        blocs, damped = (
            analysis.model.components - analysis.model.noise,
            analysis.model.damping != "none",
        )
        with controls.silently():
            controls.widgets["bloc"].max = max(blocs, 1)
        chosen = {name: controls[name] for name in controls.widgets}
        support = chosen["kind"] == "support" or not damped
        controls.show({"kind": damped, "candidate": support, "bloc": support and blocs > 1})
        controls.show({"level": not support, "bound": not support})
        start, progress = round(chosen["start"], 2), self.runner.progress(self.job)

        def work() -> tuple[Iterator[Minorizer], MixtureFit, str, str]:
            fit = self.lab.fits.of(analysis, progress)
            if not blocs:
                raise InputError("Noise alone has nothing to estimate. Add a component.")
            if support:
                name = chosen["candidate"]
                bloc = [bloc for bloc in fit.blocs.names if bloc != NOISE][chosen["bloc"] - 1]
                steps = fit.support_minorizers(name, bloc, start=start)
                code = call("fit.support_minorizers", name, bloc, start=start)
                words = f"Support for {shortened(name, 30)}" + f" in {bloc}" * (blocs > 1)
                return steps, fit, code, words
            level, options = chosen["level"], {"start": start, "damping_step": chosen["bound"]}
            code = call("fit.damping_minorizers", level, **options)
            return fit.damping_minorizers(level, **options), fit, code, f"Damping at level {level}"

        def ready(made: Any) -> None:
            _, self.fit, self._steps_code, parameter = made
            self._chart.start(self.player.current, parameter)

        self.play(work, ready, steps=lambda made: made[0])

    def draw(self, step: Minorizer) -> None:
        self._chart.draw(self.player.seen)
        code = f"step = list({self._steps_code})[{step.number}]"
        self.reproduce(self.lab.fits.code(self.analysis) + code, step=step)
        if step.converged:
            self.say(
                f"At the top, after {plural(step.number, 'step')}.",
                f"At {step.value:.3f} the minorizer peaks where it touches, so MM has nowhere left "
                "to go. A real fit moves every parameter in this way at once.",
                self.doubts(self.fit),
            )
        elif self.player.at_end:
            self.say(
                f"Stopped after {plural(step.number, 'step')}, short of the top.",
                "Every step went uphill, but each was tiny. A minorizer that hugs the "
                "log-likelihood more closely takes longer strides.",
            )
        else:
            summit = step.grid[step.logliks.argmax()]
            crawling = 20 * abs(step.next_value - step.value) < abs(summit - step.value) - 0.01
            self.say(
                f"Step {step.number:,}." if step.number else "Minorize, then maximize.",
                f"The minorizer touches the log-likelihood at {step.value:.4f} (●) and is nowhere "
                f"above it. Its peak (▲) is easy to find, at {step.next_value:.4f}, and moving "
                f"there must gain at least {amount(step.next_surrogate - step.loglik)}. "
                + (_CRAWL if crawling else "The other parameters are held at their estimates."),
            )


def _caption(step: Minorizer) -> str:
    return f"Step {step.number:,}: {step.value:.4f}"
