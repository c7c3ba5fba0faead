"""Tables with a column for each ballot, as on a blackboard or in a textbook."""

import re
from dataclasses import replace

import numpy as np

from stvlab.ballots.detection import labels
from stvlab.core.arrays import Array
from stvlab.tables.cells import Cells

_MAX_ROWS = 200
_CANDIDATES = re.compile(r"(candidate|option|item|alternative|nominee)s?( name)?", re.IGNORECASE)


def upright(cells: Cells) -> Cells:
    """The table with a row for each ballot, turned if need be."""
    height, width = cells.codes.shape
    if not (2 < height <= _MAX_ROWS and width > 2):
        return cells
    side = list(cells.texts[cells.codes[:, 0]])
    codes, texts = cells.codes.T.copy(), cells.texts
    if _lists_ranks(side) or _lists_ranks(side[1:]):
        if np.isfinite([labels.rank_value(text) for text in cells.row(-1)[1:]]).any():
            return cells
    elif _lists_candidates(cells, side):
        if not labels.names_a_weight(side[0]):
            codes[0, 0], texts = len(texts), np.append(texts, "Voter")
    else:
        return cells
    note = "The table was read sideways, with a column for each ballot."
    return replace(
        cells,
        codes=codes,
        texts=texts,
        lines=np.arange(width) + 1,
        notes=(*cells.notes, note),
        row_word="ballot column",
    )


def _lists_ranks(side: list[str]) -> bool:
    """Whether the rows are headed "1st choice", "2nd choice" and so on."""
    found = [labels.rank_label(text) for text in side]
    ranks = [label.rank for label in found if label and not label.is_bare and not label.question]
    return ranks == list(range(1, len(side) + 1))


def _lists_candidates(cells: Cells, side: list[str]) -> bool:
    """Whether names head the rows, and the ranks run down the columns rather than across."""
    if (
        len(set(side[1:])) < len(side) - 1
        or not np.isinf([*map(labels.rank_value, side[1:])]).all()
    ):
        return False
    codes, inverse = np.unique(cells.codes[1:, 1:], return_inverse=True)
    values = np.array([labels.rank_value(text) for text in cells.texts[codes]])
    ranks = values[inverse].reshape(len(side) - 1, -1)
    if _CANDIDATES.fullmatch(side[0]):
        return _share_ranked(ranks.T) > 0.5
    if labels.names_an_id(side[0]) and side[0].casefold() not in {"", "name"}:
        return False
    down, across = _share_ranked(ranks.T), _share_ranked(ranks)
    is_plain = down == 1 > across and ranks.shape[1] > len(ranks)
    return len(ranks) > 2 and (is_plain or (down >= 0.8 and across < 0.5))


def _share_ranked(ranks: Array) -> float:
    """The share of rows whose numbers run 1, 2, 3 with none twice."""
    ordered = np.sort(ranks, axis=1)
    runs = (ordered == np.arange(ranks.shape[1]) + 1) | np.isnan(ordered)
    return float(np.mean(runs.all(axis=1) & (ordered[:, 0] == 1)))
