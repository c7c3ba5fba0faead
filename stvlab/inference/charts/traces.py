"""The log-likelihood traces of any fit by maximum likelihood."""

from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.plots.canvas import Plot
from stvlab.plots.kinds import chart
from stvlab.plots.trace import ZOOM_CAPTION, LoglikChart


@chart(LikelihoodFit, "trace")
def _trace(fit: LikelihoodFit) -> Plot:
    title = f"The climb: {fit.model.label}"
    drawn = LoglikChart(title, whole=True)
    drawn.draw_run(fit.trace.to_numpy(), word="Ends at")
    caption = (
        "The log-likelihood after each iteration, which levels off as the fit converges. In a "
        "long run, the first and largest gains lie below the frame."
    )
    return Plot(drawn.figure, title, f"{caption} {ZOOM_CAPTION}")


@chart(LikelihoodFit, "starts")
def _starts(fit: LikelihoodFit) -> Plot:
    title = f"The starts: {fit.model.label}"
    drawn = LoglikChart(title, name="starts", whole=True)
    traces, converged = zip(*((run.trace, run.converged) for run in fit.runs), strict=True)
    drawn.draw_starts(traces, converged, fit.chosen, int(fit.starts.index[0]))
    caption = (
        "The log-likelihood from each start, with this fit's line drawn thick and a tick for "
        "those that converged. Lines that level off at different heights found different optima."
    )
    return Plot(drawn.figure, title, f"{caption} {ZOOM_CAPTION}")
