"""A closed box: its first choices, and a tab for each lab that opens ballots."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from stvlab.core.markup import escape, plural
from stvlab_widgets.parts import Text, View, column
from stvlab_widgets.parts.view import HoldingView
from stvlab_widgets.workbench.subject import model_labs
from stvlab_widgets.workbench.wording import keep_plain


class ResultView(View):
    label = "First choices"

    def build(self) -> widgets.Widget:
        lab, ballots, bars = self.lab, self.analysis.data, Text()
        firsts = ballots.first_preferences.sort_values(ascending=False, kind="stable")
        lines = "".join(
            f"<span>{escape(name)} </span><b>{votes:,} </b>"
            f'<span><i style="width:{votes / firsts.max():.1%}"></i></span>'
            for name, votes in firsts.items()
        )
        # The grid is named here too, for the notebook's picture, which has no stylesheet.
        grid = "display:grid;grid-template-columns:fit-content(40%) max-content 1fr;gap:5px 12px"
        bars.html = f'<div class="stv-firsts" style="{grid}">{lines}</div>'
        actions = self.add_controls("row")
        for kind in ballot_labs() if lab.offers_labs else ():
            tab = kind.opens.tab
            button = actions.button(f"open {tab}", kind.opens.label, partial(lab.open_in, tab))
            if len(actions.widgets) == 1:
                button.add_class("stv-primary")
        path = lab.store.path
        actions.download("save", "Download the ballots", path.name, path.read_bytes)
        self.say(
            f"The box is closed, with {plural(ballots.total, 'ballot')}.",
            "These are first choices only."
            + " Open the ballots in a lab to see what the later choices do." * lab.offers_labs,
        )
        return column(self.story.add_class("stv-said"), bars, actions.widget)


class InnerLabView(HoldingView):
    kind: Any

    def build(self) -> widgets.Widget:
        self.inner = self.kind(self.analysis)
        keep_plain(self.inner.runner.message)
        return column(self.inner)


def ballot_labs() -> list[Any]:
    return [kind for kind in model_labs() if "ballots" in kind.opens.data]


def lab_views() -> dict[str, type[View]]:
    return {
        kind.opens.tab: type("LabView", (InnerLabView,), {"label": kind.opens.label, "kind": kind})
        for kind in ballot_labs()
    }
