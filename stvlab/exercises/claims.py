"""Holding a lesson's prose to what its code gives. The solution notebooks run these checks."""

import re

_NUMBER = re.compile(r"[-−]?\d[\d,]*(?:\.(\d+))?(%?)")


def stated(text: str, value: object) -> None:
    """``text``, quoted from the lesson, is true.

    Give a truth value for a claim in words, a name that the text must contain, or a number that
    must round to the text's first number. "12.5%" stands for 0.125.
    """
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        holds = value
    elif isinstance(value, str):
        holds = value in text
    elif isinstance(value, int | float) and (number := _NUMBER.search(text)):
        printed = float(number[0].rstrip("%").replace(",", "").replace("−", "-"))
        half_unit = 0.5 * 10 ** -len(number[1] or "")
        holds = abs(value * (100 if number[2] else 1) - printed) <= half_unit * (1 + 1e-9)
    else:
        holds = False
    if not holds:
        raise AssertionError(f"The lesson says {text!r}, but the code gives {value!r}.")
