"""What a user takes away from the workbench: a report, figures and a notebook."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

from stvlab.core.source import literal
from stvlab.inference.model import Reportable
from stvlab.inference.report import fit_page, plots_of
from stvlab.plots.canvas import Plot
from stvlab_widgets.workbench.subject import Subject

_PRINT_DPI = 200
_MIDWAY = (
    "This is the fit as it stood on screen, before its run had ended. For the final estimates, "
    "press Play, let it finish, and download the report again."
)


def zipped(files: Mapping[str, bytes | str]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def report(result: Any, code: str, is_midway: bool) -> bytes:
    cautions = [_MIDWAY] * is_midway
    page = fit_page(result, code, cautions) if isinstance(result, Reportable) else result.to_html()
    return page.encode()


def figures(result: Any, on_screen: Sequence[Plot]) -> bytes:
    """The charts on screen and all the result's own, each as SVG and PNG, with their captions."""
    from stvlab.plots.painter import encoded, paint

    plots = {f"on-screen-{number}": plot for number, plot in enumerate(on_screen, start=1)}
    plots |= plots_of(result)
    files: dict[str, bytes | str] = {}
    for name, plot in plots.items():
        picture = paint(plot.figure)
        for kind in ("svg", "png"):
            files[f"{name}.{kind}"] = encoded(picture, kind, _PRINT_DPI, plot.title)
    captions = (f"{name}: {plot.title}. {plot.caption}\n" for name, plot in plots.items())
    return zipped(files | {"captions.txt": "\n".join(captions)})


def notebook(subject: Subject, code: str, variable: str, has_plot: bool = False) -> bytes:
    """Runs ``code`` and shows ``variable``. Users' text goes only in code, as literals."""
    first = subject.inspection and subject.inspection.file
    files = [file for file in (first, first and first.second) if file]
    said = "# An analysis from the stvlab Workbench\n\nRun every cell to repeat it."
    if any(file.on_disk for file in files) or "sl.load(" in code:
        said += " First put the file that it reads in the same folder as this notebook."
    cells = [_cell("markdown", said)]
    for file in files:
        if not file.on_disk:
            lines = "".join(
                f"    {literal(line)}\n" for line in file.content.decode().splitlines(True)
            )
            writing = f"Path({literal(file.name)}).write_bytes(table.encode());"
            cells.append(
                _cell("code", f"from pathlib import Path\n\ntable = (\n{lines})\n{writing}")
            )
    shown = [variable, *[f"{variable}.plot()"] * has_plot]
    cells += [_cell("code", source) for source in (code.strip(), *shown)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    content = {
        "cells": [cell | {"id": f"cell-{number}"} for number, cell in enumerate(cells)],
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(content, indent=1).encode()


def _cell(kind: str, source: str) -> dict[str, Any]:
    unrun: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
    return {"cell_type": kind, "metadata": {}, "source": source, **unrun}
