"""A survey's rows grouped into occasions of choice: one for each voter and ballot."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.columns import truth_values, where
from stvlab.tables.matching import match_parties
from stvlab.tactical.columns import column_of, label_of, numbers

if TYPE_CHECKING:
    from stvlab.tactical.choices import Choices


@dataclass(frozen=True, eq=False)
class Occasions:
    """Arrays by row are in *grouped* order, in which each occasion's rows lie together."""

    index: pd.Index  # the voter, or the voter and the ballot, of each occasion
    alternatives: tuple[str, ...]
    ballots: tuple[str, ...]  # empty when there is only the one
    order: Array  # by row: its position in the frame
    occasion: Array  # by row
    alternative: Array  # by row
    offsets: Array  # (occasions + 1,) where each one's rows begin
    voter: Array  # by occasion, numbered from 0
    ballot: Array  # by occasion, numbered from 0
    chosen: Array = field(default_factory=lambda: np.empty(0, int))  # by occasion: its chosen row
    weights: Array = field(default_factory=lambda: np.empty(0))  # by occasion

    @property
    def voter_weights(self) -> Array:
        return np.asarray(np.bincount(self.voter, self.weights) / np.bincount(self.voter))

    def __len__(self) -> int:
        return len(self.index)

    def total(self, values: Array) -> Array:
        """Add up values by row within each occasion."""
        return np.add.reduceat(values, self.offsets[:-1], axis=0)

    def centred(self, matrix: Array) -> Array:
        """Take off each occasion's mean, as only differences between alternatives matter."""
        # Taking off the first row beforehand makes a column that never differs exactly zero.
        matrix = matrix - matrix[self.offsets[:-1]][self.occasion]
        means = self.total(matrix) / np.diff(self.offsets)[:, None]
        return np.asarray(matrix - means[self.occasion])

    def tabulated(self, values: Array, absent: float = 0.0) -> Array:
        """Lay values by row out as occasions x alternatives."""
        table = np.full((len(self), len(self.alternatives)), absent)
        table[self.occasion, self.alternative] = values
        return table

    def ungrouped(self, values: Array) -> Array:
        """Put values by row back in the frame's order."""
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored

    def named(self, which: Array) -> str:
        """The occasions marked true, for a message."""
        labels = self.index[which]
        names = [f"{label[0]} ({label[1]})" for label in labels] if self.ballots else labels
        return f"{'Voter' if len(labels) == 1 else 'Voters'} {listed(names)}"

    def differs(self, column: pd.Series) -> Array:
        """By occasion: whether its rows hold more than one value."""
        codes = pd.factorize(column)[0][self.order]
        return self.total(codes != codes[self.offsets[:-1]][self.occasion]) > 0

    def one_each(self, frame: pd.DataFrame, name: str) -> pd.Series:
        """A column that describes voters, not alternatives, with one value for each occasion."""
        column = column_of(frame, name)
        if (differs := self.differs(column)).any():
            raise InputError(
                f"{self.named(differs)}: the column {name!r} differs between one voter's rows. "
                "Here it must describe the voter or their district, so give each voter one value."
            )
        return column.iloc[self.order[self.offsets[:-1]]].set_axis(self.index)

    def voters(self, which: Array) -> pd.Index:
        return self.index[which].get_level_values(0)

    def numbered(self, column: pd.Series) -> Array:
        """The number of the alternative that each cell names, however it is spelt, or -1."""
        codes, values = pd.factorize(column)
        labels = [label_of(value) for value in values]
        found = match_parties(labels, self.alternatives)
        number = {alternative: i for i, alternative in enumerate(self.alternatives)}
        return np.array([*(number.get(found.get(label, ""), -1) for label in labels), -1])[codes]

    def picked(self, frame: pd.DataFrame, name: str, *, strict: bool = True) -> Array:
        """By row: whether a column marks it or names it."""
        column = column_of(frame, name)
        marks = truth_values(column)[self.order]
        picked = marks == 1
        if (marks == -2).any() or (self.total(picked) != 1).any():
            named = self.numbered(column)
            # Alternatives may be called 0 and 1, so marks and names are told apart by their use.
            alike = 1 - self.differs(column).mean()
            if (named >= 0).any() and (alike > 0.9 or (marks == -2).mean() > 0.5):
                picked = named[self.order] == self.alternative
                if (unknown := (named < 0) & column.notna().to_numpy()).any() and strict:
                    row = int(np.argmax(unknown))
                    raise InputError(
                        f"{self.named(self.total(unknown[self.order]) > 0)} chose none of their "
                        f"alternatives: {where(frame, row)} has {str(column.iloc[row])!r} in the "
                        f"column {name!r}. Write one of {listed(self.alternatives)}, or leave "
                        "those voters out."
                    )
            elif (marks == -2).any():
                row = int(self.order[marks == -2].min())
                raise InputError(
                    f"The column {name!r} should mark the chosen row (true or 1) or name the "
                    f"chosen alternative, but {where(frame, row)} holds "
                    f"{str(column.iloc[row])!r}. The alternatives are {listed(self.alternatives)}."
                )
        return np.asarray(picked)

    def chosen_rows(self, frame: pd.DataFrame, name: str) -> Array:
        times = self.total(picked := self.picked(frame, name))
        for wrong, fault, remedy in (
            (times == 0, "chose none of their alternatives", "Mark a choice, or leave them out"),
            (times > 1, "chose more than one alternative", "Mark exactly one"),
        ):
            if wrong.any():
                first = where(frame, int(self.order[self.offsets[np.argmax(wrong)]]))
                raise InputError(
                    f"{self.named(wrong)} {fault} in the column {name!r} (see {first}). {remedy}."
                )
        return np.flatnonzero(picked)

    def weights_in(self, frame: pd.DataFrame, name: str | None) -> Array:
        if name is None:
            return np.ones(len(self))
        values = numbers(frame, name)
        weights = self.one_each(pd.DataFrame({name: values}), name).to_numpy(float, copy=True)
        if not weights.any():
            raise InputError(f"Every weight in {name!r} is zero. Give some voters a weight.")
        return weights


