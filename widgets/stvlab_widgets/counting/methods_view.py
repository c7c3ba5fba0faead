"""The same ballots under other voting methods."""

import ipywidgets as widgets

import stvlab as sl
from stvlab.core.markup import escape
from stvlab.core.source import Code, call
from stvlab.methods import MethodComparison
from stvlab.methods.positional import CONVENTIONS
from stvlab.methods.proportionality import has_parties
from stvlab_widgets.counting.shared import OwnStory, side_by_side
from stvlab_widgets.parts import Text, styled

_PARTIES = (
    "<p><b>Do the seats match the votes?</b> Under <i>proportional representation</i>, a party "
    "with a third of the votes gets about a third of the seats.</p>"
    "<p><b>The Gallagher index</b> puts the mismatch in one number: 0 is a perfect match, and 100 "
    "the worst possible. Take each party's gap between its percentages of votes and seats, "
    "multiply it by itself, add these up, halve the sum and take the square root.</p>"
    "<p>Each independent stands alone, and candidates in a tie share the seat. With few seats, no "
    "method can come very close.</p>"
)


class MethodsView(OwnStory):
    label = "Other methods"

    def build(self) -> widgets.Widget:
        self._wanted = self.lab.first_method
        self._methods: MethodComparison | None = None
        self.toolbar.choice("method", "Show", "winners", {"All methods": "winners"})
        scoring = {convention.label: name for name, convention in CONVENTIONS.items()}
        self.toolbar.choice("borda", "Short ballots in Borda", "zero", scoring)
        for control in self.toolbar.widgets.values():
            styled(control, width="310px")
        self.pane, self.guide = self.add_pane(), Text()
        return side_by_side(self.pane, self.guide, (740, 290))

    def load(self) -> None:
        count, borda, known = self.lab.result, self.toolbar["borda"], self._methods

        def compare(_: object) -> MethodComparison:
            methods = sl.compare_methods(count, borda=borda)
            _ = methods.notes  # these can take further counts
            return methods

        if known and known.count is count and known.borda == borda:
            self.runner.cancel(self.job)
            self._adopt(known)
        else:
            self.work(compare, self._adopt, "Counting")

    def _adopt(self, methods: MethodComparison) -> None:
        self._methods, kinds = methods, {"All methods": "winners"}
        kinds |= {outcome.title: method for method, outcome in methods.outcomes.items()}
        if has_parties(methods.count.ballots):
            kinds["Votes and seats"] = "parties"
        wanted, self._wanted = self._wanted or self.toolbar["method"], None
        self.toolbar.set_options("method", kinds, wanted if wanted in kinds.values() else "winners")
        kind = self.toolbar["method"]
        short = methods.count.ballots.lengths.min() < len(methods.count.ballots.candidates)
        self.toolbar.show({"borda": short and kind in ("winners", "borda", "parties")})
        self.pane.show(methods.plot(kind).figure)
        self.guide.html = f"<div style='font-size:.96em'>{self._explained(methods, kind)}</div>"
        making = call("sl.compare_methods", Code("result"), borda=methods.borda)
        self.reproduce(f"methods = {making}\n{call('methods.plot', kind)}", methods=methods)

    def _explained(self, methods: MethodComparison, kind: str) -> str:
        """Tell the story, and give the words for beside the chart."""
        if kind == "parties":
            gaps = methods.gallagher.dropna().sort_values(kind="stable")
            told = ", ".join(f"{methods.outcomes[m].title} {gap:.1f}" for m, gap in gaps.items())
            self.tell("Votes and seats.", f"The mismatch, from the least: {told}.")
            return _PARTIES
        if kind == "winners":
            self.tell("The same ballots, counted in different ways.", methods.verdict)
            parts = [(each.title, each.rule) for each in methods.outcomes.values()]
        else:
            outcome = methods.outcomes[kind]
            self.tell(f"{outcome.title}.", outcome.verdict)
            parts = [("How it works", outcome.rule), ("Short ballots", outcome.short_ballots)]
            parts.append(("Ties", outcome.ties))
        cautions = [
            note for on, note in methods.cautions if kind == "winners" or on in (kind, None)
        ]
        parts = [*(("Take care", note) for note in cautions), *parts]
        return "".join(f"<p><b>{escape(head)}.</b> {escape(text)}</p>" for head, text in parts)
