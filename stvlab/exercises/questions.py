"""Guesses and questions: what is asked, and what is made of an answer."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from stvlab.core.errors import InputError
from stvlab.core.markup import signed

_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


@dataclass(frozen=True)
class Guess:
    """A guess to make before the truth is shown: a choice, a number or a ranking.

    Parameters
    ----------
    name : str
        What its answer is kept under.
    text : str
        The question. It and ``why`` may hold ``**bold**``, ``*italic*`` and backticks.
    why : str
        Shown with the truth.
    options : sequence of str, optional
        What to choose from, or to rank. With none, the guess is a number.
    rank : bool, default False
        Whether the options are to be put in order.
    truth : str, float or sequence of str, optional
        The truth, unless the notebook works it out.
    unit : str, optional
        What a number counts. With "%", the truth is given as a share of 1.
    decimals : int, default 0
        How many decimal places of the truth to show.
    covers : int, default 0
        How many of the cells that follow are blurred until the guess is made.
    """

    name: str
    text: str
    why: str
    _: KW_ONLY
    options: Sequence[str] = ()
    rank: bool = False
    truth: Any = None
    unit: str = ""
    decimals: int = 0
    covers: int = 0


@dataclass(frozen=True)
class Question:
    """A question about a result, with something to say to each answer.

    Parameters
    ----------
    name : str
        What its answer is kept under.
    text : str
        The question. All texts may hold ``**bold**``, ``*italic*`` and backticks.
    right : str
        The right option. Options are shown in an order that depends only on their words.
    why : str
        What is said to the right option.
    wrong : mapping of str to str
        Each wrong option, and what is said to it.
    """

    name: str
    text: str
    _: KW_ONLY
    right: str
    why: str
    wrong: Mapping[str, str]


def understood(guess: Guess, answer: Any) -> str | float | list[str]:
    """A guess as it is kept: an option, a number in the guess's unit, or all options in order."""
    if guess.rank:
        ranking = [] if isinstance(answer, str | int | float) else list(answer)
        if sorted(map(str, ranking)) != sorted(guess.options):
            raise InputError(f"Put all {len(guess.options)} in order, each once.")
        return list(map(str, ranking))
    if guess.options:
        return chosen(answer, guess.options)
    number = _number(str(answer).strip().removesuffix(guess.unit))
    if not math.isfinite(number):
        raise InputError("Give a number, such as 12 or 0.5.")
    return number


def chosen(answer: Any, options: Sequence[str]) -> str:
    if not isinstance(answer, str) or answer not in options:
        raise InputError(f"Choose one of these: {'; '.join(options)}")
    return answer


def in_words(guess: Guess, value: Any, *, decimals: int | None = None) -> str:
    if guess.options:
        return " > ".join(value) if guess.rank else str(value)
    number = signed(value, ",.10g" if decimals is None else f",.{decimals}f")
    return f"{number}{'' if guess.unit == '%' else ' '}{guess.unit}".strip()


def _number(text: str) -> float:
    text = "".join(text.split()).replace("−", "-")
    try:
        return float(text.replace(",", "" if _THOUSANDS.fullmatch(text) else "."))
    except ValueError:
        return math.nan
