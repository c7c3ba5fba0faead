import math

import numpy as np
import pytest

from stvlab.core.errors import ConvergenceWarning
from stvlab.core.jobs import Cancellation, Cancelled
from stvlab.inference.em import aitken_limit, iterate
from stvlab.inference.optimisation import warn_unconverged

RATES = np.array([0.99, 0.9, 0.5])


def shrink(point):
    """A linear update whose objective peaks at 0, at the origin."""
    return -float(point @ point), RATES * point


def climb(update=shrink, **options):
    options = {"tolerance": 1e-8, "max_iterations": 10_000} | options
    return list(iterate(update, np.ones(3), **options))


def test_aitken_finds_the_limit_of_a_geometric_series():
    assert aitken_limit(*(7 - 3 * 0.8**n for n in range(3))) == pytest.approx(7)
    assert aitken_limit(-2.0, -1.0, -1.0) == -1


@pytest.mark.parametrize("values", [(0, 1, 3), (0, 1, 2), (0, 2, 1), (math.nan, 1, 2)])
def test_aitken_has_no_limit_unless_the_gains_shrink(values):
    assert math.isnan(aitken_limit(*values))


def test_a_slow_climb_stops_near_its_limit_and_not_at_a_small_gain():
    *earlier, last = climb()
    assert last.converged
    assert not any(step.converged for step in earlier)
    assert -1e-8 < last.objective < -1e-9
    assert last.objective - earlier[-1].objective < 1e-9


def test_each_iteration_holds_its_own_parameters_and_their_objective():
    steps = climb(max_iterations=3)
    assert [step.number for step in steps] == [0, 1, 2, 3]
    assert not steps[-1].converged
    for step in steps:
        np.testing.assert_allclose(step.parameters, RATES**step.number)
        assert step.objective == shrink(step.parameters)[0]
        assert not step.parameters.flags.writeable


def test_acceleration_needs_far_fewer_updates():
    fast = climb(project=lambda point: point)
    assert fast[-1].converged
    assert fast[-1].objective > -1e-7
    assert 3 * len(fast) < len(climb()) / 5


@pytest.mark.parametrize("wreck", [lambda point: point + 10, lambda point: point * math.nan])
def test_a_bad_extrapolation_falls_back_on_plain_steps(wreck):
    steps = climb(project=wreck)
    assert steps[-1].converged
    assert np.diff([step.objective for step in steps]).min() > 0


def test_a_cancelled_climb_stops_at_the_next_iteration():
    cancellation, calls = Cancellation(), []

    def update(point):
        calls.append(point)
        if len(calls) == 5:
            cancellation.cancel()
        return shrink(point)

    with pytest.raises(Cancelled):
        cancellation.run(climb, update)
    assert len(calls) == 5


def test_the_warning_names_the_model_and_points_at_the_caller():
    with pytest.warns(ConvergenceWarning, match="Toy had not converged after 1,000") as caught:
        warn_unconverged("Toy", 1_000)
    assert caught[0].filename == __file__
