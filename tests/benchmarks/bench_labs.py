"""Every lab in Chromium: painted frames a second, how soon Pause answers, and first pictures."""

import os
import statistics
import time
from unittest.mock import patch

import stvlab_widgets as sw
from stvlab.cli.lab import PRELOAD
from stvlab_widgets.parts import Lab
from tests.benchmarks.measuring import Figure, compile_kernels, started_processes, within
from tests.browser.jupyter import running_jupyter
from tests.environment import ROOT

# Any other lab is opened with no arguments, and has no goal for its frames.
ARGUMENTS = {"MixtureLab": 'components=8, damping="free"', "ClassLab": "sw.CountLab"}
GOALS = {"MixtureLab": 24, "MembershipLab": 24, "MapLab": 18, "WalkLab": 24}
TRIALS, SECONDS = 3, 1.5

PLAYER = """
    const find = kind => [...document.querySelectorAll(kind)].find(el => el.offsetParent)
    const button = find('.stv-player > .stv-primary'), readout = find('.stv-readout')
    const frame = () => new Promise(requestAnimationFrame)
    const reads = word => button.textContent === word
    async function press(answer) {
        const pressed = performance.now()
        button.click()
        // A short run can be over before the page has shown that it began.
        const over = () => performance.now() - pressed > (answer === 'Pause' ? 2000 : 10000)
        while (!reads(answer) && !over()) await frame()
        return (performance.now() - pressed) / 1000
    }
"""
# Counts the display frames in which Bokeh painted, and the steps: as in the first release, a paint
# and a new readout, which may come a frame apart. Other paints are bars sliding. A run that ends is
# played again, and only the time in play counts.
WATCH = f"""async (seconds) => {{ {PLAYER}
    const plots = [...(await stvlab.bokeh).index.all_views()].filter(view => view.repainted)
    const deadline = performance.now() + 4000 * seconds
    let painted = false, frames = 0, steps = 0, played = 0
    const note = () => (painted = true)
    for (const plot of plots) plot.repainted.connect(note)
    while (played < 1000 * seconds && performance.now() < deadline) {{
        await press('Pause')
        const began = performance.now()
        let shown = readout.textContent, drawn = false
        do {{
            await frame()
            frames += painted
            drawn ||= painted
            painted = false
            if (!drawn || readout.textContent === shown) continue
            steps += 1
            shown = readout.textContent
            drawn = false
        }} while (reads('Pause') && played + performance.now() - began < 1000 * seconds)
        played += performance.now() - began
    }}
    for (const plot of plots) plot.repainted.disconnect(note)
    return [frames, steps, played / 1000]
}}"""
PAUSE = f"""async () => {{ {PLAYER}
    if (reads('Play')) await press('Pause')
    return reads('Pause') ? press('Play') : 0
}}"""
# A paused lab starts to repaint its picture after 0.4 s. Press Play just then, and Pause at once.
INTERRUPT = f"""async () => {{ {PLAYER}
    await new Promise(resolve => setTimeout(resolve, 450))
    return Math.max(await press('Pause'), await press('Play'))
}}"""


def processor_seconds():
    """So far, of the pages and of the kernel."""
    return [
        sum(sum(process.cpu_times()[:2]) for process in started_processes(mark))
        for mark in ("--type=renderer", "ipykernel_launcher")
    ]


def open_lab(notebook, call):
    """Put a lab in the place of the last, and turn to its first tab that plays, if any does."""
    script = "source => jupyterapp.shell.currentWidget.model.sharedModel.cells[1].setSource(source)"
    notebook.page.evaluate(script, f"lab and lab.close()\nlab = {call}\nlab")
    notebook.run_all()
    notebook.lab().scroll_into_view_if_needed()
    return next((player for player in notebook.players() if player is not None), None)


def play(notebook, player):
    """The speed used, and the medians of `WATCH`'s rates, Pause, and the cost of a frame.

    A lab that starts slower than 30 steps a second is sped up, as near to that as it offers.
    """
    menu = player.locator("select").first
    offered = [text.split()[0] for text in menu.locator("option").all_text_contents()]
    chosen = usual = menu.evaluate("menu => menu.selectedIndex")
    while offered[chosen + 1 :] not in ([], ["Full"]) and float(offered[chosen]) < 30:
        chosen += 1
    trials = []
    for _ in range(TRIALS):
        menu.select_option(index=chosen, force=True)
        before = processor_seconds()
        frames, steps, seconds = notebook.page.evaluate(WATCH, SECONDS)
        spent = zip(before, processor_seconds(), strict=True)
        costs = [1000 * (after - start) / max(frames, 1) for start, after in spent]
        menu.select_option(index=usual, force=True)
        trials.append([frames / seconds, steps / seconds, notebook.page.evaluate(PAUSE), *costs])
    return offered[chosen], *map(statistics.median, zip(*trials, strict=True))


def playing(jupyter):
    notebook = jupyter.run("import stvlab_widgets as sw\nlab = globals().get('lab')", "")
    labs = [name for name in sw.__all__ if issubclass(getattr(sw, name), Lab)]
    calls = {name: f"sw.{name}({ARGUMENTS.get(name, '')})" for name in labs}
    for name, call in (calls | {"MapLab, all 43,942 ballots": "sw.MapLab(sample=None)"}).items():
        if (player := open_lab(notebook, call)) is None:
            yield Figure(f"{name}: frames painted", "it opens with nothing to play", "", None)
            continue
        speed, painted, rate, pause, page, kernel = play(notebook, player)
        measured = (
            f"{rate:.0f} a second with a new step and {painted:.0f} in all, at a speed of {speed}; "
            f"each takes {page:.0f} ms of the page and {kernel:.0f} ms of the kernel"
        )
        goal = GOALS.get(name)
        wanted = (f"at least {goal}", rate >= goal) if goal else ("", None)
        yield Figure(f"{name}: frames painted", measured, *wanted)
        yield within(f"{name}: Pause", pause, 0.2)
        if goal:
            wait = statistics.median(notebook.page.evaluate(INTERRUPT) for _ in range(TRIALS))
            yield within(f"{name}: Play or Pause during a repaint", wait, 0.2)
    jupyter.close_all()


def first_labs(jupyter, lessons):
    """Seconds from Run All, on a kernel that has started, until a lab's chart is drawn."""
    waits = {}
    for lesson in lessons:
        notebook = jupyter.open(lesson)
        began = time.perf_counter()
        notebook.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        notebook.page.wait_for_function(
            "[...document.querySelectorAll('.stv-lab .stv-pane')].some(p => p.stvDocument?.is_idle)"
        )
        waits[lesson] = time.perf_counter() - began
        jupyter.close_all()
    return waits


def told(where, waits):
    each = (f"{lesson.stem.partition('-')[0]}: {wait:.1f}" for lesson, wait in waits.items())
    name = f"Run All to a lesson's first lab, {where}"
    return Figure(name, f"{', '.join(each)} s", "under 3 s", max(waits.values()) < 3)


def run():
    compile_kernels()
    with running_jupyter() as jupyter:
        yield from playing(jupyter)
        waits = first_labs(jupyter, sorted((ROOT / "notebooks").glob("[0-9]*.ipynb")))
    yield told("in plain JupyterLab", waits)
    slowest = sorted(sorted(waits, key=waits.get)[-4:])
    with patch.dict(os.environ, PYTHONSTARTUP=str(PRELOAD)), running_jupyter() as jupyter:
        yield told("the slowest as under `stvlab lab`", first_labs(jupyter, slowest))
