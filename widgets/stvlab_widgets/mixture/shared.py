"""The layout and the wording that the lab's views share."""

from typing import Any

from bokeh.models import LayoutDOM

from stvlab.ballots import Ballots
from stvlab.core.markup import escape
from stvlab.mixture import MixtureFit, defaults
from stvlab.mixture.charts.mosaic import colour_key
from stvlab.plots.labels import shortened
from stvlab_widgets.parts import (
    FULL_SPEED,
    Text,
    View,
    column,
    row,
    styled,
)

HEIGHT = 335
FAST = {"noun": "Iteration", "speeds": (1, 3, 15, 30, FULL_SPEED), "speed": 30, "keep": 600}
SLOW = FAST | {"speeds": (0.5, 1, 3, 15, FULL_SPEED), "speed": 1}
_PANEL_COLUMN = 181


def assemble(view: View, figure: LayoutDOM, columns: float = 0, key: Ballots | None = None) -> Any:
    """Toolbar, story and charts, with ``columns`` of controls to their left."""
    body = view.add_pane(figure)
    if columns:
        css = {"max_height": f"{HEIGHT}px", "overflow": "hidden auto"}
        panel = styled(view.controls.widget, flex=f"0 0 {columns * _PANEL_COLUMN:.0f}px", **css)
        body = row(panel, body, kind="split")
    swatches = [
        f"<span style='color:{colour};margin-left:10px'>■</span>&nbsp;{escape(shortened(name, 22))}"
        for name, colour in (colour_key(key) if key else {}).items()
    ]
    # A blank legend keeps every view the same height.
    legend = Text(kind="note")
    legend.html = f"<div style='text-align:center'>{''.join(swatches) or '&nbsp;'}</div>"
    return column(view.toolbar.widget, view.story, body, legend)


def cautions(fit: MixtureFit | None) -> list[str]:
    """What a finished fit would have warned of outside a lab."""
    return [] if fit is None else defaults.cautions(fit)


def amount(size: float) -> str:
    """A change in log-likelihood, to about three figures."""
    size = abs(size)
    return f"{size:,.{0 if size >= 100 else 1 if size >= 1 else 4 if size < 0.01 else 3}f}"
