"""Imports run one way: widgets → plots → models and counting → ballots."""

import ast
import subprocess
import sys

import pytest

from tests.environment import ROOT

MODELS = {"mixture", "membership", "latent", "transitions", "tactical"}
# Each layer may import itself and those before it. Modules directly in stvlab come first.
LAYERS = [
    {"tables"},
    {"ballots"},
    {"counting", "inference"},
    MODELS,
    {"datasets"},
    {"plots"},
    {"exercises", "cli"},
]
WIDGET_CODE = {"stvlab_widgets", "ipywidgets", "anywidget", "IPython"}
LIBRARY = [
    path for path in sorted((ROOT / "stvlab").rglob("*.py")) if path != ROOT / "stvlab/__init__.py"
]


def layer(package):
    return next((number for number, names in enumerate(LAYERS) if package in names), -1)


def imports(node):
    """Modules imported at run time, apart from the charts that ``plot`` methods fetch."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        in_plot = isinstance(node, ast.FunctionDef) and node.name in ("plot", "to_html")
        for child in ast.iter_child_nodes(node):
            yield from (m for m in imports(child) if not (in_plot and m.startswith("stvlab.plots")))


def test_no_module_imports_from_a_later_layer():
    wrong = []
    for path in LIBRARY:
        own = path.relative_to(ROOT / "stvlab").parts[0]
        own_layer = len(LAYERS) if own == "__main__.py" else layer(own)
        for module in imports(ast.parse(path.read_text("utf-8"))):
            top, package, *_ = [*module.split("."), ""]
            draws_outside_plots = top == "bokeh" and own != "plots"
            looks_ahead = top == "stvlab" and layer(package) > own_layer
            if top in WIDGET_CODE or draws_outside_plots or looks_ahead:
                wrong.append(f"{path.relative_to(ROOT)} imports {module}")
    assert wrong == []


def test_widgets_hold_no_kernels_or_statistics_libraries():
    for path in (ROOT / "widgets").rglob("*.py"):
        modules = list(imports(ast.parse(path.read_text("utf-8"))))
        assert not [m for m in modules if m.startswith(("numba", "scipy", "stvlab.jit"))], path


@pytest.mark.parametrize(
    ("code", "spared"),
    [
        ("import stvlab", {"numpy"}),
        (
            "import stvlab as sl; sl.count(sl.datasets.load('dublin-north-2002'))",
            {"bokeh", "formulaic"},
        ),
    ],
)
def test_heavy_libraries_wait_until_they_are_needed(code, spared):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert spared.isdisjoint(loaded)
