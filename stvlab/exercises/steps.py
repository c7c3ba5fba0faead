"""The steps of a lab's guide, as data: what to do, and what should then be true."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

Place = tuple[float, float] | Callable[[Any], Any]


@dataclass(frozen=True, init=False)
class Set:
    """Set controls, in order.

    Parameters
    ----------
    **values
        Each control's name in ``lab.view.inputs``, and its value. The tabs are ``view``, and a
        workbench's own are ``lab``. For a list, the words on show will do too. A value that
        depends on the data can be a function of the lab.

    Attributes
    ----------
    values : dict
        What was given.
    """

    values: Mapping[str, Any]

    def __init__(self, **values: Any) -> None:
        object.__setattr__(self, "values", values)


@dataclass(frozen=True)
class Press:
    """Press a button.

    Parameters
    ----------
    name : str
        Its name in ``lab.view.inputs``. The player's Step is "next".
    """

    name: str


@dataclass(frozen=True)
class Play:
    """Play up to a step of the run, from the start if that step has been reached already.

    Parameters
    ----------
    to : int, optional
        How many steps from the start. By default the end, so give one for a sampler.
    """

    to: int | None = None


@dataclass(frozen=True)
class Tap:
    """Click on a chart.

    Parameters
    ----------
    chart : str
        The ``name`` of its Bokeh figure.
    at : (float, float) or callable
        The place, in the units of its axes, or a function of the lab that gives it.
    """

    chart: str
    at: Place


@dataclass(frozen=True)
class Drag:
    """Drag across a chart.

    Parameters
    ----------
    chart : str
        The ``name`` of its Bokeh figure.
    start, end : (float, float) or callable
        Places, as for `Tap`. Both are found before the drag begins.
    """

    chart: str
    start: Place
    end: Place


Action = Set | Press | Play | Tap | Drag


@dataclass(frozen=True)
class Step:
    """One step of a guide. Steps follow on from one another.

    Parameters
    ----------
    text : str
        What to do, and what to look for. It may hold ``**bold**``, ``*italic*`` and backticks.
    do : sequence of Set, Press, Play, Tap or Drag
        Just what ``text`` tells the student to do. "Show me" does it, after it has put the
        controls where the earlier steps leave them.
    why : str
        The answer, which "Why" shows.
    then : callable, optional
        What should be true afterwards. Given the lab, it returns quotations from ``text`` or
        ``why``, each with a truth value, a name that it must hold, or the number that it states.
    first : sequence of Set, Press, Play, Tap or Drag, optional
        What else "Show me" must do beforehand, if the student has skipped steps or wandered:
        whatever this step needs that is not a control's value.

    Examples
    --------
    >>> from stvlab.exercises import Set, Step
    >>> Step("Set **Seats** to 3. Who loses out?", [Set(seats=3)], "Wright does.").do
    [Set(values={'seats': 3})]
    """

    text: str
    do: Sequence[Action]
    why: str
    _: KW_ONLY
    then: Callable[[Any], Mapping[str, object]] | None = None
    first: Sequence[Action] = ()