def group(choices: "Choices") -> Occasions:
    frame = choices.frame
    rows = group_rows(frame, choices.voter, choices.alternative, choices.ballot)
    chosen = rows.chosen_rows(frame, choices.chosen)
    return replace(rows, chosen=chosen, weights=rows.weights_in(frame, choices.weight))


def group_rows(frame: pd.DataFrame, who: str, among: str, paper: str | None) -> Occasions:
    """Occasions from the columns of voters, alternatives and ballots, with no choices as yet."""
    voter, voters = _codes(frame, who)
    alternative, alternatives = _names(frame, among)
    ballot, ballots = (voter * 0, ()) if paper is None else _names(frame, paper)
    occasion = pd.factorize(voter * max(len(ballots), 1) + ballot)[0]
    order = np.argsort(occasion, kind="stable")
    offsets = np.concatenate([[0], np.cumsum(np.bincount(occasion))])
    first = order[offsets[:-1]]
    index = pd.Index(voters[voter[first]], name=who)
    if ballots:
        index = pd.MultiIndex.from_arrays(
            [index, np.array(ballots, object)[ballot[first]]], names=[who, paper]
        )
    if (repeated := pd.Index(occasion * len(alternatives) + alternative).duplicated()).any():
        row = int(np.argmax(repeated))
        raise InputError(
            f"Voter {str(voters[voter[row]])!r} has {alternatives[alternative[row]]!r} twice "
            f"({where(frame, row)}). Give each voter one row for each alternative, or name the "
            "column that tells two ballots apart with ballot=."
        )
    return Occasions(
        index, alternatives, ballots, order, occasion[order], alternative[order], offsets,
        voter[first], ballot[first],
    )  # fmt: skip


def _codes(frame: pd.DataFrame, name: str) -> tuple[Array, pd.Index]:
    codes, values = pd.factorize(column_of(frame, name))
    if (codes < 0).any():
        row = int(np.argmax(codes < 0))
        raise InputError(f"The column {name!r} is blank in {where(frame, row)}. Fill it in.")
    return codes, values


def _names(frame: pd.DataFrame, name: str) -> tuple[Array, tuple[str, ...]]:
    codes, values = _codes(frame, name)
    merged, names = pd.factorize(np.array([label_of(value) for value in values], object))
    return merged[codes], tuple(names)
