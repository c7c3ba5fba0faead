"""Comparisons that between them suit every kind of chart."""

from dataclasses import replace

import stvlab as sl
from tests.counting.elections import election

CYCLE = "4 A B C; 3 B C A; 2 C A B"


def plotted():
    ballots = replace(election(CYCLE), parties=("Red", "Red", ""))
    return [sl.compare_methods(ballots, seats) for seats in (1, 2)]
