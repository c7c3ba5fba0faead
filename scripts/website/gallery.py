"""A notebook that draws every registered chart, from the results that ``gallery.toml`` makes."""

import inspect
import tomllib
from pathlib import Path

from nbformat.v4 import new_code_cell, new_markdown_cell

from scripts.build_course import written
from scripts.website.course import Notebook
from stvlab.plots.kinds import registered

_OPENING = """# Gallery of charts

Every chart that stvlab draws, with the code that makes it. Each section goes on from those
above it. The Dublin North ballots are real, and all the other data is simulated or made up.
[Figures](docs/figures.md) says how to save a chart or restyle it."""
_PLAN = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def heading(result: type, kind: str) -> str:
    name = result.__name__
    return f"### {_PLAN['titles'].get(name, {}).get(kind, f'{name}: {kind}')}"


def gallery() -> Notebook:
    classes = {result.__name__: (result, kinds) for result, kinds in registered().items()}
    cells = [new_markdown_cell(_OPENING)]
    for section in _PLAN["section"]:
        cells += [
            new_markdown_cell(f"## {section['title']}"),
            new_code_cell(section["code"].strip()),
        ]
        charts = section["charts"]
        for name in [name for name in charts if "." not in name]:
            result, kinds = classes[name]
            plot = getattr(result, "plot", None)
            takes_kind = plot is None or "kind" in inspect.signature(plot).parameters
            for kind in kinds:
                variable = charts.get(f"{name}.{kind}", charts[name])
                call = f'{variable}.plot("{kind}")' if takes_kind else f"{variable}.plot()"
                cells += [new_markdown_cell(heading(result, kind)), new_code_cell(call)]
    return Notebook("gallery", cells, written(cells))
