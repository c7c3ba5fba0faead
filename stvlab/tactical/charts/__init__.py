"""Charts of a tactical-voting fit."""

from stvlab.plots.canvas import Plot
from stvlab.plots.kinds import chart
from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.estimates import CoefficientChart, IterationChart
from stvlab.tactical.charts.posteriors import PosteriorChart
from stvlab.tactical.charts.share import ShareChart
from stvlab.tactical.charts.sincere import SincereChart
from stvlab.tactical.guessing import answer_columns, main_covariate


@chart(TacticalFit, "coefficients")
def _coefficients(fit: TacticalFit) -> Plot:
    drawn = CoefficientChart(fit)
    drawn.draw(fit)
    caption = (
        "Each dot is a coefficient with its 95% interval, and each diamond its value in a plain "
        "conditional logit. A term to the right of zero draws votes to a party."
    )
    return Plot(drawn.figure, f"What draws a vote: {fit.model.label}", caption)


@chart(TacticalFit, "share")
def _share(fit: TacticalFit, column: str | None = None) -> Plot:
    drawn = ShareChart()
    drawn.draw(fit, column or main_covariate(fit))
    caption = (
        "The line is the share of voters whom the model takes to be tactical, with its 95% band. "
        "Any dots are groups of the survey's voters. They lie near the line if the model fits."
    )
    return Plot(drawn.figure, "Who is tactical", caption)


@chart(TacticalFit, "posterior")
def _posterior(fit: TacticalFit, column: str | None = None) -> Plot:
    drawn = PosteriorChart()
    drawn.draw(fit, column or answer_columns(fit.choices)[0])
    caption = (
        "Voters are put in bands by their posterior probability of being tactical. The left "
        "panel counts each band, and the right shows how its voters answered."
    )
    return Plot(drawn.figure, "How sure the model is", caption)


@chart(TacticalFit, "sincere")
def _sincere(fit: TacticalFit) -> Plot:
    drawn = SincereChart(fit)
    drawn.draw(fit)
    caption = (
        "Each party's share as cast, and as the model expects it had everyone voted sincerely. "
        "Beside it are the largest moves from a favourite to another party."
    )
    return Plot(drawn.figure, "The sincere result", caption)


@chart(TacticalFit, "steps")
def _steps(fit: TacticalFit) -> Plot:
    drawn = IterationChart()
    drawn.draw([fit.at(number) for number in range(fit.number + 1)])
    caption = (
        "The log-likelihood and the tactical share after each step, marked by the method that "
        "made it. Both level off as the fit converges."
    )
    return Plot(drawn.figure, f"Step by step: {fit.model.label}", caption)
