"""A table of election results: which of its columns are parties, and which rows are districts."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.tables.cells import cell_text
from stvlab.tables.columns import like_a_number, summary_rows, words
from stvlab.tables.numbers import MISSING

ELECTORATE = re.compile(
    r"(total )?(electorate|electors|eligible( voters)?|registered( voters| electors)?)"
    r"|wahlberechtigte|inscrits"
)
_NOT_A_PARTY = re.compile(
    r"(grand )?total( valid)?( votes?)?( cast)?|(valid |all )?votes( cast)?|valid|sum|majority"
    r"|(total |valid )?(ballots|papers)( cast)?|gültige( stimmen)?|wähler|votants|exprimés|margin"
    r"|year|seats|(.* )?(id|code|number|date|reference|fips)|n[or]\.|nr|area|region|county"
    r"|(.* )?(population|density|households|income|median|mean|average)( .*)?|age|column \d+"
    r"|unnamed:.*|row ?names?"
    r"|.*(%|\b(pct|percent(age)?|share|turnout|swing)\b).*"
)
_DID_NOT_STAND = re.compile(
    r"(no|without|kein\w*|pas de|sin) (cand|kand|list|nomin)\w*|dns|dnc|withdr[ae]wn?"
    r"|(did ?n[o'’]t|does not|not|non) ?(stand|stood|run|ran|contest|field|nominat|on)[\w ]*"
    r"|nicht angetreten"
)
_NO_FIGURE = re.compile(r"[-–—_.*x×/ ]*|n[ ./]*[ac]\.?|nil|none|absent|not applicable")
_MAX_COMPARED = 60
_SUBTOTAL = re.compile(r"\b((sub ?)?totals?|average)\b")


def absent_cells(column: pd.Series) -> pd.Series:
    """Which cells say, in words or with a dash, that a party had no candidate."""
    if pd.api.types.is_numeric_dtype(column.dtype):
        return pd.Series(False, column.index)
    texts = {value: words(cell_text(value)).strip("()[] ") for value in column.dropna().unique()}
    said = [v for v, t in texts.items() if _DID_NOT_STAND.fullmatch(t) or _NO_FIGURE.fullmatch(t)]
    return column.isin(said)


def holds_votes(column: pd.Series) -> bool:
    """Whether a column was meant as figures. A slip or a remark does not make it text."""
    if pd.api.types.is_numeric_dtype(column.dtype) or column.isna().all():
        return not pd.api.types.is_bool_dtype(column.dtype)
    absent = absent_cells(column)
    texts = column[~absent].dropna().map(cell_text).astype(object)
    texts = texts[[text.strip().casefold() not in MISSING for text in texts]]
    numeric = np.array([like_a_number(text) for text in texts], bool)
    if not len(texts):
        return all(_DID_NOT_STAND.fullmatch(words(cell)) for cell in column[absent].unique())
    return bool(numeric.mean() >= 0.5 or (numeric.any() and texts[~numeric].nunique() == 1))


def party_columns(table: pd.DataFrame) -> list[str]:
    """The columns of figures whose headings could name a party."""
    return [
        name
        for name, column in table.items()
        if not any(role.fullmatch(words(name)) for role in (_NOT_A_PARTY, ELECTORATE))
        and holds_votes(column)
    ]


def derived_columns(votes: pd.DataFrame) -> list[str]:
    """Columns that their figures show to be no party: a total, a rate, a serial or a constant."""
    figures = votes.fillna(0.0)
    is_rate = ((figures % 1 != 0).mean() > 0.5) & (figures.max() <= 100)
    if not (figures.loc[:, ~is_rate].max() > 100).sum() > 1:
        is_rate[:] = False
    values, span, steps = figures.nunique(), figures.max() - figures.min(), figures.diff()[1:]
    is_dense = (span < 1.25 * len(figures)) | ((steps > 0).all() & (span < 0.05 * figures.min()))
    is_serial = (values == len(figures)) & is_dense & (figures % 1 == 0).all()
    is_constant = (values == 1) & figures.any()
    is_label = (is_serial | is_constant) & (len(figures) >= 20)
    is_label |= (steps == 1).all() & (figures.min() <= 1) & (len(figures) > 3)
    # Made-up tables may be all constants and steady steps.
    is_rate |= is_label & ((~is_label & ~is_rate & (values > 1)).sum() > 1)
    counts = figures.loc[:, ~is_rate & figures.any()]
    margins = _margins(counts)
    return [*votes.columns[is_rate], *margins, *_totals(counts.drop(columns=margins))]


def _margins(counts: pd.DataFrame) -> list[str]:
    """The column that is the winner's lead over the runner-up, if there is one."""
    if len(counts) > 3 and 3 < counts.shape[1] <= _MAX_COMPARED:
        for name in counts:
            ordered = np.sort(counts.drop(columns=name), axis=1)
            if (counts[name] == ordered[:, -1] - ordered[:, -2]).all() and counts[name].std() > 100:
                return [name]
    return []


def _totals(counts: pd.DataFrame) -> list[str]:
    """Columns that are the sum of the smaller ones, or that and a few spoilt papers."""
    totals: list[str] = []
    parts: list[str] = []
    for name in counts.sum().sort_values().index if len(counts) > 2 else ():
        is_total = False
        if 1 < len(parts) <= 10 * _MAX_COMPARED:
            whole = counts[parts].sum(axis=1)
            divisor = whole.where(whole > 0)
            ratio, shares = counts[name] / divisor, counts[parts].div(divisor, axis=0)
            # A party with half the vote everywhere would vary as much as the others do.
            is_steady = len(counts) > 4 and 10 * ratio.std() < shares.std().max()
            is_total = (counts[name] == whole).all() or (
                is_steady and ratio.between(0.97, 1.1).all()
            )
        (totals if is_total else parts).append(name)
    return totals


def aggregate_rows(labels: Sequence[str], figures: Array) -> Array:
    """Which rows are totals, subtotals or averages, by their labels or their figures."""
    figures = np.nan_to_num(figures)
    found = summary_rows(labels, figures)
    found |= np.array([bool(_SUBTOTAL.search(words(label))) for label in labels], bool)
    # Small or round figures can add up by chance.
    telling = (figures.sum(axis=1) >= 1000) & ((figures % 50 != 0).sum(axis=1) > 1)
    above, since = np.cumsum(figures, axis=0) - figures, 0
    for row in np.flatnonzero(found | telling).tolist():
        if found[row] or (row - since > 1 and (figures[row] == above[row] - above[since]).all()):
            found[row], since = True, row + 1
    for row in np.flatnonzero(~found)[-1:]:
        others = figures[:row][~found[:row]]
        if telling[row] and len(others) > 2 and others.std(axis=0).max() > 100:
            is_mean = (np.abs(figures[row] - others.mean(axis=0)) <= 0.5).all()
            found[row] = is_mean or (figures[row] == others.sum(axis=0)).all()
    return found
