"""Reading a fitted gate: predictions and separation."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.mixture import gating

if TYPE_CHECKING:
    from stvlab.inference.formulas import Design

_GRID_POINTS = 25
# Separation: some voters' chance of a bloc is next to nothing, and could as well be far smaller.
_NEXT_TO_NOTHING, _UNDETERMINED_LOG_ODDS = 1e-4, 15.0


class FittedGate(NamedTuple):
    design: "Design"
    coefficients: pd.DataFrame  # blocs by columns
    covariates: pd.DataFrame
    voters: Array  # for each row of the covariates

    def weights(self, coded: Array) -> Array:
        return gating.shares(coded, np.ascontiguousarray(self.coefficients))

    def predict(self, covariates: pd.DataFrame | Mapping[str, Any] | None) -> pd.DataFrame:
        design = self.design
        if covariates is None:
            return pd.DataFrame(self.weights(design.matrix), columns=self.coefficients.index)
        try:
            if isinstance(covariates, Mapping | pd.Series):
                values = dict(covariates)
                covariates = [values] if all(map(np.isscalar, values.values())) else values
            frame = pd.DataFrame(covariates)
        except (TypeError, ValueError) as error:
            raise InputError(
                "Give covariates as a table, or as a dict of values or of equally long lists."
            ) from error
        return pd.DataFrame(self.weights(design.apply(frame)), frame.index, self.coefficients.index)

    def shares_by(self, covariate: str, values: Sequence[Any] | None) -> pd.DataFrame:
        index, coded, sizes = self.electorates(covariate, values)
        shares = [sizes @ self.weights(kinds) for kinds in coded]
        return pd.DataFrame(shares, index, self.coefficients.index)

    def electorates(
        self, covariate: str, values: Sequence[Any] | None
    ) -> tuple[pd.Index, Array, Array]:
        """The values, each kind of voter coded as if it had each, and the kinds' shares."""
        design = self.design
        voters = self.covariates[list(design.variables)]
        column = voters[one_of("gating covariate", covariate, design.variables)]
        if values is None:
            values = list(column.drop_duplicates().sort_values())
            if pd.api.types.is_numeric_dtype(column) and len(values) > _GRID_POINTS:
                values = list(np.linspace(values[0], values[-1], _GRID_POINTS))
        others = voters.assign(**{covariate: 0})
        kinds = (
            others.groupby(list(design.variables), observed=True, sort=False).ngroup().to_numpy()
        )
        examples = np.unique(kinds, return_index=True)[1]
        sizes = np.bincount(kinds, self.voters) / self.voters.sum()
        frame = others.iloc[np.tile(examples, len(values))].reset_index(drop=True)
        frame[covariate] = pd.Series(values).repeat(len(examples)).to_numpy()
        coded = design.apply(frame).reshape(len(values), len(examples), -1)
        return pd.Index(values, name=covariate), coded, sizes

    def separated_terms(self) -> Iterator[tuple[str, str]]:
        """Each bloc that some covariates rule out altogether, with the column most to blame."""
        design, table = self.design, self.coefficients.to_numpy()
        weights, voters = self.weights(design.matrix), self.voters
        if weights.min() > _NEXT_TO_NOTHING:
            return
        rows = gating.Gate(design.matrix, voters).design
        for k, name in enumerate(self.coefficients.index):
            share = weights[:, k]
            if share.min() > _NEXT_TO_NOTHING or share @ voters < 0.5:
                continue
            information = (rows.T * (voters * share * (1 - share))) @ rows
            covariance = np.linalg.inv(information + 1e-9 * np.eye(len(information)))
            errors = np.sqrt(np.abs((rows @ covariance * rows).sum(axis=1)))
            if (errors[share <= _NEXT_TO_NOTHING] > _UNDETERMINED_LOG_ODDS).any():
                contrast = table[k] - np.median(np.delete(table, k, axis=0), axis=0)
                yield (
                    name,
                    design.columns[np.argmax(np.abs(contrast) * np.ptp(design.matrix, axis=0))],
                )
