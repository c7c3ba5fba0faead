"""The labs in Chromium: painted frames a second, how soon Pause answers, and first pictures."""

import time

from tests.benchmarks.measuring import Figure, duration, within
from tests.browser.jupyter import running_jupyter
from tests.environment import ROOT

LABS = {
    "MixtureLab": 'sw.MixtureLab(components=8, damping="free")',
    "MembershipLab": "sw.MembershipLab()",
    "MapLab": "sw.MapLab()",
}
# Counts the display frames in which Bokeh painted, then presses Pause and waits for its label.
WATCH = """async (seconds) => {
    const plots = [...(await stvlab.bokeh).index.all_views()].filter(view => view._actual_paint)
    let painted = false, frames = 0
    for (const plot of plots) {
        const paint = plot._actual_paint
        plot._actual_paint = function () { painted = true; return paint.call(this) }
    }
    const frame = () => new Promise(requestAnimationFrame)
    const began = performance.now()
    let revision = null
    while (performance.now() - began < 1000 * seconds) {
        await frame()
        const now = document.querySelector('.stv-readout').innerText
        if (painted && now !== revision) { frames += 1; revision = now; painted = false }
    }
    const button = document.querySelector('.stv-player button')
    if (button.innerText !== 'Pause') throw new Error('The lab finished before it was paused.')
    const pressed = performance.now()
    button.click()
    while (button.innerText !== 'Play') await frame()
    return [1000 * frames / (pressed - began), (performance.now() - pressed) / 1000]
}"""
# A paused lab starts to repaint its picture after 0.4 s. Press Play just then, and Pause at once.
INTERRUPT = """async () => {
    const button = document.querySelector('.stv-player button')
    await new Promise(resolve => setTimeout(resolve, 450))
    let slowest = 0
    for (const answer of ['Pause', 'Play']) {
        const pressed = performance.now()
        button.click()
        while (button.innerText !== answer) await new Promise(requestAnimationFrame)
        slowest = Math.max(slowest, performance.now() - pressed)
    }
    return slowest / 1000
}"""


def playing(jupyter):
    for name, call in LABS.items():
        notebook = jupyter.run(f"import stvlab_widgets as sw\n{call}")
        notebook.lab().scroll_into_view_if_needed()
        trials = []
        for _ in range(3):
            notebook.press("Play")
            notebook.page.wait_for_timeout(300)
            trials.append(notebook.page.evaluate(WATCH, 2))
        rate, pause = (sorted(values)[1] for values in zip(*trials, strict=True))
        yield Figure(f"{name}: frames painted", f"{rate:.0f} a second", "at least 10", rate >= 10)
        yield within(f"{name}: Pause", pause, 0.2)
        waits = sorted(notebook.page.evaluate(INTERRUPT) for _ in range(3))
        yield within(f"{name}: Play or Pause during a repaint", waits[1], 0.2)
        jupyter.close_all()


def whole_map(jupyter):
    notebook = jupyter.run("import stvlab_widgets as sw\nsw.MapLab(sample=43_942)")
    notebook.press("Play")
    notebook.page.wait_for_timeout(5000)
    reached = notebook.readout().inner_text().partition(" (")[0].lower()
    rate, _ = notebook.page.evaluate(WATCH, 3)
    measured = f"{reached} after 5 s; {rate:.0f} frames a second"
    yield Figure("MapLab on all 43,942 ballots", measured, "", None)
    jupyter.close_all()


def first_pictures(jupyter):
    waits = {}
    for lesson in sorted((ROOT / "notebooks").glob("[0-9][0-9]-*.ipynb")):
        notebook = jupyter.open(lesson)
        began = time.perf_counter()
        notebook.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        notebook.page.wait_for_function(
            "[...document.querySelectorAll('.stv-lab .stv-pane')].some(p => p.stvDocument?.is_idle)"
        )
        waits[lesson.stem[:2]] = time.perf_counter() - began
        jupyter.close_all()
    slowest = max(waits, key=waits.get)
    late = ", ".join(number for number, wait in waits.items() if wait > 5)
    measured = f"{duration(min(waits.values()))} to {duration(waits[slowest])} (lesson {slowest})"
    measured += f"; over in {late}" if late else ""
    yield Figure("Run All to a lesson's first lab", measured, "at most 5 s", not late)


def run():
    with running_jupyter() as jupyter:
        yield from playing(jupyter)
        yield from whole_map(jupyter)
        yield from first_pictures(jupyter)
