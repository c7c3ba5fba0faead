"""The prior, the likelihood and the posterior, as candidates are chosen and ballots added."""

from functools import partial
from itertools import product

import ipywidgets as widgets

from stvlab.inference.posterior_fit import weights_notes
from stvlab.plots.labels import surnames, unique_labels
from stvlab.walk.charts.bayes import BayesChart
from stvlab.walk.narration import posterior_told
from stvlab_widgets.parts import Text, View, column, row, styled

_CORNERS = {"top": "Top corner", "left": "Left corner", "right": "Right corner"}
# A first choice and a second. The same one twice is a ballot that names nobody second.
_ORDERS = sorted(product(range(3), repeat=2), key=lambda pair: (pair[0], pair[0] != pair[1]))


class PosteriorView(View):
    label = "Ballots and prior"
    standalone = True

    def build(self) -> widgets.Widget:
        names = self.lab.opened.data.candidates
        options = dict(zip(unique_labels(names, 40), names, strict=True))
        for corner, (name, label) in enumerate(_CORNERS.items()):
            choose = partial(self._choose, corner, name)
            self.toolbar.choice(name, label, names[0], options, on_change=choose, width=230)
        self._papers = self.add_controls("paper")
        self._papers.widget.layout.max_height = "none"
        for first, second in _ORDERS:
            add = partial(self._add, first, second)
            self._papers.button(f"add {first + 1} {second + 1}", "", add, "Add one such ballot")
        self._papers.button("remove", "Remove added", self.lab.remove_ballots)
        self._chart = BayesChart(275)
        note = Text("The ballots, by their order of these three. Click to add one.", kind="note")
        pane = styled(self.add_pane(self._chart.figure), flex="9 1 760px")
        papers = column(note, self._papers.widget, flex="1 1 200px")
        return column(self.toolbar.widget, self.story, row(pane, papers, kind="split"))

    def load(self) -> None:
        self.analysis = analysis = self.lab.analysis
        self.walk = walk = next(analysis.run("steps", sweeps=0))
        self.toolbar.set_values(dict(zip(_CORNERS, walk.candidates, strict=True)))
        short, buttons = surnames(walk.candidates, 10), self._papers.widgets
        for first, second in _ORDERS:
            order = (
                f"{short[first]} only" if first == second else f"{short[first]}, {short[second]}"
            )
            count = walk.posterior.orders[first, second]
            buttons[f"add {first + 1} {second + 1}"].description = f"{order}: {count:,}"
        self._chart.draw(walk)
        self.say(*posterior_told(walk), weights_notes(walk.ballots))
        self.reproduce(
            f"{analysis.model_code}walk = next({analysis.call('steps')})\n"
            'exact = walk.estimates["exact"]\nwalk.plot("posterior")',
            exact=walk.estimates["exact"],
        )

    def _choose(self, corner: int, control: str) -> None:
        """A candidate who has another corner trades places."""
        names, name = list(self.walk.candidates), self.toolbar[control]
        if name in names:
            names[names.index(name)] = names[corner]
        names[corner] = name
        self.lab.choose(names)

    def _add(self, first: int, second: int) -> None:
        self.lab.add_ballot([self.walk.candidates[at] for at in dict.fromkeys((first, second))])
