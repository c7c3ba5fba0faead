"""Three labs at once: their controls hammered, then ten minutes of play, then Pause."""

import os
import random

from tests.benchmarks.measuring import Figure, compile_kernels, started_processes
from tests.browser.jupyter import running_jupyter

MINUTES = int(os.environ.get("STVLAB_ENDURANCE_MINUTES", 10))
# By then the players hold as many snapshots as they ever will.
SETTLED = min(3, MINUTES)
LABS = ("sw.MembershipLab(sample=500, draws=10**6)", "sw.MapLab(sample=500)", "sw.MixtureLab()")
SIZES = ("Profiles", None, "Components")


def hammer(notebook):
    rng = random.Random(0)
    for _ in range(120):
        lab = rng.randrange(len(LABS))
        if SIZES[lab] and rng.random() < 0.3:
            notebook.enter(SIZES[lab], rng.randint(2, 4), lab)
        else:
            # Play or Pause, Back, Step, Reset, or a tab.
            buttons = notebook.lab(lab).locator(
                ".stv-player button:visible, .stv-tabs button:visible"
            )
            buttons.nth(rng.randrange(6)).dispatch_event("click")
    notebook.wait_until_drawn()


def megabytes(notebook, kernel):
    page = notebook.page.context.new_cdp_session(notebook.page)
    page.send("HeapProfiler.collectGarbage")
    return kernel.memory_info().rss / 2**20, page.send("Runtime.getHeapUsage")["usedSize"] / 2**20


def set_playing(notebook, lab, playing):
    notebook.lab(lab).locator(".stv-tabs button").first.dispatch_event("click")
    notebook.page.wait_for_timeout(1000)
    button = notebook.lab(lab).locator(".stv-player button:visible").first
    # A run can end by itself just before the click, which then starts it again.
    while (button.inner_text() == "Pause") != playing:
        button.click()
        notebook.page.wait_for_timeout(2000)


def run():
    compile_kernels()
    with running_jupyter() as jupyter:
        notebook = jupyter.run("import stvlab_widgets as sw", *LABS)
        [kernel] = started_processes("ipykernel_launcher")
        hammer(notebook)
        for lab in range(len(LABS)):
            set_playing(notebook, lab, lab < 2)
        sizes = []
        for _ in range(MINUTES):
            notebook.page.wait_for_timeout(60_000)
            sizes.append(megabytes(notebook, kernel))
            for lab in range(2):
                set_playing(notebook, lab, True)
        for lab in range(2):
            set_playing(notebook, lab, False)
        notebook.page.wait_for_timeout(10_000)  # for the pictures to be repainted
        busy, errors = kernel.cpu_percent(3), notebook.errors()

    yield Figure("Errors after hammering three labs", str(len(errors)), "none", not errors)
    for part, early, late in zip(("kernel", "page"), sizes[SETTLED - 1], sizes[-1], strict=True):
        name = f"Two labs playing, minute {SETTLED} to {MINUTES}: {part} memory"
        yield Figure(name, f"{early:.0f} to {late:.0f} MB", "within 10%", late <= 1.1 * early)
    yield Figure("The kernel after Pause", f"{busy:.0f}% of a core", "idle", busy < 3)
