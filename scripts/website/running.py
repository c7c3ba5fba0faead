"""Running the code of the site's pages, a kernel for each core, and keeping what it gave."""

import asyncio
import hashlib
import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import joblib
import psutil
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from scripts.build_course import ROOT
from stvlab import InputError
from stvlab.core.files import write_atomically
from stvlab.datasets.downloads import local_path
from stvlab.datasets.registry import ENTRIES
from stvlab.exercises.fresh_kernel import FreshKernel
from stvlab.plots.embed import base_64, packed_bokeh

# Stands for BokehJS in an output, since the site holds one copy for all its pages.
BOKEH = "stvlab-shared-bokeh"
_PACKAGES = (ROOT / "stvlab", ROOT / "widgets")
_CELL_SECONDS = 900
_MAX_KERNELS = 4
_PREAMBLE = """
def prepare():
    import gc, warnings

    gc.set_threshold(50_000)
    from stvlab_widgets.parts import replay

    # A warning would name the file that gave it, and a page has several replays to load.
    warnings.formatwarning = lambda text, kind, *_: f"{kind.__name__}: {text}\\n"
    replay.MAX_FRAMES, replay.MAX_BYTES = 60, 1_500_000
    replay.MAX_SECONDS = 300  # so that a busy machine records as much as an idle one

prepare()
del prepare
"""
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")

Outputs = list[dict[str, Any]]


@dataclass(frozen=True)
class Run:
    """Each cell's outputs, or else the data that could not be had, or the error."""

    outputs: Sequence[Outputs] = ()
    missing: str = ""
    error: str = ""


def missing_download(code: Iterable[str]) -> str:
    """Why a data set that the code names cannot be had, or nothing if all can."""
    for name in sorted(set(re.findall(r'"([\w-]+)"', "\n".join(code))) & set(ENTRIES)):
        try:
            for source in ENTRIES[name].sources:
                local_path(source)
        except InputError as error:
            # Otherwise a supplied file has the wrong hash: a fault, which the notebook reports.
            if error.__cause__:
                return f"needs {name}, from ../shared or the network. {error.__cause__}"
    return ""


@cache
def fingerprint() -> str:
    """A hash of all that outputs depend on besides their own cells."""
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for path in sorted(path for package in _PACKAGES for path in package.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes())
    installed = sorted(f"{each.name} {each.version}" for each in distributions())
    digest.update(repr([sys.version, installed]).encode())
    return digest.hexdigest()


def run_all(programs: Mapping[str, Sequence[str]], cache_folder: Path) -> dict[str, Run]:
    """Run each named list of cells in a kernel of its own, unless its outputs are in the cache."""
    cache_folder.mkdir(parents=True, exist_ok=True)

    def run(name: str) -> Run:
        cells, kept = programs[name], cache_folder / f"{name.replace('/', '-')}.json"
        key = hashlib.sha256(json.dumps([fingerprint(), cells]).encode()).hexdigest()
        if not cells:
            return Run()
        if kept.exists() and (earlier := json.loads(kept.read_bytes()))["key"] == key:
            return Run(earlier["outputs"])
        if missing := missing_download(cells):
            return Run(missing=missing)
        try:
            outputs, seconds = asyncio.run(_execute(cells))
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            return Run(error=_TERMINAL_COLOUR.sub("", str(error)))
        text = json.dumps({"key": key, "outputs": outputs}).replace(base_64(packed_bokeh()), BOKEH)
        write_atomically(kept, text.encode())
        print(f"Ran {name} in {seconds:.0f} s of processor time", flush=True)
        return Run(json.loads(text)["outputs"])

    with ThreadPoolExecutor(min(joblib.cpu_count(), _MAX_KERNELS)) as pool:
        try:
            return dict(zip(programs, pool.map(run, programs), strict=True))
        finally:
            pool.shutdown(cancel_futures=True)


async def _execute(cells: Sequence[str]) -> tuple[list[Outputs], float]:
    client = FreshKernel(
        [_PREAMBLE, *cells],
        {"STVLAB_LABS": "replay", "OPENBLAS_NUM_THREADS": "1"},
        timeout=_CELL_SECONDS,
        startup_timeout=_CELL_SECONDS,
        coalesce_streams=True,
    )
    async with client.async_setup_kernel():
        for number, cell in enumerate(client.nb.cells):
            await client.async_execute_cell(cell, number)
        seconds = sum(psutil.Process(client.km.provisioner.pid).cpu_times()[:2])
    return [cell.outputs for cell in client.nb.cells[1:]], seconds
