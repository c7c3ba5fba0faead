"""Reading ballot files, and loading the bundled elections."""

import tempfile
import tracemalloc
from pathlib import Path

import stvlab as sl
from stvlab.datasets.downloads import local_path
from stvlab.datasets.registry import ENTRIES
from tests.benchmarks.measuring import Figure, best_seconds, within

# Ten times the ballots should cost about ten times as much; this allows for the timer's noise.
MAX_GROWTH = 12


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth(name, ratio):
    return Figure(name, f"{ratio:.1f}×", "about 10×", ratio <= MAX_GROWTH)


def long_ballot(path):
    """One ballot of 2,000 names among 90,000 short ones, against the same file without it."""
    short = "".join(f"1 {n % 9 + 1} 0\n" for n in range(90_000))
    names = "".join(f'"N{n}"\n' for n in range(2000))
    peaks = []
    for length in (1, 2000):
        longest = " ".join(map(str, range(1, length + 1)))
        path.write_text(f'2000 1\n1 {longest} 0\n{short}0\n{names}"Title"\n')
        peaks.append(peak_bytes(lambda: sl.read_ballots(path)))
    ratio = peaks[1] / peaks[0]
    shown = f"{peaks[1] / 1e6:.0f} MB, {ratio:.1f}×"
    return Figure("Read a BLT file with one very long ballot: memory", shown, "under 3×", ratio < 3)


def run():
    papers, names = map(local_path, ENTRIES["meath-2002"].sources)
    header, *rows = papers.read_text("utf-8-sig").splitlines()
    with tempfile.TemporaryDirectory() as folder:
        files = {
            "CSV": papers,
            "PrefLib": names,
            "BLT, a line a paper": sl.datasets.load("meath-2002").write(Path(folder, "meath.blt")),
        }
        times = {}
        for kind, path in files.items():
            times[kind] = best_seconds(lambda path=path: sl.read_ballots(path))
            yield within(f"Read Meath ({kind})", times[kind], 0.5)

        larger = Path(folder, "tenfold.csv")
        numbered = (f"{n},{row.partition(',')[2]}" for n, row in enumerate(rows * 10, start=1))
        larger.write_text("\n".join([header, *numbered]))
        taken = best_seconds(lambda: sl.read_ballots(larger), repeats=2)
        yield growth("Read ten Meaths (CSV): time", taken / times["CSV"])
        small, large = (peak_bytes(lambda p=p: sl.read_ballots(p)) for p in (papers, larger))
        yield growth("Read ten Meaths (CSV): memory", large / small)

        yield long_ballot(Path(folder, "lopsided.blt"))

    names = ["dublin-north-2002", "portland-2024", "minneapolis-2013"]
    slowest = max(best_seconds(lambda name=name: sl.datasets.load(name)) for name in names)
    yield within("Load a bundled election", slowest, 0.1)
