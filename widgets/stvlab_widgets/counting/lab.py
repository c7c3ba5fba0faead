"""CountLab."""

import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

import stvlab as sl
from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.markup import escape
from stvlab.counting import Count, Stage
from stvlab.counting.journey import checked_ranking
from stvlab_widgets.counting.ballots import BallotsView
from stvlab_widgets.counting.bars import BarsView
from stvlab_widgets.counting.flow import FlowView
from stvlab_widgets.counting.follow import FollowView
from stvlab_widgets.counting.luck import LuckView
from stvlab_widgets.counting.sheet import SheetView
from stvlab_widgets.counting.view import CountView, RulesAndSeats
from stvlab_widgets.counting.what_if import WhatIfView
from stvlab_widgets.opening import opened, refuse_settings
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab, data_line
from stvlab_widgets.parts.layout import Text, row
from stvlab_widgets.parts.player import Player
from stvlab_widgets.parts.views import Views

_VIEWS = {
    "bars": ("Bars", BarsView),
    "sheet": ("Count sheet", SheetView),
    "flow": ("Flow", FlowView),
    "follow": ("Follow a ballot", FollowView),
    "what-if": ("What if", WhatIfView),
    "luck": ("Luck", LuckView),
    "ballots": ("Ballots", BallotsView),
}


class CountLab(Lab):
    """Step through a count, with the reason for each stage.

    Parameters
    ----------
    data
        Ballots, or a finished count to open. By default, Dublin North 2002.
    seats, rules, seed
        As for `stvlab.count`. Ballots that give no number of seats start with one.
    stage
        The stage to open at.
    ranking
        The ballot to follow at first.
    controls
        Which to show, of "rules", "seats" and "seed". By default, all.
    views
        Which tabs to show, of "bars", "sheet", "flow", "follow", "what-if", "luck" and "ballots".
    """

    def __init__(
        self,
        data: Ballots | Count | None = None,
        *,
        seats: int | None = None,
        rules: str = "irish",
        stage: int = 1,
        ranking: Sequence[str] | None = None,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        self._opened = self._count = count = _first_count(data, seats, rules, seed)
        position = whole_number("stage", stage, most=len(count.stages)) - 1
        self._first_ranking = None if ranking is None else checked_ranking(ranking)
        count.ballots.numbers(self._first_ranking or ())
        super().__init__(count.ballots.title or "STV count")

        self.controls = Controls(self, self._recount)
        self._settings = RulesAndSeats(self.controls, count)
        self.controls.number("seed", "Seed", count.seed).tooltip = "Mixes papers and draws lots"
        self.controls.show_only(controls)
        self.controls.widget.layout.flex = "0 1 auto"
        self._notes = Text(kind="note")
        # Three whole lines, so that more of them scroll and none is cut through.
        self._notes.layout = {"flex": "1 1 200px", "max_height": "53px", "overflow": "auto"}
        top = row(self.controls.widget, self._notes)
        top.layout.grid_gap = "4px 16px"

        self.story = Text(kind="story")
        self.story.layout.height = "72px"
        builders = {name: (label, partial(view, self)) for name, (label, view) in _VIEWS.items()}
        self.views = Views(self, builders, views)
        self.player: Player[Stage] = Player(
            self, self._draw, self._caption, noun="Stage", speeds=(0.25, 0.5, 1, 3, 10), speed=1
        )
        self.player.load(
            lambda: count.stages, on_ready=lambda: self._adopt(count), position=position
        )
        self._lay_out(top, self.player.widget, self.story, self.views.widget)

    @property
    def result(self) -> Count:
        """The count on screen."""
        return self._count

    def code(self) -> str:
        count = self._count
        arguments = ", ".join(f"{name}={value!r}" for name, value in _arguments(count).items())
        view = self.views.built.get(self.views.name)
        shown = view.code() if isinstance(view, CountView) else "result"
        return (
            f"{data_line('ballots', count.ballots)}result = sl.count(ballots, {arguments})\n{shown}"
        )

    def _recount(self) -> None:
        wanted = self._settings.read() | {"seed": self.controls["seed"]}
        kept = _arguments(self._opened)
        # Supplied lots and a by-election's seats belong to the count that was opened.
        if not wanted.items() <= kept.items():
            kept = {"mix": kept.get("mix", False)}
        counts: list[Count] = []

        def work() -> tuple[Stage, ...]:
            counts.append(sl.count(self._opened.ballots, **kept | wanted))
            return counts[0].stages

        position = self.player.track.position
        self.player.load(
            work,
            on_ready=lambda: self._adopt(counts[0]),
            position=sys.maxsize if self.player.at_end and position else position,
            label="Counting",
        )

    def _adopt(self, count: Count) -> None:
        self._count = count
        self._set_subtitle(f"{count.ballots.total:,} ballots · {count.label}")
        notes = list(count.notes)
        if count.ballots.seats is None:
            notes.insert(0, "The ballots do not say how many seats there are.")
        self._notes.text = " ".join(notes)

    def _caption(self, stage: Stage) -> str:
        return f"{stage.label} of {len(self._count.stages)}"

    def _draw(self, stage: Stage) -> None:
        self.story.html = f"<b>{stage.label}.</b> {escape(stage.narration)}"
        self.views.draw(stage)


def _first_count(data: object, seats: int | None, rules: str, seed: int) -> Count:
    given = opened(CountLab, data, Ballots | Count, "ballots or a count", "dublin-north-2002")
    if isinstance(given, Count):
        refuse_settings(CountLab, ".ballots", seats=seats, rules=rules, seed=seed)
        return given
    return sl.count(given, 1 if seats is None and given.seats is None else seats, rules, seed)


def _arguments(count: Count) -> dict[str, Any]:
    """What `stvlab.count` needs to make this count again."""
    contest = count._contest
    arguments: dict[str, Any] = {"seats": count.seats, "rules": count.rules, "seed": count.seed}
    if contest.lots:
        arguments["lots"] = list(contest.lots)
    if count.mixed and count.ballots.ordered:
        arguments["mix"] = True
    if contest.constituency_seats != count.seats:
        arguments["constituency_seats"] = contest.constituency_seats
    return arguments
