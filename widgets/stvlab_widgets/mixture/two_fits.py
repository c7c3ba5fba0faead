"""Keeping a played start apart from the finished fit, which can lie on another hill."""

from stvlab.inference.optimisation import SAME_OPTIMUM
from stvlab.mixture import MixtureFit, MixtureStep
from stvlab_widgets.mixture.fitting import Played
from stvlab_widgets.mixture.shared import amount, cautions
from stvlab_widgets.parts import View


class FinishedView(View):
    """A tab that works on the lab's finished fit."""

    def key(self) -> object:
        return self.lab.analysis, self.lab.fits.played(self.lab.analysis)

    @property
    def origin(self) -> str:
        """Where its fit comes from, to go in a chart's title."""
        return _origin(self)

    def doubts(self, fit: MixtureFit) -> list[str]:
        """The fit's own cautions, and one if another tab has played to a different fit."""
        played = self.lab.fits.played(self.analysis) if fit.model == self.analysis.model else ()
        apart = [
            f"This is not the fit that “{run.tab}” showed. Start {run.start} ended there "
            f"{_gap(run, fit)} this one ({self.origin}), so their blocs need not match."
            for run in played
            if abs(run.loglik - fit.loglik) > SAME_OPTIMUM
        ]
        return [*apart[:1], *cautions(fit)]


def doubts_at_the_end(view: View, step: MixtureStep, start: int) -> list[str]:
    """Note where a played start ended, and give its cautions."""
    fits, own = view.lab.fits, cautions(step.to_fit())
    fits.note(view.analysis, run := Played(view.label, start, step.loglik))
    finished = fits.at_hand(view.analysis)
    if finished is None or abs(run.loglik - finished.loglik) <= SAME_OPTIMUM:
        return own
    return [
        f"This is not the lab's finished fit ({_origin(view)}). Start {start} has ended "
        f"{_gap(run, finished)} that, so their blocs need not match.",
        *own,
    ]


def _origin(view: View) -> str:
    fit = view.lab.fits.at_hand(view.analysis)
    starts = len(fit.runs) if fit else view.lab.fits.starts
    if fit and fit.loglik < fit.starts["loglik"].max() - SAME_OPTIMUM:
        return f"start {fit.start} of {starts}"
    return f"best of {starts} starts" if starts > 1 else "from one start"


def _gap(run: Played, fit: MixtureFit) -> str:
    side = "below" if run.loglik < fit.loglik else "above"
    return f"{amount(run.loglik - fit.loglik)} units of log-likelihood {side}"
