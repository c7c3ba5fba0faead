"""The Choices type."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.results import Result, Summary
from stvlab.tactical import races, wide
from stvlab.tactical.columns import numbers
from stvlab.tactical.occasions import Occasions, group, label_of


@dataclass(frozen=True, eq=False, repr=False)
class Choices(Result):
    """A survey of votes, with a row for each voter and each alternative open to them.

    Parameters
    ----------
    voter, alternative
        The columns that say who is choosing, and among what.
    chosen
        A column that is true (or 1) in the chosen row, or that names the chosen alternative.
    weight
        A column with a weight for each voter.
    ballot
        Where each voter casts more than one vote, the column that tells the ballots apart.
    """

    frame: pd.DataFrame
    _: KW_ONLY
    voter: str
    alternative: str
    chosen: str
    weight: str | None = None
    ballot: str | None = None
    title: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "frame", _checked_copy(self.frame))
        _ = self._chosen_rows, self._weights  # so that a bad table is refused at once

    @classmethod
    def from_wide(
        cls,
        frame: pd.DataFrame,
        *,
        chosen: str | Mapping[str, str],
        voter: str | None = None,
        alternatives: Sequence[str] | None = None,
        available: str | Mapping[str, str] | None = None,
        weight: str | None = None,
        title: str = "",
    ) -> "Choices":
        """From a row for each voter, with columns such as ``feeling_Con`` and ``feeling_Lab``.

        Parameters
        ----------
        chosen
            The column that names the vote, or one for each ballot, as in
            ``{"district": "first_vote", "list": "second_vote"}``.
        alternatives
            Their names, if the votes and the columns' endings do not give them.
        available
            The stem of true/false columns such as ``stood_Con``, or a stem for each ballot. An
            alternative is also unavailable to a voter for whom all its columns are blank.
        """
        long = wide.lengthen(_checked_copy(frame), chosen, voter, alternatives, available)
        return cls(
            long,
            voter=voter or wide.VOTER,
            alternative=wide.ALTERNATIVE,
            chosen=wide.chosen_column(chosen),
            weight=weight,
            ballot=wide.BALLOT if isinstance(chosen, Mapping) else None,
            title=title,
        )

    @classmethod
    def read(
        cls, source: Any, *, sheet: str | None = None, encoding: str | None = None, **columns: Any
    ) -> "Choices":
        """Read a CSV or xlsx file: long if ``alternative=`` is given, and otherwise wide.

        ``columns`` are the arguments of `Choices` or of `from_wide`.
        """
        from stvlab.tactical.reading import read_choices

        return read_choices(source, sheet, encoding, columns)

    @property
    def alternatives(self) -> tuple[str, ...]:
        return self._occasions.alternatives

    @property
    def voters(self) -> pd.Index:
        return self._occasions.index.get_level_values(0).unique()

    @property
    def votes(self) -> pd.Series:
        """Each voter's choice."""
        occasions = self._occasions
        names = np.array(self.alternatives, object)[occasions.alternative[self._chosen_rows]]
        return pd.Series(names, occasions.index, name="vote")

    def by_voter(self, column: str) -> pd.Series:
        """A column that describes voters, with one value for each."""
        return self._occasions.one_each(self.frame, column)

    def assign(self, **columns: Any) -> "Choices":
        """A copy with columns added or replaced, as in `pandas.DataFrame.assign`."""
        return replace(self, frame=self.frame.assign(**columns))

    def with_chosen(self, chosen: str) -> "Choices":
        """The same voters, with another column taken as their choice."""
        return replace(self, chosen=chosen)

    def with_race(
        self,
        shares: str | pd.DataFrame,
        *,
        district: str | None = None,
        top: int | None = None,
        threshold: float | None = None,
    ) -> "Choices":
        """A copy with the columns ``viable``, ``gap`` and ``margin`` of each voter's race.

        Parameters
        ----------
        shares
            A column of each alternative's expected share. Or a table of districts x parties, which
            is matched on the column ``district`` and also gives the column ``share``.
        top, threshold
            The rule of `stvlab.tactical.viable`: the top two, by default.
        """
        occasions = self._occasions
        if isinstance(shares, str):
            results = pd.DataFrame(
                occasions.spread(numbers(self.frame, shares)[occasions.order], np.nan),
                occasions.index,
            )
            rows, parties = occasions.occasion, occasions.alternative
        else:
            results = races.as_shares(shares)
            if district is None:
                raise InputError("Name the survey's column of districts, with district=.")
            rows = _matched("district", self.by_voter(district), results.index)[occasions.occasion]
            parties = _matched("party", self.alternatives, results.columns)[occasions.alternative]
        rows, parties = occasions.ungrouped(rows), occasions.ungrouped(parties)
        added = {name: column.to_numpy()[rows] for name, column in races.gaps(results).items()}
        rule = races.viable(results, top=top, threshold=threshold)
        added["viable"] = rule.to_numpy()[rows, parties]
        if not isinstance(shares, str):
            added["share"] = np.nan_to_num(results.to_numpy()[rows, parties])
        return self.assign(**added)

    @cached_property
    def _occasions(self) -> Occasions:
        return group(self)

    @cached_property
    def _chosen_rows(self) -> Array:
        return self._occasions.chosen_rows(self.frame, self.chosen)

    @cached_property
    def _weights(self) -> Array:
        return self._occasions.weights(self.frame, self.weight)

    def _summary(self) -> Summary:
        occasions = self._occasions
        sizes = np.diff(occasions.offsets)
        size = f"{sizes.min()}" if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
        lines = [f"{len(self.voters):,} voters, each choosing among {size} alternatives."]
        if occasions.ballots:
            lines.append(f"Ballots: {listed(occasions.ballots)}.")
        lines.append(f"Columns: {', '.join(self.frame.columns)}.")
        lines += self.frame.attrs.get("notes", ())
        keys = pd.Index([name.casefold().rstrip(".") for name in self.alternatives])
        if keys.has_duplicates:
            alike = np.array(self.alternatives)[keys.duplicated(keep=False)]
            lines.append(
                f"These count as different alternatives: {listed(alike)}. Check their spelling."
            )
        picked = occasions.alternative[self._chosen_rows]
        size_of_field = len(self.alternatives)
        table = pd.DataFrame(
            {
                "offered": np.bincount(occasions.alternative),
                "chosen": np.bincount(picked, minlength=size_of_field),
                "share": np.bincount(picked, self._weights, size_of_field) / self._weights.sum(),
            },
            index=self.alternatives,
        )
        return Summary(self.title or "Choices", lines, {"Votes": table})


def _checked_copy(frame: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Choices needs a pandas DataFrame, not a {type(frame).__name__}. "
            "To open a file, use Choices.read(path, ...)."
        )
    if frame.empty:
        raise InputError("The table has no voters. Give it at least one.")
    copy = frame.copy().rename(columns=str)
    if len(repeated := copy.columns[copy.columns.duplicated()]):
        raise InputError(f"Two columns are named {listed(repeated)}. Rename one of them.")
    return copy


def _matched(kind: str, wanted: Any, known: pd.Index) -> Array:
    """The position in ``known`` of each wanted name."""
    labels = pd.Index([label_of(name) for name in known])
    if labels.has_duplicates:
        twice = listed(labels[labels.duplicated()].unique())
        raise InputError(f"The results list the {kind} {twice} twice. Keep one of each.")
    names = pd.Index([label_of(name) for name in wanted])
    positions = labels.get_indexer(names)
    if (positions < 0).any():
        raise InputError(
            f"The results have no {kind} {listed(names[positions < 0].unique())}. "
            "Spell each name the same way in the survey and in the results."
        )
    return np.asarray(positions)
