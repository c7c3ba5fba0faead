"""The base of widgets that bring their own JavaScript."""

import secrets
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from ipywidgets import widget_serialization

from stvlab_widgets.parts.runtime import Runtime, ensure_runtime


def script(module_file: str) -> str:
    """The ``_esm`` for a `Scripted` widget, from the ``.js`` file beside its module."""
    return "\n".join(Path(f).with_suffix(".js").read_text("utf-8") for f in (module_file, __file__))


class Scripted(anywidget.AnyWidget):
    _comm_id = traitlets.Unicode().tag(sync=True)
    # Some front ends load only the widgets that an output refers to.
    runtime = traitlets.Instance(Runtime).tag(sync=True, **widget_serialization)

    def __init__(self, **traits: Any) -> None:
        comm_id = secrets.token_hex(16)
        super().__init__(model_id=comm_id, _comm_id=comm_id, runtime=ensure_runtime(), **traits)
