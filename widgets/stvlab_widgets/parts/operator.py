"""Working a lab as a student would, by the actions of a guide's steps."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from stvlab.core.errors import InputError
from stvlab.exercises.steps import Action, Drag, Place, Play, Press, Set, Step, Tap
from stvlab_widgets.parts.outline import on_show

_DRAG_MOVES = 8
# They change how the lab is watched, not what it shows.
_LEFT_AS_FOUND = ("speed", "code")


class Operator:
    """Its generators make one move at a time. The lab must come to rest before the next."""

    def __init__(self, lab: Any) -> None:
        self.lab = lab
        self._opening: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()
        self._noted: object = None
        self.note_controls()

    @property
    def labs(self) -> list[Any]:
        """The lab and any that is open inside it, the innermost first."""
        return [part for part in on_show(self.lab) if hasattr(part, "views")][::-1]

    @property
    def lab_is_busy(self) -> bool:
        return any(lab.runner.jobs or (lab.player and lab.player.moving) for lab in self.labs)

    def note_controls(self) -> None:
        """Remember how the controls stand when their view is first seen."""
        if self._noted is not self.lab.view:
            self._noted = self.lab.view
            self._inputs()

    def demonstrate(self, steps: Sequence[Step], number: int) -> Iterator[None]:
        """Do a step, with the controls first put where the steps before it would leave them."""
        step = steps[number]
        actions = [*step.first, *step.do]
        earlier = _settings([action for before in steps[:number] for action in before.do])
        guided = _settings([action for each in steps for action in each.do])
        leading = _settings(list(takewhile(lambda action: isinstance(action, Set), actions)))
        # A class's choice of ballots is in the heading, and is theirs to make.
        heading = {name for lab in self.labs for name in lab.header.widgets} - set(guided)
        settled = {*_LEFT_AS_FOUND, *heading, *leading}
        for lab in self.labs:
            if lab.player:
                lab.player.pause()
        tabs = {lab.tabs_name for lab in self.labs}
        # By lab as well as name: a step may open another lab, whose namesakes are still due.
        restored: set[tuple[Any, str]] = set()
        for place, action in enumerate(actions):
            if place or tabs.isdisjoint(leading):
                yield from self._restore(earlier, settled, restored)
            settled |= set(_settings([action]))
            yield from self.perform(action, hurry=place < len(step.first))
            if isinstance(action, Play) and not self._has_reached(action.to):
                return  # the student pressed Pause
        yield from self._restore(earlier, settled, restored)

    def perform(self, action: Action, *, hurry: bool = False) -> Iterator[None]:
        match action:
            case Set(values):
                for name, given in values.items():
                    control = self._control(name, value := self._worked_out(given))
                    control.value = _value_for(control, value)
                    yield
            case Press(name):
                self._control(name).click()
                yield
            case Play(to):
                yield from self._play(to, hurry)
            case Tap(chart, at):
                self._point(chart, "tap", self.place(at))
                yield
            case Drag(chart, start, end):
                path = np.linspace(self.place(start), self.place(end), _DRAG_MOVES + 1)
                phases = ["start", *["move"] * _DRAG_MOVES, "end"]
                for phase, place in zip(phases, [*path, path[-1]], strict=True):
                    self._point(chart, phase, place)
                    yield

    def place(self, place: Place) -> tuple[float, float]:
        x, y = self._worked_out(place)
        return float(x), float(y)

    def _worked_out(self, value: Any) -> Any:
        return value(self.lab) if callable(value) else value

    def _inputs(self) -> dict[tuple[Any, str], Any]:
        """What a student could work now, by its lab and name, before all that it would replace."""
        usable, found = set(_reachable(self.lab)), {}
        for lab in reversed(self.labs):
            inputs = lab.views.current.inputs
            for name in [*lab.header.widgets, "view", *inputs]:
                if (control := inputs[name]).has_trait("value"):
                    self._opening.setdefault(control, control.value)
                if control in usable:
                    found[lab, lab.tabs_name if name == "view" else name] = control
        return found

    def _control(self, name: str, value: Any = None) -> Any:
        inputs = [(key, control) for (_, key), control in self._inputs().items()]
        for control in (control for key, control in inputs if key == name):
            if value is None or _offers(control, value):
                return control
        wanted = repr(name) if value is None else f"{name}={value!r}"
        raise InputError(
            f"This step needs {wanted}, which the lab does not offer as it stands. "
            f"It has {', '.join(dict(inputs))}."
        )

    def _restore(
        self, earlier: dict[str, Any], settled: set[str], restored: set[tuple[Any, str]]
    ) -> Iterator[None]:
        # Setting one control can bring others into view, so look again after each.
        while due := [
            (key, control)
            for key, control in self._inputs().items()
            if key[1] not in settled and key not in restored and control in self._opening
        ]:
            key, control = due[0]
            restored.add(key)
            wanted = self._worked_out(earlier.get(key[1], self._opening[control]))
            if _offers(control, wanted) and control.value != (value := _value_for(control, wanted)):
                control.value = value
                yield

    def _play(self, to: int | None, hurry: bool) -> Iterator[None]:
        if not ((player := self.lab.player) and player.loaded):
            raise InputError("This step plays a run, and the open tab has none.")
        press = self.labs[0].runner.guard
        if self._has_reached(to) and not (hurry and to in (None, player.track.number)):
            press(player.reset)()
            yield
        if not self._has_reached(to):
            if hurry:
                press(player.step)(2**31 if to is None else to - player.track.number)
            else:
                press(player.play)(to)
            yield

    def _has_reached(self, to: int | None) -> bool:
        player = self.lab.player
        return not player or player.at_end or (to is not None and player.track.number >= to)

    def _point(self, chart: str, phase: str, place: Sequence[float]) -> None:
        panes = self.labs[0].view.panes
        if not any(pane.point(chart, phase, *map(float, place)) for pane in panes):
            raise InputError(f"This step needs a chart {chart!r} that follows the pointer.")


def _settings(actions: Sequence[Action]) -> dict[str, Any]:
    sets = (action.values for action in actions if isinstance(action, Set))
    return {name: value for values in sets for name, value in values.items()}


def _reachable(widget: Any) -> Iterator[Any]:
    if widget.layout.display != "none" and not getattr(widget, "disabled", False):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from _reachable(child)


def _choices(control: Any) -> dict[str, Any]:
    return dict(each if isinstance(each, tuple) else (str(each), each) for each in control.options)


def _offers(control: Any, value: Any) -> bool:
    if control.has_trait("options") and not isinstance(control.value, tuple):
        return value in [*_choices(control), *_choices(control).values()]
    return not control.has_trait("min") or all(
        control.min <= end <= control.max for end in np.atleast_1d(value)
    )


def _value_for(control: Any, value: Any) -> Any:
    """A list's value may be given by the words on show."""
    if control.has_trait("options") and isinstance(value, str):
        return value if value in _choices(control).values() else _choices(control)[value]
    return value
