"""A button that saves a file on the user's own computer, also from Binder or Voilà."""

from collections.abc import Callable

import ipywidgets as widgets

from stvlab_widgets.parts.controls import button
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import row
from stvlab_widgets.parts.scripted import Scripted, script


class _Courier(Scripted):
    _esm = script(__file__)


def download_button(
    lab: Lab,
    label: str,
    file_name: str,
    content: Callable[[], bytes],
    before: Callable[[], None] = lambda: None,
) -> widgets.Widget:
    """``content`` is called on a worker thread at each click, after ``before`` on the main one."""
    courier = _Courier(layout={"display": "none"})

    def deliver(data: bytes) -> None:
        courier.send({"name": file_name}, [data])

    def prepare() -> None:
        before()
        lab._background(f"download {file_name}", content, deliver, f"Preparing {file_name}")

    return row(button(lab, label, prepare, f"Download {file_name}"), courier)
