"""What a function gave on one input, and when two such results are the same."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Number
from statistics import median
from typing import Any

import numpy as np

_RELATIVE_ERROR = 1e-6
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Result:
    """A value, the same whether it came in a list, an array or a pandas object.

    ``shape`` is None unless the value is numbers. ``whole`` numbers are counts or positions, which
    must be met exactly. ``text`` stands for any other value.
    """

    shape: tuple[int, ...] | None = None
    numbers: tuple[float, ...] = ()
    whole: bool = False
    text: str = ""
    error: BaseException | None = None

    @classmethod
    def of(cls, value: Any) -> "Result":
        try:
            # From NumPy 2.5, `eigvals` gives even real eigenvalues as complex numbers.
            array = np.real_if_close(np.asarray(value))
            items = array.ravel().tolist()
            if array.dtype.kind in "biuf" or all(isinstance(item, Number) for item in items):
                return cls(array.shape, tuple(map(float, items)), array.dtype.kind in "biu")
            return cls(text=repr(array.tolist()))
        except (TypeError, ValueError, OverflowError):  # ragged, complex or beyond a float
            return cls(text=repr(value))

    @property
    def nothing(self) -> bool:
        return self.text in ("None", "Ellipsis") or isinstance(self.error, NotImplementedError)


@dataclass(frozen=True)
class Rounding:
    """The decimal places, or significant figures, to which all of an answer's numbers go."""

    places: int | None = None
    figures: int | None = None

    @classmethod
    def seen_in(cls, results: Sequence[Result]) -> "Rounding":
        # Read from the answer itself: one that was not rounded gets no allowance for rounding.
        numbers = [x for result in results for x in result.numbers if math.isfinite(x)]

        def fewest(style: str, tried: range) -> int | None:
            for digits in tried:
                if all(abs(float(f"{x:.{digits}{style}}") - x) <= 1e-15 * abs(x) for x in numbers):
                    return digits
            return None

        return cls(fewest("f", range(13)), fewest("g", range(3, 8)))

    def keeps_enough(self, expected: Sequence[Result]) -> bool:
        """Whole numbers are too coarse, and so is any rounding that turns a result into zero."""
        sizes = [max(map(abs, result.numbers), default=0) for result in expected]
        sizes = [size for size in sizes if size > _NEGLIGIBLE]
        if self.places is None or not sizes:
            return True
        fewest_places = 1 if median(sizes) >= 10 else 2
        return self.places >= fewest_places and min(sizes) > 0.5 * 10.0**-self.places

    def allowance(self, number: float) -> float:
        unit = 0.0 if self.places is None else 10.0**-self.places
        if self.figures and number:
            unit = max(unit, 10.0 ** (math.floor(math.log10(abs(number))) + 1 - self.figures))
        return unit / 2


UNROUNDED = Rounding()


def first_difference(
    given: Result, expected: Result, rounding: Rounding, relative: float = _RELATIVE_ERROR
) -> int | None:
    """Where two results of one shape first differ, counting along the rows."""
    for place, (x, y) in enumerate(zip(given.numbers, expected.numbers, strict=True)):
        if x == y or (math.isnan(x) and math.isnan(y)):
            continue
        if not math.isfinite(y):
            return place
        allowed = 1e-9 if expected.whole else relative * abs(y) + rounding.allowance(y)
        if not abs(x - y) <= allowed + _NEGLIGIBLE:
            return place
    return None


def same(
    given: Result, expected: Result, rounding: Rounding, relative: float = _RELATIVE_ERROR
) -> bool:
    if (
        given.error
        or expected.error
        or (given.shape, given.text) != (expected.shape, expected.text)
    ):
        return False
    return first_difference(given, expected, rounding, relative) is None
