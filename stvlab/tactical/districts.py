"""Joining a survey to a table of district results."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.tables import parse_numbers
from stvlab.tables.matching import hint, match_districts, match_parties, notes_on_matches
from stvlab.tables.results import absent_cells, aggregate_rows, derived_columns, party_columns
from stvlab.tactical.columns import column_of, label_of, numbers
from stvlab.tactical.races import as_shares
from stvlab.tactical.tidying import left_out

if TYPE_CHECKING:
    from stvlab.tactical.choices import Choices

# A party that so many of those who could have voted for it did is no minor party.
_MAJOR_SHARE, _MAJOR_VOTES = 0.15, 4


def from_column(
    choices: "Choices", name: str, notes: list[str]
) -> tuple[pd.DataFrame, Array, Array]:
    """As `joined`, with each voter's race taken from a column of shares."""
    occasions, blank = choices.occasions, column_of(choices.frame, name).isna().to_numpy()
    values = np.full(len(blank), np.nan)
    values[~blank] = numbers(choices.frame[~blank], name)
    table = pd.DataFrame(occasions.tabulated(values[occasions.order], np.nan), occasions.index)
    known = table.notna().any(axis="columns").to_numpy()
    if not known.all():
        notes.append(left_out(occasions.voters(~known), f"with no {name!r} for any party"))
    if partly := int(blank[occasions.order][known[occasions.occasion]].sum()):
        notes.append(f"A blank in {name!r} is read as no chance, for {plural(partly, 'option')}.")
    return table[known], np.where(known, known.cumsum() - 1, -1), np.arange(table.shape[1])


def joined(
    choices: "Choices", results: pd.DataFrame, district: str, drop: bool, notes: list[str]
) -> tuple[pd.DataFrame, Array, Array]:
    """Districts' shares, with each occasion's row (-1 for none) and each alternative's column."""
    if not isinstance(results, pd.DataFrame) or results.empty:
        raise InputError("The results must be a DataFrame of districts (rows) by parties.")
    places = choices.by_voter(district).map(label_of, na_action="ignore").astype(object)
    table, found = _by_district(results.rename(columns=label_of), list(places.dropna().unique()))
    votes, parties = _votes(table, choices, notes)
    found = {name: same for name, same in found.items() if same in votes.index}
    if lost := [name for name in places.dropna().unique() if name not in found]:
        if not drop or not found:
            spare = list(votes.index.difference(list(found.values())))
            raise InputError(
                f"The results have no district {listed(lost)}.{hint(lost, spare)} Make the names "
                "agree, or pass unmatched='drop' to leave those districts' voters out."
            )
        reason = f"whose district has no result ({listed(lost)})"
        notes.append(left_out(choices.occasions.voters(places.isin(lost).to_numpy()), reason))
    if places.hasnans:
        notes.append(
            left_out(choices.occasions.voters(places.isna().to_numpy()), "with no district")
        )
    notes += notes_on_matches("district", found)
    # A party that the results lack has an empty column, as if it had stood nowhere.
    columns = [parties.get(name, name) for name in choices.alternatives]
    shares = as_shares(votes).reindex(columns=list(dict.fromkeys([*votes.columns, *columns])))
    return shares, shares.index.get_indexer(places.map(found)), shares.columns.get_indexer(columns)


def _by_district(results: pd.DataFrame, places: list[str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """Indexed by whichever of the index and the columns names most of the places."""
    if results.columns.has_duplicates:
        twice = listed(results.columns[results.columns.duplicated()].unique())
        raise InputError(f"The results list the party {twice} twice. Keep one of each.")
    parties = party_columns(results)
    tables = [results.set_index(name) for name in results.columns if name not in parties]
    # A plain count of the rows is the last resort.
    tables.insert(len(tables) if isinstance(results.index, pd.RangeIndex) else 0, results)
    tables = [table.set_axis([label_of(name) for name in table.index]) for table in tables]
    matches = [match_districts(places, table.index.unique()) for table in tables]
    table, found = max(zip(tables, matches, strict=True), key=lambda pair: len(pair[1]))
    if twice := listed(set(table.index[table.index.duplicated()]) & set(found.values())):
        raise InputError(
            f"The results list the district {twice} twice. Keep one election's, with a row for "
            "each district and a column for each party."
        )
    return table[~table.index.duplicated()], found


def _votes(
    table: pd.DataFrame, choices: "Choices", notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The parties' figures alone, and the column of each alternative that has one."""
    likely = party_columns(table)
    names = [name for name in table.columns if name in likely or name in choices.alternatives]
    cells = table[names].apply(lambda column: column.mask(absent_cells(column)))
    votes = pd.DataFrame({name: parse_numbers(cells[name], "The results") for name in names})
    parties = match_parties(choices.alternatives, names)
    votes = votes.drop(columns=[n for n in derived_columns(votes) if n not in parties.values()])
    if unused := [name for name in table.columns if name not in votes]:
        notes.append(f"In the results, these are not taken for parties: {listed(unused)}.")
    is_summary = aggregate_rows(list(votes.index), votes.to_numpy())
    votes = votes[~is_summary & (votes.fillna(0) != 0).any(axis="columns")]
    spare = [name for name in votes.columns if name not in parties.values() and votes[name].any()]
    missing = [name for name in choices.alternatives if name not in parties]
    occasions = choices.occasions
    offered = np.bincount(occasions.alternative)
    chosen = np.bincount(occasions.alternative[occasions.chosen], minlength=len(offered))
    is_major = chosen >= np.maximum(_MAJOR_SHARE * offered, _MAJOR_VOTES)
    major = [name for name in np.array(choices.alternatives, object)[is_major] if name in missing]
    if major or not parties:
        raise InputError(
            f"The results have no party {listed(major or missing)}, which many voters chose."
            f"{hint(major or missing, spare)} The results have {listed(votes.columns)}. Rename a "
            "column to match, or add one of zeros if the party had no chance anywhere."
        )
    notes += notes_on_matches("party", parties)
    if missing:
        notes.append(
            f"Not in the results, so given no share and no chance: {listed(missing)}."
            f"{hint(missing, spare)}"
        )
    if spare:
        notes.append(f"The races also count parties that the survey lacks: {listed(spare)}.")
    leading = (votes.rank(axis="columns", ascending=False) <= 2)[spare].mean() > 0.8
    if leading.any():
        notes.append(
            f"Check {listed(leading.index[leading])}, which is in the top two nearly everywhere. "
            "If it is no party, leave it out of the results, or the viable parties will be wrong."
        )
    return votes, parties
