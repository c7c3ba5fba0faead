"""What the real and simulated returns of 1974 have in common."""

import numpy as np
import pandas as pd

PARTIES = {"CON": "Con", "LAB": "Lab", "LIB": "Lib"}

# The 1974 study's Dirichlet estimates, with 3% of non-voters turning out where it has none.
SIMULATED_MATRIX = np.array(
    [
        [0.897, 0.000, 0.002, 0.101],
        [0.000, 0.953, 0.000, 0.047],
        [0.015, 0.080, 0.790, 0.115],
        [0.010, 0.015, 0.005, 0.970],
    ]
)
SIMULATED_CONCENTRATION = np.array([30.0, 86.0, 19.6, 50.0])


def partisanship(before: pd.DataFrame) -> pd.DataFrame:
    """The study's measure: the Conservative share of the two main parties' vote."""
    return (before["Con"] / (before["Con"] + before["Lab"])).to_frame("partisanship")
