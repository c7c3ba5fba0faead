"""How long a still picture takes, from its Bokeh layout to a file, and how large a replay is."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import stvlab as sl
import stvlab_widgets as sw
from tests.benchmarks.measuring import Figure, best_seconds, within


def run():
    ballots = sl.datasets.load("dublin-north-2002")
    count, quiet = sl.count(ballots), {"progress": False}
    plots = {
        "bars": count.plot(),
        "Sankey": count.plot("flow"),
        "head-to-head table": ballots.plot("pairwise"),
        "mosaic": sl.Mixture(4).fit(ballots, starts=1, **quiet).plot(),
        "map": sl.LatentSpace(2).fit(ballots.sample(2000), **quiet).plot(),
    }
    with TemporaryDirectory() as folder:
        for suffix in ("png", "svg", "pdf"):
            taken = {
                name: best_seconds(partial(plot.save, Path(folder, f"figure.{suffix}")), 3)
                for name, plot in plots.items()
            }
            slowest = max(taken, key=taken.get)
            name = f"A still as {suffix.upper()}: the slowest of {len(plots)} ({slowest})"
            yield within(name, taken[slowest], 0.5)
    for lab, limit in ((sw.CountLab, 2), (sw.MapLab, 6)):
        size = len(lab().replay_html().encode()) / 1e6
        yield Figure(
            f"A replay of {lab.__name__}()", f"{size:.2f} MB", f"under {limit} MB", size < limit
        )
