"""Ranges, ticks and their labels, by the rules that BokehJS follows."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models

from stvlab.core.arrays import Array
from stvlab.core.markup import signed
from stvlab.plots.painter.pen import printable


class Scale:
    """A range's ``start`` and ``end`` as numbers. Each factor of a categorical one is 1 wide."""

    def __init__(self, limits: models.Range, log: bool = False) -> None:
        self.limits, self.log = limits, log
        factors = getattr(limits, "factors", [])
        self.places = {factor: place + 0.5 for place, factor in enumerate(factors)}
        self.start, self.end = 0.0, float(len(factors) or 1)
        if isinstance(limits, models.Range1d) and limits.start != limits.end:
            self.start, self.end = float(limits.start), float(limits.end)

    def numbers(self, values: Any) -> Array:
        if not isinstance(self.limits, models.FactorRange):
            return np.asarray(values, float)
        return np.array([self._place(value) for value in values], float)

    def cover(self, values: Sequence[Array]) -> None:
        """Set a range that follows its data."""
        seen = np.concatenate([[], *map(np.ravel, values)])
        seen = np.log10(seen[seen > 0]) if self.log else seen
        seen = seen[np.isfinite(seen)]
        low, high = (seen.min(), seen.max()) if len(seen) else (0, 0)
        half = ((high - low) * (1 + self.limits.range_padding) or self.limits.default_span) / 2
        ends = (low + high) / 2 + np.array([-half, half]) * (-1 if self.limits.flipped else 1)
        given = np.array([self.limits.start, self.limits.end], float)
        self.start, self.end = np.where(np.isnan(given), 10**ends if self.log else ends, given)

    def shares(self, values: Any) -> Array:
        """How far along the range some numbers lie."""
        warp = np.log if self.log else np.asarray
        return np.asarray((warp(values) - warp(self.start)) / (warp(self.end) - warp(self.start)))

    def bounds(self, axis: models.Axis) -> tuple[float, float]:
        low, high = sorted([self.start, self.end])
        if axis.bounds == "auto":
            return low, high
        return max(low, min(axis.bounds)), min(high, max(axis.bounds))

    def ticks(self, ticker: models.Ticker, low: float, high: float) -> list[float]:
        if isinstance(ticker, models.CategoricalTicker):
            return list(self.places.values())
        if isinstance(ticker, models.FixedTicker):
            ticks = list(ticker.ticks)
        elif isinstance(ticker, models.LogTicker) and high / low >= 100:
            first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
            stride = math.ceil((last - first + 1) / (ticker.desired_num_ticks + 1))
            ticks = [10.0**power for power in range(first, last + 1, stride)]
        else:
            step = getattr(ticker, "interval", None) or _interval(ticker, high - low)
            ticks = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
        slack = 1e-9 * (high - low)
        return [float(tick) for tick in ticks if low - slack <= tick <= high + slack]

    def labels(self, axis: models.Axis, ticks: Sequence[float]) -> list[str]:
        keys = list(self.places) or ticks
        overrides, formatter = axis.major_label_overrides, axis.formatter
        texts = (overrides[key] if key in overrides else _written(key, formatter) for key in keys)
        return [printable(text) for text in texts]

    def _place(self, value: Any) -> float:
        if isinstance(value, tuple | list):
            return self._place(value[0]) + value[1]
        return self.places.get(value, math.nan) if isinstance(value, str) else value


def numeral(number: float, pattern: str) -> str:
    """Write a number as a `NumeralTickFormatter` does, for a pattern that `NUMERAL` matches."""
    plus, commas, optional_point, fixed, optional, percent = NUMERAL.findall(pattern)[0]
    spec = f"{plus}z{commas[:1]}.{len(fixed + optional)}f"
    whole, _, decimals = signed(number * (100 if percent else 1), spec).partition(".")
    decimals = decimals.rstrip("0").ljust(len(fixed), "0")
    if optional_point and not decimals.strip("0"):
        decimals = ""
    return whole + (decimals and f".{decimals}") + percent


NUMERAL = re.compile(r"^(\+?)0(,0)?(?:(?:(\[\.\])|\.)(0*)(?:\[(0+)\])?)?(%?)$")


def _interval(ticker: models.AdaptiveTicker, span: float) -> float:
    wanted = max(ticker.desired_num_ticks, 1)
    power = 10.0 ** math.floor(math.log10(span / wanted))
    mantissas = [ticker.mantissas[-1] / 10, *ticker.mantissas, ticker.mantissas[0] * 10]
    best = min((m * power for m in mantissas), key=lambda step: abs(wanted - span / step))
    return float(min(max(best, ticker.min_interval), ticker.max_interval or math.inf))


def _written(tick: Any, formatter: models.TickFormatter) -> str:
    if isinstance(tick, str):
        return tick
    if isinstance(formatter, models.NumeralTickFormatter) and NUMERAL.match(formatter.format):
        return numeral(tick, formatter.format)
    if isinstance(formatter, models.PrintfTickFormatter):
        return str(formatter.format % tick)
    return signed(tick, "z.10g")
