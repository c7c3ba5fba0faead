"""Run by each kernel of ``stvlab lab`` as it starts, while its lesson's opening is being read.

These imports are most of the wait for a first lab. Binder does without it: there, the kernel of a
page that is only being read would take memory from the lesson.
"""


def _preload() -> None:
    import gc
    import sys
    from importlib import import_module

    if "ipykernel" not in sys.modules:
        return
    from stvlab.core.collector import collector_paused

    # Modules never die, so the collector need not look through them: now, or during each frame.
    with collector_paused():
        for name in ("pandas", "numba", "bokeh.plotting", "anywidget", "stvlab.counting"):
            import_module(name)
        gc.freeze()


_preload()
del _preload  # this is the notebook's own namespace
