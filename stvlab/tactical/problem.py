"""A model's formulas applied to a survey: the arrays to fit, and the names of the parameters."""

import re
from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.columns import where
from stvlab.tactical import tidying
from stvlab.tactical.choices import Choices
from stvlab.tactical.columns import flags, refuse_spoilt_numbers
from stvlab.tactical.likelihood import Evaluation, Likelihood

if TYPE_CHECKING:
    from stvlab.inference.formulas import Design
    from stvlab.tactical.model import Tactical

SINCERE, CHOICE = "sincere", "choice"


def mixing_formulas(model: "Tactical") -> dict[str, str]:
    given = model.mixing
    return {t: (given.get(t) if isinstance(given, Mapping) else given) or "1" for t in model.types}


def independent_columns(matrix: Array) -> list[int]:
    """The columns that earlier ones do not determine."""
    norms = np.linalg.norm(matrix, axis=0)
    triangle = np.asarray(np.linalg.qr(matrix / np.where(norms > 0, norms, 1), mode="r"))
    basis = triangle[:, :0]
    kept: list[int] = []
    for number, column in enumerate(triangle.T):
        if (size := np.linalg.norm(rest := column - basis @ (basis.T @ column))) > 1e-9:
            basis, kept = np.column_stack([basis, rest / size]), [*kept, number]
    return kept


