"""One voter: set their feelings and the race, and watch Bayes' rule."""

from typing import Any

import ipywidgets as widgets

from stvlab.core.markup import plural
from stvlab.core.source import call
from stvlab.tactical import one_voter
from stvlab.tactical.charts.voter import VoterChart
from stvlab_widgets.parts import (
    Text,
    View,
    column,
)

_START = {"A": (2, 45), "B": (6, 40), "C": (9, 15)}


class VoterView(View):
    label, subtitle, standalone = "One voter", "One made-up voter", True

    def build(self) -> widgets.Widget:
        self.person, self.district = person, district = self.controls, self.add_controls()
        for party, (feeling, share) in _START.items():
            person.slider(f"feeling {party}", f"Feeling for {party}, out of 10", feeling, (0, 10))
            district.slider(f"strength {party}", f"Strength of {party} locally", share, (1, 70))
        person.choice("party_id", "Identifies with", "", {"No party": ""} | {p: p for p in _START})
        district.choice("vote", "Voted for", "B", list(_START))
        self.story, self._chart = Text(kind="story"), VoterChart(list(_START))
        return column(person.widget, district.widget, self.story, self.add_pane(self._chart.figure))

    def load(self) -> None:
        arguments: dict[str, Any] = {
            "feelings": {party: self.person[f"feeling {party}"] for party in _START},
            "race": {party: self.district[f"strength {party}"] for party in _START},
            "vote": self.district["vote"],
            "party_id": self.person["party_id"] or None,
        }
        voter, code = one_voter(**arguments), call("sl.tactical.one_voter", **arguments)
        self.reproduce(f"import stvlab as sl\n\nvoter = {code}", voter=voter)
        self._chart.draw(voter)
        sincere, tactical = voter.types.itertuples()
        before = (
            "A tactical voter considers only the top two. Here the second party leads the third by "
            f"{plural(round(100 * voter.gap), 'point')}, so with Elff's estimates "
            f"{tactical.prior:.0%} of voters are tactical: the prior."
        )
        if tactical.likelihood == 0:
            after = f"But {voter.vote} has no chance, so this vote is certainly sincere."
        else:
            after = (
                f"Given a vote for {voter.vote}, the posterior is the tactical part of the solid "
                f"area: {tactical.joint:.3f} ÷ ({sincere.joint:.3f} + {tactical.joint:.3f}) = "
                f"{tactical.posterior:.0%}."
            )
        self.story.text = f"{before} {after}"
