"""Following a guide in Chromium, with a real pointer for its taps and drags."""

from stvlab.exercises import Drag, Tap
from stvlab.exercises.lesson import find_guide

_FIND = """
import ipywidgets.widgets.widget as _widgets
from stvlab.exercises.claims import stated as _stated
from stvlab.exercises.lesson import find_guide as _find
[_lab] = [lab for lab in list(_widgets._instances.values())
          if getattr(lab, "guide", None) and lab.guide.steps == list(_find({name!r}))]
_guide, _operator = _lab.guide, _lab.guide.operator
"""
# The page finds a chart by its name, which another lab or a plot may share.
_ALONE = """mark => document.querySelectorAll('.stv-lab, figure').forEach(part => {
    part.style.display = !mark || part.closest(mark) ? '' : 'none'
})"""
_HOLD_MS = 400


def follow_by_pointer(notebook, name):
    """Do the steps up to the last that uses the pointer, and check the claims of each."""
    still = notebook.ask_kernel("_lab.runner.heartbeat.still", _FIND.format(name=name))
    notebook.page.evaluate(_ALONE, f".{still}-lab")
    steps = find_guide(name)
    pointing = [any(isinstance(action, Tap | Drag) for action in step.do) for step in steps]
    for number, step in enumerate(steps):
        if not any(pointing[number:]):
            break
        for place, action in enumerate(step.do):
            its_name = f"_guide.steps[{number}].do[{place}]"
            if isinstance(action, Tap | Drag):
                _point(notebook, action, its_name)
            else:
                notebook.ask_kernel("0", f"_guide.carry_out(_operator.perform({its_name}))")
            notebook.until(lambda: not notebook.ask_kernel("_guide.busy or _operator.lab_is_busy"))
            notebook.wait_until_drawn()
        claims = f"_guide.steps[{number}].then(_lab).items()"
        notebook.ask_kernel(f"len([_stated(*claim) for claim in {claims}])")
    notebook.page.evaluate(_ALONE, "")


def _point(notebook, action, its_name):
    mouse = notebook.page.mouse
    parts = ["at"] if isinstance(action, Tap) else ["start", "end"]
    places = [notebook.ask_kernel(f"_operator.place({its_name}.{part})") for part in parts]
    first, *rest = [notebook.point(action.chart, *place) for place in places]
    mouse.move(*first)
    mouse.down()
    for end in rest:
        notebook.page.wait_for_timeout(_HOLD_MS)
        mouse.move(*end, steps=8)
    mouse.up()
    # Bokeh waits to see whether a click is half of a double click.
    notebook.page.wait_for_timeout(_HOLD_MS)
