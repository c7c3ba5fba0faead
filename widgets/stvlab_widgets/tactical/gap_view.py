"""The tactical share against the gap, beside the rules of viability tried so far."""

from itertools import compress

import ipywidgets as widgets

from stvlab.core.markup import escape
from stvlab.plots.canvas import HEIGHT
from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.share import ShareChart
from stvlab.tactical.charts.voter_types import first_share
from stvlab.tactical.guessing import main_covariate
from stvlab_widgets.parts import Text, View, row
from stvlab_widgets.tactical.fit_view import share_sentence

_MAX_ROWS = 10
_HEADS = {"rule": "Viable", "race": "Judged by", "mixing": "Depends on"}
_WORDS = "text-align:left;max-width:150px;padding:2px 4px;overflow:hidden;text-overflow:ellipsis"
_SHOWING = "font-weight:600;background:#E69F0026"


class GapView(View):
    label = "Share and gap"

    def build(self) -> widgets.Widget:
        self._chart = ShareChart()
        self.table = Text(kind="table", max_height=f"{HEIGHT}px", flex="1 1 400px")
        return row(self.add_pane(self._chart.figure), self.table, kind="split")

    def draw(self, fit: TacticalFit) -> None:
        self._chart.draw(fit, main_covariate(fit))
        ranked = sorted(list(self.lab.tried.items())[-_MAX_ROWS:], key=lambda item: item[1][1])
        # A column whose control is withheld never changes, and BIC needs its room.
        shown = [self.lab.controls.offers(name) or name == "rule" for name in _HEADS]
        rows = []
        for words, (share, bic) in ranked:
            showing = fit.finished and (share, bic) == (first_share(fit), fit.bic)
            cells = "".join(
                f"<td style='{_WORDS}'>{escape(word)}</td>" for word in compress(words, shown)
            )
            rows.append(
                f"<tr style='{_SHOWING * showing}'>{cells}"
                f"<td>{share:.1%}</td><td>{bic:,.1f}</td></tr>"
            )
        heads = "".join(
            f"<th style='{_WORDS}'>{head}</th>" for head in compress(_HEADS.values(), shown)
        )
        self.table.html = (
            "<p style='margin-top:4px'><b>The models you have fitted, best first</b></p>"
            f"<table style='width:100%'><thead><tr>{heads}<th>Tactical</th><th>BIC</th></tr>"
            f"</thead><tbody>{''.join(rows)}</tbody></table>"
            "<p class='stv-note' style='margin-top:6px'>BIC weighs misfit against the number of "
            "parameters: smaller is better. Change a control above to add a row.</p>"
        )

    def sentence(self, fit: TacticalFit) -> str:
        if not fit.model.types:
            return "With no tactical type in the model, there is no share to draw."
        name, mixing = next(iter(fit.mixing.iterrows()))
        terms = [
            f"{value:+.2f}" + ("" if term == "Intercept" else f" × {term}")
            for term, value in mixing.dropna().items()
        ]
        equation = " ".join(terms).replace(" +", " + ").replace(" -", " − ").removeprefix("+")
        equation = "−" + equation[1:] if equation.startswith("-") else equation
        return f"The log-odds of being {name} are {equation}. {share_sentence(fit)}"
