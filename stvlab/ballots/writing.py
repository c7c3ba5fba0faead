"""Writing ballots as BLT, PrefLib or CSV."""

import csv
import io
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from stvlab.ballots.ballots import Ballots
from stvlab.ballots.detection.labels import names_a_sampling_weight
from stvlab.ballots.formats.blt import blt_text
from stvlab.ballots.formats.preflib import preflib_text
from stvlab.ballots.reading import format_named, format_of_suffix, read_ballots
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, write_atomically
from stvlab.core.markup import spreadsheet_text
from stvlab.tables.cells import cell_text
from stvlab.tables.limits import check_shape

_WRITTEN = ("blt", "preflib", "csv")


def write_ballots(ballots: Ballots, path: PathLike, format: str | None) -> Path:
    name = Path(path).name
    if format is None and (format := format_of_suffix(name)) not in _WRITTEN:
        raise InputError(
            f"Cannot tell which format to write {name!r} in. End the name in .blt, .soi or .csv, "
            "or pass format='blt', 'preflib' or 'csv'."
        )
    kind = format_named(str(format), _WRITTEN)
    if kind == "csv":
        is_tsv = format == "tsv" or name.lower().endswith(".tsv")
        return write_atomically(path, _table_bytes(ballots, "\t" if is_tsv else ","))
    text = blt_text(ballots) if kind == "blt" else preflib_text(ballots, name)
    return write_atomically(path, text.encode())


def _table_bytes(ballots: Ballots, delimiter: str) -> bytes:
    """A column for each candidate, headed by the bare name unless that would be misread."""
    height, size = len(ballots.counts), len(ballots.candidates)
    check_shape("A CSV file of these ballots", height, size)
    ranks = np.zeros((height, size + 1), np.int16)
    ranks[np.arange(height)[:, None], ballots.rankings] = np.arange(ballots.rankings.shape[1]) + 1
    columns = list(np.array(["", *map(str, range(1, size + 1))], dtype=object)[ranks.T[:size]])
    others: list[object] = []
    if has_counts := not (ballots.ordered and ballots.counts.min() == 1):
        others.append("count")
        columns.append(ballots.counts.tolist())
    if ballots.covariates is not None:
        for label, values in ballots.covariates.items():
            # Whole numbers under "weight" would be read back as counts.
            is_lost = label == ballots.report.weights and not (
                names_a_sampling_weight(str(label)) and (values % 1).any()
            )
            others.append("sampling weight" if is_lost else label)
            columns.append([spreadsheet_text(cell_text(value)) for value in values])

    def text(rows: Iterable[Iterable[object]]) -> str:
        stream = io.StringIO()
        csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(rows)
        return stream.getvalue()

    body = text(zip(*columns, strict=True))

    def under(labels: list[str]) -> bytes:
        return (text([map(spreadsheet_text, [*labels, *others])]) + body).encode("utf-8-sig")

    plain = under(list(ballots.candidates))
    with suppress(InputError):
        again = read_ballots(io.BytesIO(plain))
        same = again.candidates == ballots.candidates and again.total == ballots.total
        if same and np.array_equal(again.counts, ballots.counts[ballots.counts > 0]):
            return plain
    if has_counts:
        others[0] = "number of ballots"
    return under([f"Ranking [{name}]" for name in ballots.candidates])
