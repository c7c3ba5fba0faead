"""The tactical mixture, formulas and standard errors included."""

from stvlab.datasets.survey import PAPER_MODEL, simulated_survey
from tests.benchmarks.measuring import best_seconds, within


def run():
    for voters, limit, repeats in ((2177, 0.1, 10), (100_000, 5, 2)):
        choices = simulated_survey(voters)

        def fit(choices=choices):
            return PAPER_MODEL.fit(choices, progress=False).standard_errors

        yield within(f"Tactical mixture, {voters:,} voters", best_seconds(fit, repeats), limit)
