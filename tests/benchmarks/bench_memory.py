"""Each solved lesson in JupyterLab with its labs played: the memory of the server and the kernel.

The measure is what their proportional set sizes (PSS) would add up to if they had the machine to
themselves, as on Binder: all their private pages, and the pages of each library once.
"""

import os
import re
import tempfile
import time
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread
from unittest.mock import patch

import psutil

from tests.benchmarks.measuring import Figure, compile_kernels, started_processes
from tests.browser.jupyter import running_jupyter
from tests.environment import ROOT

GUARANTEED_MB = 450
# A lab's first run plays at its top speed until it ends, or for this long. The rest play briefly.
LONG_SECONDS, SHORT_SECONDS = 15, 1.5


def megabytes():
    """Of the server and its kernels: in all, and the part that the system cannot drop."""
    private, shared = 0, Counter()
    for process in started_processes("jupyterlab", "ipykernel_launcher"):
        with suppress(psutil.Error):
            for mapped in process.memory_maps():
                private += mapped.anonymous
                shared[mapped.path] = max(shared[mapped.path], mapped.rss - mapped.anonymous)
    return (private + shared.total()) / 2**20, private / 2**20


@contextmanager
def sampling():
    samples, done = [], Event()

    def sample():
        while not done.wait(0.5):
            samples.append(megabytes())

    (thread := Thread(target=sample)).start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()


def play_everything(notebook):
    for lab in range(notebook.page.locator(".stv-lab:not(.stv-lab *)").count()):
        seconds = LONG_SECONDS
        for player in filter(None, notebook.players(lab)):
            speed, button = player.locator("select").first, player.locator(".stv-primary").first
            speed.select_option(index=speed.locator("option").count() - 1, force=True)
            button.dispatch_event("click")
            deadline, seconds = time.monotonic() + seconds, SHORT_SECONDS
            notebook.page.wait_for_timeout(500)
            while button.text_content() == "Pause" and time.monotonic() < deadline:
                notebook.page.wait_for_timeout(250)
            if button.text_content() == "Pause":
                button.dispatch_event("click")
    notebook.page.wait_for_timeout(2000)  # for the pictures to be repainted


@contextmanager
def as_on_binder():
    """Its settings, but for the choice of CPU, and without the packages that it lacks."""
    start, build = ((ROOT / "binder" / name).read_text("utf-8") for name in ("start", "postBuild"))
    settings = dict(re.findall(r"\b((?:MALLOC|OPENBLAS)\w+)=(\d+)", start))
    removed = re.findall(r"uninstall --yes ([\w ]+)", build)[0].split()
    with tempfile.TemporaryDirectory() as hiding:
        # numba imports coverage if it is there, and only developers have it.
        for name in [*removed, "coverage"]:
            Path(hiding, f"{name}.py").write_text("raise ImportError")
        path = os.pathsep.join(filter(None, [hiding, os.environ.get("PYTHONPATH")]))
        with patch.dict(os.environ, settings, PYTHONPATH=path):
            yield


def run(lessons="[0-9n]"):
    compile_kernels()
    with as_on_binder(), running_jupyter() as jupyter:
        for lesson in sorted((ROOT / "notebooks").glob(f"{lessons}*.ipynb")):
            solved = lesson.parent / "solutions" / lesson.name
            with sampling() as samples:
                play_everything(jupyter.open(solved if solved.exists() else lesson).run_all())
            jupyter.close_all()
            peak, private = max(samples)
            measured = f"{peak:.0f} MB, of which {private:.0f} MB private"
            goal = f"under {GUARANTEED_MB} MB"
            yield Figure(f"Memory of {lesson.stem}", measured, goal, peak < GUARANTEED_MB)
