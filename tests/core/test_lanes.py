import json
import os
import subprocess
import sys
import warnings

import numba
import numpy as np
import pytest

import stvlab as sl
from stvlab.core.jit import lean_kernel
from stvlab.core.lanes import (
    LANES,
    WIDE,
    add_to,
    all_above,
    broadcast,
    broadcast_wide,
    gather,
    lane_sum,
    load,
    load_wide,
    scatter_add,
    store,
)
from stvlab.membership.layout import Layout
from stvlab.membership.marginal import MarginalPosterior
from tests.environment import ROOT
from tests.membership.twins import TRUTH, simulated
from tests.mixture import twins

pytestmark = pytest.mark.slow

SET_UP = "import numba; numba.core.registry.cpu_target.target_context.refresh()\n"
BREAKAGES = {
    "at import": "del numba.extending.register_model",
    "at compile time": "import llvmlite.ir; del llvmlite.ir.IRBuilder.insert_element",
    "no such option": "del numba.core.cpu.CPUTargetOptions.__bases__[0]._nrt",
}


def answers():
    """Through wide sets, rescaled products, damping, weights for each row, and wide values."""
    blocs = twins.random_blocs(5, 40, concentration=0.03)
    ballots = twins.random_blocs(2, 40, seed=1).simulate(70, length=30)
    *_, last = sl.Mixture(5, damping="free").steps(ballots, initial=blocs, max_iterations=2)
    parts = [last.loglik, last.weights, last.support, last.damping, last.responsibilities()]
    summed_out = MarginalPosterior(Layout.of(simulated(40)[0]), 3, 0.3, 0.5).loglik(TRUTH)
    parts += summed_out
    return np.concatenate(parts, axis=None).tolist()


def report():
    with warnings.catch_warnings(record=True, action="always") as caught:
        print(json.dumps([answers(), [str(each.message) for each in caught]]))


def test_this_numba_has_lanes_that_agree_with_numpy_and_count_no_references():
    @numba.njit(_nrt=False)
    def combine(table):
        left, right = load(table, 0, LANES), load(table, 1, 0)
        store(table, 2, 0, (left + right) * (left - right) / broadcast(2.0))
        add_to(table, 2, LANES, left)
        return lane_sum(left), all_above(left, right), all_above(left + broadcast(1.0), right)

    table = np.random.default_rng(0).random((3, 2 * LANES))
    left, right, before = table[0, LANES:], table[1, :LANES], table[2, LANES:].copy()
    assert LANES == 4
    assert combine(table) == (pytest.approx(left.sum()), (left > right).all(), True)
    np.testing.assert_allclose(table[2], [*(left**2 - right**2) / 2, *(before + left)])
    assert "NRT_incref" not in combine.inspect_llvm(combine.signatures[0])


def test_wide_values_are_gathered_and_scattered_with_repeats():
    @numba.njit(_nrt=False)
    def move(table, rows, factors):
        value = gather(table, 1, rows, 1, WIDE) * load_wide(factors, 0, 0)
        scatter_add(table, 2, rows, 0, 0, value + broadcast_wide(1.0))

    rng = np.random.default_rng(0)
    table, factors = rng.random((5, 3)), rng.random((1, WIDE))
    rows, expected = rng.integers(5, size=(2, 2 * WIDE), dtype=np.uint32), table.copy()
    np.add.at(expected[:, 2], rows[0, :WIDE], table[rows[1, WIDE:], 1] * factors[0] + 1)
    move(table, rows, factors)
    np.testing.assert_allclose(table, expected)


def first(values):
    return values[0]


def test_a_callers_mistake_is_raised_and_not_blamed_on_numba():
    kernel = lean_kernel(first)
    with pytest.raises(numba.TypingError):
        kernel(1.0)
    assert kernel(np.ones(1)) == 1


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return str(tmp_path_factory.mktemp("kernels"))


@pytest.mark.parametrize("breakage", BREAKAGES)
def test_when_numbas_internals_break_plain_kernels_give_the_same_with_one_warning(breakage, cache):
    script = f"{SET_UP}{BREAKAGES[breakage]}\nimport {__name__} as t; t.report()"
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)
    found, [warning] = json.loads(printed)
    assert f"do not work with numba {numba.__version__}" in warning
    np.testing.assert_allclose(found, answers(), rtol=1e-8, atol=1e-12)
