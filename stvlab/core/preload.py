"""Run by each kernel of ``stvlab lab`` as it starts, while its lesson's opening is being read.

These imports are half of the wait for a first lab. It leaves no name behind in the notebook.
"""

if "ipykernel" in __import__("sys").modules:
    list(map(__import__, ["pandas", "numba", "bokeh.plotting", "anywidget"]))
