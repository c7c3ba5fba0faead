"""Real tables whose cells are known, and how close a model comes to them."""

import time

import pandas as pd

import stvlab as sl
from stvlab.transitions import KnownReturns


def known_tables(shared):
    """The 40 districts of the reference data, in its order."""
    folder = shared / "cases" / "models"
    units, truths = (
        pd.concat(map(pd.read_csv, sorted(folder.glob(f"ei_*_{part}.csv")))).groupby("district")
        for part in ("units", "truth")
    )
    tables = {}
    for district in pd.read_csv(folder / "ei_reference_results.csv")["district"]:
        votes = units.get_group(district).set_index(["side", "unit", "option"])["votes"]
        before, after = votes["before"].unstack(), votes["after"].unstack()
        returns = sl.Returns(before, after, parties=[*before, *after], unmatched="drop")
        truth = truths.get_group(district).set_index(["from", "to"])["votes"].unstack(fill_value=0)
        tables[district] = KnownReturns(returns, truth)
    return tables


def split(tables):
    """Every other table was used to design the robust model, and the rest were not."""
    tables = list(tables.values())
    return {"tuning": tables[::2], "held out": tables[1::2]}


def scores(model, cases):
    """Means over pairs of returns and true rates: of error, coverage, width and CPU time."""
    rows = []
    for returns, rates in cases:
        start = time.process_time()
        fit = model.fit(returns, progress=False)
        table, seconds = fit.intervals(), time.process_time() - start
        errors = (fit.matrix - rates).abs().mul(returns.scaled.sum(), axis=0)
        truth = rates.stack().reindex(table.index)
        rows.append(
            {
                "misplaced": errors.sum().sum() / returns.after.sum().sum() / 2,
                "coverage": truth.between(table["low"], table["high"]).mean(),
                "width": (table["high"] - table["low"]).mean(),
                "seconds": seconds,
            }
        )
    return pd.DataFrame(rows).mean()


def with_truth(tables):
    return [(returns, returns.true_matrix) for returns in tables]
