"""Processor time for a still, from its Bokeh layout to a file; a replay's size and time."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import stvlab as sl
import stvlab_widgets as sw
from tests.benchmarks.measuring import Figure, best_seconds, duration, within

REPLAYS = [
    ("CountLab()", sw.CountLab, 2),
    ("the count of Minneapolis 2013", lambda: sw.CountLab(sl.datasets.load("minneapolis-2013")), 2),
    ("MixtureLab()", sw.MixtureLab, 6),
    ("MembershipLab()", sw.MembershipLab, 6),
    ("MapLab()", sw.MapLab, 6),
]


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
            path = Path(folder, f"figure.{suffix}")
            taken = {
                name: best_seconds(partial(plot.save, path), 3, process_time)
                for name, plot in plots.items()
            }
            slowest = max(taken, key=taken.get)
            name = f"A still as {suffix.upper()}: the slowest of {len(plots)} ({slowest})"
            yield within(name, taken[slowest], 0.5)
    for name, make, limit in REPLAYS:
        lab, began = make(), process_time()
        size, taken = len(lab.replay_html().encode()) / 1e6, process_time() - began
        measured = f"{size:.2f} MB in {duration(taken)}"
        yield Figure(f"A replay of {name}", measured, f"under {limit} MB", size < limit)
