"""One voter: set their feelings and the race, and watch Bayes' rule."""

from typing import Any

from stvlab.tactical import one_voter
from stvlab.tactical.charts.voter import VoterChart
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, column

_START = {"A": (2, 45), "B": (6, 40), "C": (9, 15)}


class VoterView:
    def __init__(self, lab: Lab) -> None:
        self.person, self.district = Controls(lab, self._update), Controls(lab, self._update)
        for party, (feeling, share) in _START.items():
            self.person.slider(party, f"Feeling for {party}, out of 10", feeling, 0, 10)
            self.district.slider(party, f"Strength of {party} locally", share, 1, 70)
        parties = {party: party for party in _START}
        self.person.choice("party_id", "Identifies with", "", {"No party": "", **parties})
        self.district.choice("vote", "Voted for", "B", parties)
        self.story = Text(kind="story")
        self._chart = VoterChart(list(_START))
        self._update()
        self.widget = column(
            self.person.widget, self.district.widget, self.story, lab._pane(self._chart.figure)
        )

    def draw(self, snapshot: Any) -> None:
        """This voter is made up, and does not follow the fit."""

    def code(self) -> str:
        arguments = ",\n    ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        return f"import stvlab as sl\n\nvoter = sl.tactical.one_voter(\n    {arguments},\n)"

    def _arguments(self) -> dict[str, Any]:
        return {
            "feelings": {party: self.person[party] for party in _START},
            "race": {party: self.district[party] for party in _START},
            "vote": self.district["vote"],
            "party_id": self.person["party_id"] or None,
        }

    def _update(self) -> None:
        voter = one_voter(**self._arguments())
        self._chart.draw(voter)
        sincere, tactical = voter.types.itertuples()
        before = (
            "A tactical voter considers only the top two. Here the second party leads the third by "
            f"{100 * voter.gap:.0f} points, so with Elff's estimates {tactical.prior:.0%} of "
            "voters are tactical: the prior."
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
