"""What is showing the notebook, and whether a lab can be live there."""

import os
import sys

from IPython import get_ipython

from stvlab.core.errors import InputError

VARIABLE = "STVLAB_LABS"
NO_ANSWER = "this page has not loaded the lab's widgets (it needs ipywidgets 8 and anywidget)"


def unattended() -> bool:
    """Whether a program such as nbconvert is running this cell, with nobody there to type.

    It would save all that widgets send into the notebook. A page that comes later asks for it.
    """
    request = getattr(get_ipython(), "parent_header", None) or {}
    return request.get("content", {}).get("allow_stdin") is False


def why_not_live() -> str:
    """Why a lab has to show its replay, or nothing if no reason is known beforehand."""
    chosen = os.environ.get(VARIABLE, "").strip().lower()
    if chosen not in ("", "live", "replay"):
        raise InputError(f'{VARIABLE} is {chosen!r}. Set it to "replay" or "live", or unset it.')
    if chosen:
        return f'{VARIABLE} is set to "replay"' if chosen == "replay" else ""
    return _obstacle()


def outputs_stand_alone() -> bool:
    """Whether each output has a frame of its own, and so can borrow nothing from another."""
    return bool(_obstacle())


def _obstacle() -> str:
    if "google.colab" in sys.modules:
        return "Colab drops the updates that a playing lab sends"
    if "marimo" in sys.modules and sys.modules["marimo"].running_in_notebook():
        return "marimo does not run ipywidgets"
    return ""
