"""Results with charts that the gallery does not make for itself."""

import stvlab as sl
from tests.counting.elections import election


def plotted():
    return [sl.count(election("7 A B C; 2 B; 3 C A; 1 D"), 2, "scottish").papers()]
