"""What a fitted mixture says of itself when it is shown."""

from typing import TYPE_CHECKING

from stvlab.core.results import Summary
from stvlab.inference.optimisation import distinct_optima
from stvlab.mixture import notes
from stvlab.mixture.blocs import bloc_tables

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

_MAX_WORTHS_SHOWN = 500


def summary_of(fit: "MixtureFit") -> Summary:
    ballots, starts = fit.ballots, fit.runs
    state = "Converged" if fit.converged else "Not converged"
    progress = f"{state} after {len(fit.trace) - 1:,} iterations."
    identified = not any(note.startswith(notes.NOT_IDENTIFIED) for note in fit.notes)
    if not identified:
        progress = f"Stopped after {len(fit.trace) - 1:,} iterations, at one of many answers."
    elif len(starts) > 1:
        optima = distinct_optima([run.objective for run in starts])
        alike = next(len(group) for group in optima if fit.chosen in group)
        progress += f" {alike} of {len(starts)} starts reached this optimum."
    lines = [
        f"{ballots.total:,} ballots, {len(ballots.candidates)} candidates, "
        f"{fit.parameters:,} parameters.",
        *_weighting_lines(fit),
        f"Log-likelihood {fit.loglik:,.2f}; BIC {fit.bic:,.1f} (smaller is better).",
        progress,
        *(fit.notes or notes.vanishing_supports(fit)),
    ]
    tables = bloc_tables(fit.blocs)
    if fit.model.components == 1:
        del tables["Weights"]
        if (
            fit.model.unranked == "absent"
            and not fit.model.noise
            and len(ballots.candidates) <= _MAX_WORTHS_SHOWN
        ):
            worths = fit.log_worths().drop(columns="standard_error")
            worths.insert(0, "support", fit.support.iloc[0])
            tables["Support"] = worths.sort_values("log_worth", ascending=False)
    elif fit.model.gating is not None:
        tables[f"Log odds against {fit.blocs.names[0]}"] = fit.coefficients.iloc[1:].T
    title = f"{fit.model.label}: {ballots.title}" if ballots.title else fit.model.label
    return Summary(title, lines, tables)


def _weighting_lines(fit: "MixtureFit") -> list[str]:
    if fit.weighting is None:
        return []
    source = "the weights given" if fit.weighting.column is None else repr(fit.weighting.column)
    return [
        f"Weighted by {source}, to an effective sample size of {fit.effective_size:,.0f}. "
        "Fit with weights=False to count every ballot alike."
    ]
