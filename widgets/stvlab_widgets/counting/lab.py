"""CountLab."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import stvlab as sl
from stvlab.ballots import Ballots
from stvlab.core.arguments import one_of, whole_number
from stvlab.core.markup import escape, plural
from stvlab.core.source import Code, call
from stvlab.counting import Count, Stage
from stvlab.counting.cautions import REMEDY, names_other_winners
from stvlab.counting.journey import checked_ranking
from stvlab.methods.comparison import METHODS
from stvlab_widgets.counting.ballots_view import BallotsView
from stvlab_widgets.counting.bars_view import BarsView
from stvlab_widgets.counting.flow_view import FlowView
from stvlab_widgets.counting.follow_view import FollowView
from stvlab_widgets.counting.luck_view import LuckView
from stvlab_widgets.counting.methods_view import MethodsView
from stvlab_widgets.counting.officer_view import OfficerView
from stvlab_widgets.counting.papers_view import PapersView
from stvlab_widgets.counting.shared import (
    SPEEDS,
    OwnStory,
    RulesAndSeats,
    bold_then,
    naming_no_hidden_seed,
)
from stvlab_widgets.counting.sheet_view import SheetView
from stvlab_widgets.counting.what_if_view import WhatIfView
from stvlab_widgets.parts import (
    ModelLab,
    Opens,
    Player,
    Text,
    View,
    column,
    row,
    styled,
)

_VIEWS: dict[str, type[View]] = {
    "bars": BarsView,
    "papers": PapersView,
    "officer": OfficerView,
    "sheet": SheetView,
    "flow": FlowView,
    "follow": FollowView,
    "what-if": WhatIfView,
    "luck": LuckView,
    "methods": MethodsView,
    "ballots": BallotsView,
}
_MAX_LETTERS_OF_NOTES = 220  # about three lines


class CountLab(ModelLab):
    """Step through a count, with the reason for each stage.

    Parameters
    ----------
    data : Ballots or Count, optional
        Ballots, or a finished count to open. By default, Dublin North 2002.
    seats : int, optional
        How many to elect. By default, as the ballots say, or else one.
    rules : str, optional
        The counting rules, as for `stvlab.count`: by default the ballots' own, or else Irish.
    stage : int, default 1
        The stage to open at.
    ranking : sequence of str, optional
        The ballot to follow at first.
    method : str, optional
        What "Other methods" shows at first: a key of ``compare_methods(...).winners``, or
        "parties". By default, or if it does not suit the seats, all the methods together.
    seed : int, default 0
        Mixes the papers and draws lots.
    controls : sequence of str, optional
        Which to show, of "rules", "seats" and "seed". By default, all.
    views : sequence of str, optional
        Which tabs to show, of "bars", "papers", "officer", "sheet", "flow", "follow", "what-if",
        "luck", "methods" and "ballots". By default, all.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, or contradicts the count that is opened.

    References
    ----------
    .. [1] Tideman, N. (1995). The single transferable vote. Journal of Economic Perspectives,
       9(1), 27-38.

    Examples
    --------
    >>> import stvlab as sl, stvlab_widgets as sw
    >>> ballots = sl.Ballots.from_rankings([["A"], ["B"], ["C", "B"]], [4, 3, 2])
    >>> sw.CountLab(ballots, views=["sheet"]).result.elected
    ('B',)
    """

    opens = Opens(
        "count",
        "Count",
        {"ballots": Ballots},
        {"result": Count},
        "ballots or a count",
        "dublin-north-2002",
        settings=lambda count: _arguments(count) | {"rules": count.rules},
        automatic=("seats", "rules"),
        order=1,
    )

    def __init__(
        self,
        data: Ballots | Count | None = None,
        *,
        seats: int | None = None,
        rules: str | None = None,
        stage: int = 1,
        ranking: Sequence[str] | None = None,
        method: str | None = None,
        seed: int = 0,
        controls: Sequence[str] | None = None,
        views: Sequence[str] | None = None,
    ) -> None:
        super().__init__("STV count", data, seed)
        ballots, count = self.opened.data, self.opened.fit
        if count is None:
            seats = 1 if seats is None and ballots.seats is None else seats
            count = sl.count(ballots, seats, rules, seed)
        self.title, self._first_arguments = ballots.title or self.title, _arguments(count)
        self._assumed = count.rules if count.assumed else None  # until the user chooses
        position = whole_number("stage", stage, most=len(count.stages)) - 1
        self.first_ranking = None if ranking is None else checked_ranking(ranking)
        ballots.numbers(self.first_ranking or ())
        self.first_method = method and one_of("method", method, [*METHODS, "parties"])

        self.controls.on_change = self._recount
        self._settings = RulesAndSeats(self.controls, count)
        self.controls.number("seed", "Seed", count.seed, tooltip="Mixes papers and draws lots")
        self.controls.show_only(controls)
        self._notes = Text(kind="note", flex="1 1 200px")
        self._noted = ""
        top = row(styled(self.controls.widget, flex="0 1 auto"), self._notes, grid_gap="4px 16px")
        self.story = Text(kind="story", height="72px", min_height="72px")
        self.views.offer(_VIEWS, views)
        self.shared_player = Player(
            self.runner, self.views.draw, self._caption, noun="Stage", speeds=SPEEDS, speed=1
        )
        self._bar, self.views.after_draw = column(), self._narrate
        self._load(lambda: count, position)
        self.lay_out(top, self._bar, self.story, self.views.tabs, self.views.page)

    @property
    def result(self) -> Count:
        """The count on screen."""
        return self.analysis.fit

    def code(self) -> str:
        """Write the Python that repeats what is on screen.

        Returns
        -------
        str
            Code that leaves the count in ``result``.
        """
        counting = call("sl.count", Code("ballots"), **_arguments(self.result))
        return f"{self.opened.data_code}result = {counting}\n{self.view.code or 'result'}"

    def _recount(self) -> None:
        wanted, kept = (
            self._settings.read() | {"seed": self.controls["seed"]},
            self._first_arguments,
        )
        if wanted["rules"] == self._assumed:
            del wanted["rules"]
        else:
            self._assumed = None
        # Supplied lots and a by-election's seats belong to the count that was opened.
        if not wanted.items() <= kept.items():
            kept = {"mix": kept.get("mix")}
        position = self.shared_player.track.position
        position = -1 if self.shared_player.at_end and position else position
        self._load(lambda: sl.count(self.opened.data, **kept | wanted), position)

    def _load(self, work: Callable[[], Count], position: int) -> None:
        self.shared_player.load(
            work, self._adopt, steps=lambda count: count.stages, position=position, label="Counting"
        )

    def _adopt(self, count: Count) -> None:
        self.analysis = replace(self.opened, fit=count)
        self.subtitle = f"{plural(count.ballots.total, 'ballot')} · {count.label}"
        # The notes can take further counts, which the charts need not wait for.
        self.runner.background("notes", lambda: _notes_html(count), self._show_notes, "Checking")

    def _show_notes(self, html: str) -> None:
        self._noted = html
        if self.view:
            self._narrate()

    def _caption(self, stage: Stage) -> str:
        return f"{stage.label} of {len(self.result.stages)}"

    def _narrate(self) -> None:
        view, stage = self.view, self.shared_player.current
        if isinstance(view, OwnStory):
            bar, story, notes = view.toolbar.widget, view.told, view.aside or self._noted
        else:
            bar, notes = self.shared_player.widget, self._noted
            story = bold_then(f"{stage.label}.", stage.narration)
        story, notes = (naming_no_hidden_seed(text, self.controls) for text in (story, notes))
        self._bar.children, self.story.html, self._notes.html = [bar], story, notes


def _notes_html(count: Count) -> str:
    """Those that put the winners in doubt come first, and stand out. Only others are folded."""
    notes = [note.removesuffix(f" {REMEDY}") for note in count.notes]
    doubts = list(filter(names_other_winners, notes))
    rest = [note for note in notes if note not in doubts]
    if count.ballots.seats is None:
        rest.insert(0, "The ballots do not say how many seats there are.")
    marked = [f"<b style='color:var(--jp-ui-font-color1)'>{escape(note)}</b>" for note in doubts]
    shown, folded = " ".join([*marked, *map(escape, rest)]), ""
    if len(" ".join(notes)) > _MAX_LETTERS_OF_NOTES and (hidden := rest[not doubts :]):
        shown = " ".join(marked or [escape(rest[0])])
        more = f"<summary>{plural(len(hidden), 'more note')}</summary>"
        folded = f"<details>{more}{escape(' '.join(hidden))}</details>"
    return shown + folded


def _arguments(count: Count) -> dict[str, Any]:
    """What `stvlab.count` needs to make this count again."""
    contest = count.contest
    arguments: dict[str, Any] = {"seats": count.seats, "rules": count.rules, "seed": count.seed}
    if contest.lots:
        arguments["lots"] = list(contest.lots)
    if count.assumed:
        del arguments["rules"]
    if contest.mix is not None and count.ballots.ordered:
        arguments["mix"] = contest.mix
    if contest.constituency_seats != count.seats:
        arguments["constituency_seats"] = contest.constituency_seats
    return arguments
