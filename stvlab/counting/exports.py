"""A count as a sheet, CSV and JSON."""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.core.markup import csv_bytes
from stvlab.counting.record import EXCLUDED
from stvlab.counting.stage import NON_TRANSFERABLE, Stage, in_votes

if TYPE_CHECKING:
    from stvlab.counting.result import Count


def headlines(count: "Count") -> list[str]:
    words, first, last = count.words, count.records[0].quota, count.records[-1].quota
    quota = words.votes(first) + (f", falling to {words.votes(last)}" if last < first else "")
    return [
        f"Elected: {', '.join(count.elected)}.",
        f"Valid ballots: {count.ballots.total:,}. Quota: {quota}.",
        *count.notes,
    ]


def footer_rows(count: "Count") -> dict[str, list[int]]:
    """The rows under the candidates, in units of a vote. Each column adds up to "Total"."""
    rows = {NON_TRANSFERABLE: [record.non_transferable for record in count.records]}
    if any(record.lost for record in count.records):
        rows["Lost to rounding"] = [record.lost for record in count.records]
    rows["Total"] = (count.units.sum(axis=0) + np.sum(list(rows.values()), axis=0)).tolist()
    return rows | {"Quota": [record.quota for record in count.records]}


def _sheet(count: "Count", spell: Callable[[int], str]) -> pd.DataFrame:
    footer = footer_rows(count)
    blanks = [""] * len(footer)
    sheet = pd.DataFrame(
        [list(map(spell, row)) for row in [*count.units.tolist(), *footer.values()]],
        pd.Index([*count.ballots.candidates, *footer], name="Candidate"),
        [stage.label for stage in count.stages],
    )
    if count.ballots.parties:
        sheet.insert(0, "Party", [*count.ballots.parties, *blanks])
    return sheet.assign(Outcome=[*count.outcomes, *blanks])


def readable_sheet(count: "Count") -> pd.DataFrame:
    """Rounded, with the strongest first and a dash once a loser's votes have gone."""
    words = count.words
    sheet = _sheet(count, lambda units: f"{units / words.scale:,.{min(words.decimals, 2)}f}")
    gone = np.column_stack([(r.status == EXCLUDED) & (r.votes == 0) for r in count.records])
    cells = slice(len(gone)), slice(int("Party" in sheet), -1)
    sheet.iloc[cells] = np.where(gone, "–", sheet.iloc[cells])
    sheet.insert(int("Party" in sheet), "Outcome", sheet.pop("Outcome"))
    order = count.records[0].strongest_first()
    return sheet.iloc[order + list(range(len(order), len(sheet)))].rename_axis(None)


def csv_text(count: "Count") -> str:
    return csv_bytes(_sheet(count, count.words.exact)).decode("utf-8-sig")


def _stage_fields(stage: Stage) -> dict[str, Any]:
    record = stage.record
    words, keep = record.words, stage.keep_factors
    takers = [*words.candidates, None]
    return {
        "number": stage.number,
        "action": stage.action,
        "quota": stage.quota,
        "totals": dict(zip(words.candidates, in_votes(record.votes, words).tolist(), strict=True)),
        "non_transferable": stage.non_transferable,
        "lost": stage.lost,
        "transfers": [
            {"from": takers[giver], "to": takers[taker], "votes": in_votes(units, words)}
            for giver, taker, units in record.flows.tolist()
        ],
        "elected": stage.elected,
        "excluded": stage.excluded,
        "keep_factors": None if keep is None else keep.to_dict(),
        "narration": stage.narration,
        "reasons": [reason._asdict() for reason in stage.reasons],
    }


def json_text(count: "Count") -> str:
    ballots = count.ballots
    fields = {
        "title": ballots.title,
        "credit": ballots.credit,
        "rules": count.rules,
        "assumed": count.assumed,
        "seats": count.seats,
        "seed": count.seed,
        "mixed": count.mixed,
        "valid_ballots": ballots.total,
        "quota": count.quota,
        "candidates": ballots.candidates,
        "parties": ballots.parties,
        "elected": count.elected,
        "empty_seats": count.empty_seats,
        "lots": [lot._asdict() for lot in count.lots],
        "notes": count.notes,
        "reading": ballots.report.sentences,
        "stages": [_stage_fields(stage) for stage in count.stages],
    }
    return json.dumps(fields, indent=1, ensure_ascii=False) + "\n"