class Problem:
    """Fitting happens on whitened columns, so that no unit of measurement affects it.

    A *point* is in those coordinates, and ``basis @ point`` gives the coefficients that users see.
    ``like`` codes new voters as an earlier problem coded its own.
    """

    def __init__(self, model: "Tactical", choices: Choices, like: "Problem | None" = None) -> None:
        if not isinstance(choices, Choices):
            raise InputError(
                f"Tactical needs sl.Choices, not a {type(choices).__name__}. Try "
                'sl.Choices(frame, voter="id", alternative="party", chosen="voted").'
            )
        formulas = [model.formula, *mixing_formulas(model).values()]
        choices = without_blanks(model, choices)
        self.model, self.choices, self.occasions = model, choices, choices.occasions
        self.types = (SINCERE, *model.types)
        self.on_ballot = self._ballots_of_types(model)
        for name in _columns_in(formulas, choices, categories=False):
            refuse_spoilt_numbers(choices.frame, name)
        formulas[0], self._table = _with_identifications(model.formula, choices)
        self.designs: list[Design] = like.designs if like else self._new_designs(formulas)
        blocks = [self._terms(like is None)]
        blocks += [self._covariates(kind, like is None) for kind in range(1, len(self.types))]
        self.index = pd.MultiIndex.from_tuples(
            [
                (part, column)
                for part, design in zip((CHOICE, *model.types), self.designs, strict=True)
                for column in design.columns
            ],
            names=["part", "term"],
        )
        # The block of each parameter: 0 for the choice, and otherwise the number of its type.
        self.part = np.repeat(range(len(blocks)), [block.shape[1] for block in blocks])
        considered, available = self._consideration(model)
        if like is None:
            self._require_distinct(considered, available)
        self.basis: Array = like.basis if like else self._whitening(blocks, available)
        p = blocks[0].shape[1]
        self.likelihood = Likelihood(
            blocks[0] @ self.basis[:p, :p],
            self.occasions.offsets,
            self.occasions.chosen,
            considered,
            np.hstack([np.empty((len(available), 0)), *blocks[1:]]) @ self.basis[p:, p:],
            self.part[p:].astype(np.int64),
            available,
            self.occasions.weights,
        )
        self._latest: Evaluation | None = None
        self._grids: dict[tuple[int, str], tuple[Array, Array, Array, Array]] = {}

    def at(self, point: Array) -> Evaluation:
        """The latest evaluation is kept here, not on fits, as a player holds hundreds of those."""
        latest = self._latest
        if latest is None or not np.array_equal(latest.point, point):
            latest = self._latest = self.likelihood.at(point)
        return latest

    def grid(self, kind: int, column: str) -> tuple[Array, Array, Array, Array]:
        """Values across a column's range, and a sample of voters given each value in turn.

        Returns the values, then the sample's covariates, available types and weights.
        """
        if (kind, column) not in self._grids:
            likelihood, frame = self.likelihood, self.choices.frame
            voters = np.flatnonzero(
                self.on_ballot[self.occasions.ballot, kind] & (likelihood.weights > 0)
            )
            seen = self.choices.by_voter(column).to_numpy(float)[voters]
            values = np.unique(seen[np.isfinite(seen)])
            if len(values) > 12:
                values = np.linspace(values[0], values[-1], 41)
            sample = voters[:: -(-len(voters) // 200)]
            repeated = np.tile(sample, len(values))
            table = frame.iloc[self._first_rows[repeated]].reset_index(drop=True)
            table[column] = np.repeat(values, len(sample))
            blocks = [
                self._coded_where(self.on_ballot[self.occasions.ballot[repeated], h], h, table)
                for h in range(1, len(self.types))
            ]
            mixing = self.part > 0
            covariates = np.hstack(blocks) @ self.basis[np.ix_(mixing, mixing)]
            self._grids[kind, column] = (
                values, covariates, likelihood.available[repeated], likelihood.weights[sample],
            )  # fmt: skip
        return self._grids[kind, column]

    @property
    def _first_rows(self) -> Array:
        return np.asarray(self.occasions.order[self.occasions.offsets[:-1]])

    def _ballots_of_types(self, model: "Tactical") -> Array:
        """``(ballots, types)`` whether each type occurs on each ballot."""
        ballots = self.occasions.ballots
        if model.ballots and not ballots:
            raise InputError(
                "The model gives its types ballots, but the voters cast only one. "
                "Name the column of ballots with Choices(..., ballot=)."
            )
        on_ballot = np.ones((max(len(ballots), 1), len(self.types)), bool)
        for name, ballot in model.ballots.items():
            on_ballot[:, self.types.index(name)] = np.equal(
                ballots, one_of("ballot", ballot, ballots)
            )
        return on_ballot

    def _new_designs(self, formulas: list[str]) -> list["Design"]:
        from stvlab.inference.formulas import Design

        frame, designs = self.choices.frame, []
        for kind, formula in enumerate(formulas):
            rows = self._first_rows[self.on_ballot[self.occasions.ballot, kind]]
            try:
                design = Design(
                    formula, frame.iloc[rows] if kind else self._table, intercept=kind > 0
                )
            except InputError as error:
                raise self._with_voter(error, rows if kind else np.arange(len(frame))) from error
            if not design.columns:
                raise InputError(f"The formula {formula!r} has no terms. Name a column in it.")
            designs.append(design)
        self._set_baselines(designs[0])
        return designs

    def _set_baselines(self, design: "Design") -> None:
        """In ``party:age``, only differences between parties count, so the first is the base."""
        crossed = [own for term, own in design.terms.items() if ":" in term and len(own) > 1]
        if crossed:
            centred = self.occasions.centred(design.matrix[self.occasions.order])
            # Later columns of such a term go first, so that the redundant ones are its earliest.
            later = [number for own in crossed for number in reversed(own)]
            order = [*(n for n in range(len(design.columns)) if n not in later), *later]
            kept = [order[n] for n in independent_columns(centred[:, order])]
            design.drop(
                [n for own in crossed if set(own) & set(kept) for n in own if n not in kept]
            )

    def _with_voter(self, error: InputError, rows: Array) -> InputError:
        """Restate a complaint about missing values in terms of voters."""
        frame = self.choices.frame
        for name in frame.columns:
            if str(error).startswith(f"The column {name!r} is missing"):
                blank = rows[frame[name].isna().to_numpy()[rows]]
                voters = frame[self.choices.voter].iloc[blank].unique()
                return InputError(
                    f"The column {name!r} is blank for the voter{'s' * (len(voters) > 1)} "
                    f"{listed(voters)}, first in {where(frame, int(blank[0]))}. Fill those cells "
                    "in, or leave those voters out."
                )
        return error

    def _terms(self, own: bool) -> Array:
        design, occasions = self.designs[0], self.occasions
        matrix = (design.matrix if own else design.apply(self._table))[occasions.order]
        return occasions.centred(matrix)

    def _covariates(self, kind: int, own: bool) -> Array:
        design, occurs = self.designs[kind], self.on_ballot[self.occasions.ballot, kind]
        for name in design.variables:
            self.choices.by_voter(name)
        if not own:
            return self._coded_where(occurs, kind, self.choices.frame.iloc[self._first_rows])
        block = np.zeros((len(occurs), len(design.columns)))
        block[occurs] = design.matrix
        return block

    def _coded_where(self, occurs: Array, kind: int, table: pd.DataFrame) -> Array:
        block = np.zeros((len(occurs), len(self.designs[kind].columns)))
        if occurs.any():
            block[occurs] = self.designs[kind].apply(table[occurs])
        return block

    def _consideration(self, model: "Tactical") -> tuple[Array, Array]:
        occasions = self.occasions
        considered = np.zeros((len(occasions.order), len(self.types)), bool)
        considered[:, 0] = True
        for kind, column in enumerate(model.types.values(), start=1):
            rows = self.on_ballot[occasions.ballot, kind][occasions.occasion]
            frame = self.choices.frame
            marks = frame[[one_of("column", column, frame.columns)]]
            if not rows.all():
                # Cells on a ballot where the type does not occur may be left blank.
                marks = marks.astype(object).where(occasions.ungrouped(rows)[:, None], False)
            considered[:, kind] = flags(marks, column)[occasions.order]
        return considered, occasions.total(considered) > 0

    def _require_distinct(self, considered: Array, available: Array) -> None:
        for kind, name in enumerate(self.types):
            if not available[self.occasions.weights > 0, kind].any():
                raise InputError(
                    f"The type {name!r} considers no alternative at all. "
                    "Its column must be true for those that it chooses among."
                )
        for one, other in combinations(range(len(self.types)), 2):
            both = (available[:, one] & available[:, other])[self.occasions.occasion]
            if both.any() and (considered[both, one] == considered[both, other]).all():
                raise InputError(
                    f"The types {self.types[one]!r} and {self.types[other]!r} consider the same "
                    "alternatives for every voter, so no vote can tell them apart. Use a stricter "
                    "rule of viability, or leave one type out."
                )

    def _whitening(self, blocks: list[Array], available: Array) -> Array:
        basis, counted = np.zeros((len(self.part),) * 2), self.occasions.weights > 0
        for kind, (design, block) in enumerate(zip(self.designs, blocks, strict=True)):
            used = block[counted & available[:, kind] if kind else counted[self.occasions.occasion]]
            triangle = np.asarray(np.linalg.qr(used, mode="r"))
            for name, column in zip(design.columns, triangle.T, strict=True):
                if kind == 0 and not column.any():
                    raise InputError(
                        f"The term {name!r} is the same for all of a voter's alternatives, so it "
                        "cannot explain a choice among them. Leave it out, or interact it with "
                        "a column that differs between alternatives."
                    )
            design.require_independent(triangle)
            own = self.part == kind
            basis[np.ix_(own, own)] = np.linalg.inv(triangle) * np.sqrt(len(used))
        return basis


def _columns_in(formulas: list[str], choices: Choices, *, categories: bool = True) -> list[str]:
    """The columns that formulas read, with or without those that C() marks as categories."""
    pattern = ("" if categories else r"C\([^)]*\)|") + r"`([^`]*)`|([\w.]+)"
    found = [quoted or bare for text in formulas for quoted, bare in re.findall(pattern, str(text))]
    return [name for name in dict.fromkeys(found) if name in choices.frame.columns]


def without_blanks(model: "Tactical", choices: Choices) -> Choices:
    if choices.strict:
        return choices
    choices = tidying.completed(choices, _columns_in([model.formula], choices))
    for name, formula in mixing_formulas(model).items():
        occasions, rows, column = choices.occasions, None, model.types[name]
        if (ballot := model.ballots.get(name)) in occasions.ballots:
            on_ballot = occasions.ballot == occasions.ballots.index(ballot)
            rows = occasions.ungrouped(on_ballot[occasions.occasion])
        choices = tidying.completed(choices, _columns_in([formula], choices), rows, sets=column)
    return choices


def _with_identifications(formula: str, choices: Choices) -> tuple[str, pd.DataFrame]:
    """As a term, a column that names a party for each voter marks that party's row."""
    occasions, marks = choices.occasions, {}
    for name in _columns_in([formula], choices):
        own, party = (f"`?{re.escape(each)}`?" for each in (name, choices.alternative))
        alone = re.search(rf"(^|[+~])\s*{own}\s*(\+|$)", formula)
        compared = re.search(rf"I\(\s*({own}\s*==\s*{party}|{party}\s*==\s*{own})\s*\)", formula)
        if (alone or compared) and tidying.names_alternatives(choices, name):
            term = compared[0].replace("`", "") if compared else name
            formula = formula.replace(compared[0], f"`{term}`") if compared else formula
            marks[term] = occasions.numbered(choices.frame[name]) == occasions.ungrouped(
                occasions.alternative
            )
    return formula, choices.frame.assign(**marks) if marks else choices.frame
