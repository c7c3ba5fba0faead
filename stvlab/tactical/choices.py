"""The Choices type."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.core.recipes import Recorded, recorded
from stvlab.core.results import Result, Summary
from stvlab.tables.columns import look_alikes
from stvlab.tactical import districts, races, tidying, wide
from stvlab.tactical.occasions import Occasions, group


@dataclass(frozen=True, eq=False, repr=False)
class Choices(Result, Recorded):
    """A survey of votes, with a row for each voter and each alternative open to them.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table, which is copied. For a row for each voter, see `from_wide`; for a file, `read`.
    voter, alternative : str
        The columns that say who is choosing, and among what.
    chosen : str
        A column that is true (or 1) in the chosen row, or that names the chosen alternative.
    weight : str, optional
        A column with a weight for each voter.
    ballot : str, optional
        Where each voter casts more than one vote, the column that tells the ballots apart.
    title : str, optional
        A name for summaries and charts.
    notes : sequence of str, optional
        What has been done to the data. The summary shows them, and so does a fit.
    strict : bool, default False
        By default, spellings that differ by case or spacing are merged, and rows of totals and
        voters with no vote are left out, as are blanks when a model is fitted; ``notes`` counts
        them. True takes the table exactly as it is, and refuses those.

    Raises
    ------
    InputError
        If a column is missing, or a voter has two choices or a repeated alternative.

    References
    ----------
    Elff, M. (2014). *Separating Tactical from Sincere Voting*.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = pd.DataFrame({"id": [1, 1, 2, 2], "party": list("ABAB"), "voted": [1, 0, 0, 1]})
    >>> sl.Choices(rows, voter="id", alternative="party", chosen="voted").votes.to_dict()
    {1: 'A', 2: 'B'}
    """

    frame: pd.DataFrame
    _: KW_ONLY
    voter: str
    alternative: str
    chosen: str
    weight: str | None = None
    ballot: str | None = None
    title: str = ""
    notes: tuple[str, ...] = ()
    strict: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "frame", _checked_copy(self.frame))
        if not isinstance(self.notes, tuple | list):
            raise InputError(f"notes must be a list of sentences, not {self.notes!r}.")
        frame, notes = (self.frame, []) if self.strict else tidying.tidied(self)
        object.__setattr__(self, "frame", frame)
        object.__setattr__(self, "notes", tuple(dict.fromkeys(map(str, [*self.notes, *notes]))))
        _ = self.occasions  # so that a bad table is refused at once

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
        """Take a table with a row for each voter, and columns such as ``feeling_Con``.

        Parameters
        ----------
        frame : pandas.DataFrame
            The table. A column that describes an alternative ends or starts with its name.
        chosen : str or dict of str
            The column that names the vote, or one for each ballot, as in
            ``{"district": "first_vote", "list": "second_vote"}``.
        voter : str, optional
            The column that names the voters. By default they are numbered from 1.
        alternatives : sequence of str, optional
            Their names, if the votes and the columns' endings do not give them.
        available : str or dict of str, optional
            The stem of true/false columns such as ``stood_Con``, or a stem for each ballot. An
            alternative is also unavailable to a voter for whom all its columns are blank.
        weight : str, optional
            A column with a weight for each voter.
        title : str, optional
            A name for summaries and charts.

        Returns
        -------
        Choices
            Its ``frame`` is long, with a column ``alternative`` and one for each stem.

        Raises
        ------
        InputError
            If no column is named after an alternative, or a voter has two rows.
        """
        notes: list[str] = []
        long = wide.lengthen(_checked_copy(frame), chosen, voter, alternatives, available, notes)
        return cls(
            long,
            voter=voter or wide.VOTER,
            alternative=wide.ALTERNATIVE,
            chosen=wide.chosen_column(chosen),
            weight=weight,
            ballot=wide.BALLOT if isinstance(chosen, Mapping) else None,
            title=title,
            notes=tuple(notes),
        )

    @classmethod
    @recorded("Choices.read")
    def read(
        cls, source: Any, *, sheet: str | None = None, encoding: str | None = None, **columns: Any
    ) -> "Choices":
        """Read a survey from a file: long if ``alternative=`` is given, and otherwise wide.

        Parameters
        ----------
        source : str, path-like or file
            A text table or a workbook, which may be gzipped or zipped.
        sheet : str, optional
            The workbook's sheet.
        encoding : str, optional
            The text's encoding, if it is misjudged.
        **columns : dict
            The arguments of `Choices` or of `from_wide`.

        Returns
        -------
        Choices
            The survey. Its ``notes`` say what was done to the file.

        Raises
        ------
        InputError
            If the file cannot be read, or its columns are not named. The message gives the line.
        """
        from stvlab.tactical.reading import read_choices

        return read_choices(source, sheet, encoding, columns)

    @property
    def alternatives(self) -> tuple[str, ...]:
        """Their names, in the order in which they first appear."""
        return self.occasions.alternatives

    @property
    def voters(self) -> pd.Index:
        """Their labels, in the order in which they first appear."""
        return self.occasions.index.get_level_values(0).unique()

    @property
    def votes(self) -> pd.Series:
        """Each voter's choice."""
        occasions = self.occasions
        names = np.array(self.alternatives, object)[occasions.alternative[self.occasions.chosen]]
        return pd.Series(names, occasions.index, name="vote")

    def by_voter(self, column: str) -> pd.Series:
        """Give a column that describes voters, with one value for each.

        Parameters
        ----------
        column : str
            The column's name.

        Returns
        -------
        pandas.Series
            Indexed by voter, and with two ballots by ballot too.

        Raises
        ------
        InputError
            If the column differs between one voter's rows.
        """
        return self.occasions.one_each(self.frame, column)

    def assign(self, **columns: Any) -> "Choices":
        """Add or replace columns.

        Parameters
        ----------
        **columns : dict
            Values or functions of the table, as in `pandas.DataFrame.assign`.

        Returns
        -------
        Choices
            A copy with those columns.

        Raises
        ------
        InputError
            If the table is then no longer a survey.
        """
        return replace(self, frame=self.frame.assign(**columns))

    def with_chosen(self, chosen: str) -> "Choices":
        """Take another column as the voters' choice, such as their stated preference.

        Parameters
        ----------
        chosen : str
            A column that marks or names one alternative for each voter.

        Returns
        -------
        Choices
            A copy with that choice.

        Raises
        ------
        InputError
            If the column does not give each voter one of their alternatives.
        """
        return replace(self, chosen=chosen)

    def complete(self, *columns: str) -> "Choices":
        """Leave out the blanks of some columns, so that several models fit the same voters.

        Parameters
        ----------
        *columns : str
            An alternative with a blank in any of them is left out, and so is a voter who chose it.
            A blank party identification is read as none.

        Returns
        -------
        Choices
            Its ``notes`` count what was left out.

        Raises
        ------
        InputError
            If a column is unknown, or no voter would be left.
        """
        return tidying.completed(self, columns)

    def with_race(
        self,
        shares: str | pd.DataFrame,
        *,
        district: str | None = None,
        top: int | None = None,
        threshold: float | None = None,
        unmatched: str = "error",
        absent: str = "keep",
    ) -> "Choices":
        """Add the columns ``viable``, ``gap`` and ``margin`` of each voter's race.

        Parameters
        ----------
        shares : str or pandas.DataFrame
            A column of each alternative's expected share. Or a table of districts x parties, which
            also gives the column ``share``.
        district : str, optional
            The survey's column of districts, on which such a table is matched.
        top : int, optional
            The leading parties are viable: two, unless a threshold is given.
        threshold : float, optional
            Parties with at least this share, from 0 to 1, are viable.
        unmatched : {"error", "drop"}, default "error"
            "drop" leaves out the voters of districts that the results lack. Names are matched as
            in `Returns`, and a minor party that the results lack has no share.
        absent : {"keep", "drop"}, default "keep"
            "drop" closes a party to the voters of a district where the results give it no votes.
            Use it when they are the results of the election that the survey asks about.

        Returns
        -------
        Choices
            A copy with those columns.

        Raises
        ------
        InputError
            If the results lack a district, or a party that many voters chose.
        """
        drop = one_of("value of unmatched", unmatched, ("error", "drop")) == "drop"
        one_of("value of absent", absent, ("keep", "drop"))
        occasions, notes = self.occasions, list(self.notes)
        if isinstance(shares, str):
            results, rows, parties = districts.from_column(self, shares, notes)
        elif district is None:
            raise InputError("Name the survey's column of districts, with district=.")
        else:
            results, rows, parties = districts.joined(self, shares, district, drop, notes)
        rows, parties = rows[occasions.occasion], parties[occasions.alternative]
        added = {name: column.to_numpy()[rows] for name, column in races.gaps(results).items()}
        rule = races.viable(results, top=top, threshold=threshold)
        added["viable"] = rule.to_numpy()[rows, parties]
        share = np.nan_to_num(results.to_numpy()[rows, parties])
        if not isinstance(shares, str):
            added["share"] = share
        kept = rows >= 0
        unlisted = kept & (share == 0) & results.notna().any().to_numpy()[parties]
        if unlisted.any() and absent == "drop":
            notes.append(tidying.options_left_out(occasions, unlisted, "that did not stand"))
            kept &= ~unlisted
        elif unlisted.any() and not isinstance(shares, str):
            notes.append(
                f"{unlisted.sum():,} options are parties with no votes in the voter's district. If "
                "they did not stand, pass absent='drop', or shunning them will look tactical."
            )
        frame = self.frame.assign(**{name: occasions.ungrouped(v) for name, v in added.items()})
        return replace(self, frame=frame[occasions.ungrouped(kept)], notes=tuple(notes))

    @cached_property
    def occasions(self) -> Occasions:
        return group(self)

    def _summary(self) -> Summary:
        occasions = self.occasions
        sizes = np.diff(occasions.offsets)
        size = f"{sizes.min()}" if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
        lines = [f"{len(self.voters):,} voters, each choosing among {size} alternatives."]
        if occasions.ballots:
            lines.append(f"Ballots: {listed(occasions.ballots)}.")
        lines.append(f"Columns: {', '.join(self.frame.columns)}.")
        lines += self.notes
        lines += [
            f"These count as different alternatives: {listed(pair)}. Check their spelling."
            for pair in look_alikes(self.alternatives)[:5]
        ]
        picked = occasions.alternative[self.occasions.chosen]
        size_of_field = len(self.alternatives)
        table = pd.DataFrame(
            {
                "offered": np.bincount(occasions.alternative),
                "chosen": np.bincount(picked, minlength=size_of_field),
                "share": np.bincount(picked, self.occasions.weights, size_of_field)
                / self.occasions.weights.sum(),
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
