"""Results depend on the seed alone: not on threads, nor on a Dask cluster."""

import joblib
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import stvlab as sl


def results(poll):
    fit = sl.Mixture(3, damping="free", noise=True).fit(poll, starts=3, seed=5)
    experts = sl.Mixture(2, gating="age + gov_sat").fit(poll, starts=2, seed=5)
    grid = sl.compare(sl.Mixture.grid(3, damping="free", noise=False), poll, starts=2, folds=2)
    return [fit.starts, fit.support, fit.bootstrap(4).draws, experts.coefficients, grid.table]


@pytest.fixture(scope="module")
def in_turn(poll):
    with joblib.parallel_config(n_jobs=1):
        return results(poll)


def assert_identical(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


@pytest.mark.slow
def test_threads_give_the_same(poll, in_turn):
    with joblib.parallel_config(n_jobs=3):
        assert_identical(results(poll), in_turn)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same(poll, in_turn, tmp_path):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    )
    with cluster, Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            found = results(poll)
            with pytest.warns(sl.ConvergenceWarning, match="had not converged") as caught:
                sl.compare([sl.Mixture(1), sl.Mixture(3)], poll, starts=1, max_iterations=1)
            assert caught.pop(sl.ConvergenceWarning).filename == __file__
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert_identical(found, in_turn)
    assert sum(executed.values()) >= 4, "the jobs ran on the workers"
