"""Run the benchmarks, or those named, and print a Markdown table."""

import os
import sys
from importlib import import_module
from pathlib import Path

from tests.environment import SHARED

if SHARED.is_dir():
    os.environ.setdefault("STVLAB_DATA", str(SHARED / "data"))
# An install has its bytecode, so new processes must not be timed without it.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"No benchmark named {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.")

print("| Benchmark | Measured | Goal | Met |\n|---|---|---|---|")
for name in sys.argv[1:] or known:
    for row in import_module(f"tests.benchmarks.bench_{name}").run():
        met = "" if row.met is None else "yes" if row.met else "no"
        print(f"| {row.name} | {row.measured} | {row.goal} | {met} |", flush=True)
