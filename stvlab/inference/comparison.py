"""Fitting several models to the same data, and ranking them."""

import inspect
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed, one_of, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, run_jobs
from stvlab.core.results import Result, Summary

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot

# In order of preference as the default.
CRITERIA = {
    "bic": "BIC",
    "dic": "DIC",
    "aic": "AIC",
    "icl": "ICL",
    "pritchard": "Pritchard's criterion",
    "cv_loglik": "Cross-validated log-likelihood",
}
LARGER_IS_BETTER = {"cv_loglik"}
_MAX_FOLDS = 1_000


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """A table of criteria that keeps its fits. ``comparison["bic"]`` is a column of the table.

    Attributes
    ----------
    fits : tuple
        A fit for each model, in the order given.
    """

    fits: tuple[Any, ...]
    cv_logliks: tuple[float, ...] | None = None

    @property
    def table(self) -> pd.DataFrame:
        """A row for each model, in the order given."""
        table = pd.DataFrame([fit.criteria for fit in self.fits], index=self._labels())
        if self.cv_logliks is not None:
            table["cv_loglik"] = self.cv_logliks
        table["converged"] = [fit.converged for fit in self.fits]
        return table

    def best(self, criterion: str | None = None) -> Any:
        """Give the fit that a criterion prefers.

        Parameters
        ----------
        criterion : str, optional
            A criterion in `table`. By default BIC, or DIC for sampled models.

        Returns
        -------
        fit
            One of `fits`.

        Raises
        ------
        InputError
            If some model lacks that criterion.
        """
        criterion = self._criterion(criterion)
        sign = -1 if criterion in LARGER_IS_BETTER else 1
        return self.fits[int(np.nanargmin(sign * self[criterion].to_numpy(float)))]

    def plot(self, criterion: str | None = None) -> "Plot":
        """Chart a criterion across the models.

        Parameters
        ----------
        criterion : str, optional
            A criterion in `table`. By default BIC, or DIC for sampled models.

        Returns
        -------
        Plot
            It shows itself in a notebook.

        Raises
        ------
        InputError
            If some model lacks that criterion.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "criterion", criterion=self._criterion(criterion))

    def __getitem__(self, column: str) -> pd.Series:
        table = self.table
        return table[one_of("column", column, table.columns)]

    def __len__(self) -> int:
        return len(self.fits)

    def _available(self) -> list[str]:
        table = self.table
        return [name for name in CRITERIA if name in table and table[name].notna().all()]

    def _criterion(self, criterion: str | None) -> str:
        available = self._available()
        if not available:
            raise InputError("These models share no criterion. Compare models of one kind.")
        return available[0] if criterion is None else one_of("criterion", criterion, available)

    def _labels(self) -> pd.Index:
        seen: Counter[str] = Counter()
        labels = []
        for label in (fit.model.label for fit in self.fits):
            seen[label] += 1
            labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
        return pd.Index(labels, name="model")

    def _summary(self) -> Summary:
        lines = [
            f"{CRITERIA[name]} ({'larger' if name in LARGER_IS_BETTER else 'smaller'} is better) "
            f"prefers {self.best(name).model.label}."
            for name in self._available()
        ]
        return Summary("Model comparison", lines, {"Criteria": self.table})


def compare(
    models: Iterable[Any],
    data: Any,
    *,
    folds: int | None = None,
    seed: int = 0,
    progress: Progress = True,
    **options: Any,
) -> Comparison:
    """Fit several models to the same data, side by side, and rank them.

    Parameters
    ----------
    models : iterable
        Such as ``sl.Mixture.grid(5)``.
    data : Ballots, Returns or Choices
        What the models' ``fit`` takes.
    folds : int, optional
        For mixtures, also cross-validate: hold out each of this many random parts of the
        ballots in turn, and add up their log-likelihoods under a fit to the rest.
    seed : int, default 0
        The seed of every fit, and of the folds.
    progress : bool or callable, default True
        Whether to show a bar, or a function to call with ``(done, total)``.
    **options
        Passed to each model's ``fit``, such as ``starts``, ``weights`` or ``draws``. With 2,000
        or more distinct rankings, mixtures have ``accelerate="quasi-newton"`` by default.

    Returns
    -------
    Comparison
        The table of criteria, and the fits.

    Raises
    ------
    InputError
        If a model does not take the data or an option, or cannot be cross-validated.

    References
    ----------
    Schwarz, G. (1978). Estimating the dimension of a model. *Annals of Statistics*, 6, 461-464.

    Examples
    --------
    >>> poll = sl.datasets.load("simulated-poll")
    >>> sl.compare([sl.Mixture(1), sl.Mixture(2)], poll, starts=2).best().model.label
    'K = 2 Plackett-Luce'
    """
    listed = list(models) if isinstance(models, Iterable) else []
    if not listed or not all(hasattr(model, "fit") for model in listed):
        raise InputError("compare needs a list of models, such as [sl.Mixture(1), sl.Mixture(2)].")
    for model in listed:
        if folds is not None and not getattr(model, "_scores_new_ballots", False):
            raise InputError(f"{type(model).__name__} cannot be cross-validated. Leave folds out.")
        accepted = list(inspect.signature(model.fit).parameters)[1:]
        for name in options:
            one_of(f"option of {type(model).__name__}.fit", name, accepted)
    options |= {"seed": checked_seed(seed), "progress": False}

    for model in listed:
        data = model._usable(data) if hasattr(model, "_usable") else data
    splits = [None, *([] if folds is None else _folds(data, folds, seed))]
    jobs = [(model, split) for model in listed for split in splits]
    done = run_jobs(
        partial(_fit_or_score, data, options), jobs, progress=progress, label="Comparing"
    )
    by_model = [done[start : start + len(splits)] for start in range(0, len(done), len(splits))]
    scores = None if folds is None else tuple(sum(scores) for _, *scores in by_model)
    return Comparison(tuple(fit for fit, *_ in by_model), scores)


def _folds(ballots: Any, folds: int, seed: int) -> list[Array]:
    """For each fold, how many of each row's ballots it holds out."""
    if not isinstance(ballots, Ballots):
        raise InputError("folds applies to ballots only. Leave it out for other data.")
    folds = whole_number("folds", folds, least=2, most=min(ballots.total, _MAX_FOLDS))
    rng = np.random.default_rng(seed)
    left, splits = ballots.counts, []
    for parts_left in range(folds, 0, -1):
        held = rng.multivariate_hypergeometric(left, int(left.sum()) // parts_left)
        splits.append(held)
        left = left - held
    return splits


def _fit_or_score(data: Any, options: Mapping[str, Any], job: tuple[Any, Array | None]) -> Any:
    model, held = job
    if hasattr(model, "_comparing_options"):
        options = {**model._comparing_options(data), **options}
    if held is None:
        return model.fit(data, **options)

    def weights_of(counts: Array) -> dict[str, Any]:
        """Weights given row by row must follow their rows into a fold."""
        if "weights" not in options:
            return {}
        weights = options["weights"]
        by_row = np.shape(weights) == counts.shape
        return {"weights": np.asarray(weights)[counts > 0] if by_row else weights}

    kept = data.counts - held
    fit = model.fit(data.with_counts(kept), **{**options, **weights_of(kept)})
    return float(fit.score(data.with_counts(held), **weights_of(held)))
