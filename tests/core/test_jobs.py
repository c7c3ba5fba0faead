import _thread
import signal
import threading
import warnings

import joblib
import numpy as np
import pytest

import stvlab as sl
from stvlab.core.jobs import (
    Cancellation,
    Cancelled,
    job_seeds,
    run_jobs,
    stop_if_cancelled,
    warn_of_convergence,
)


def draw(seed):
    return np.random.default_rng(seed).random()


def test_results_depend_on_the_seed_and_not_on_the_workers():
    outcomes = []
    for workers in (1, 3):
        with joblib.parallel_config(n_jobs=workers):
            outcomes.append(run_jobs(draw, job_seeds(4, 6)))
    assert outcomes[0] == outcomes[1]
    assert run_jobs(draw, job_seeds(4, 2)) == outcomes[0][:2]
    assert run_jobs(draw, job_seeds(5, 6)) != outcomes[0]


def test_the_configured_number_of_workers_is_used():
    meeting = threading.Barrier(3, timeout=30)
    with joblib.parallel_config(n_jobs=3):
        assert sorted(run_jobs(lambda _: meeting.wait(), range(3))) == [0, 1, 2]


def test_ctrl_c_ends_the_worker_threads(request):
    # A shell's background job ignores Ctrl-C, and this would then never end.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    meeting = threading.Barrier(2, _thread.interrupt_main, timeout=30)
    ended = threading.Semaphore(0)

    def endless(_):
        meeting.wait()
        try:
            while True:
                stop_if_cancelled()
        finally:
            ended.release()

    with pytest.raises(KeyboardInterrupt), joblib.parallel_config(n_jobs=2):
        run_jobs(endless, range(2))
    assert ended.acquire(timeout=30) and ended.acquire(timeout=30)


def test_a_cancellation_reaches_jobs_within_jobs():
    cancellation = Cancellation()

    def inner(_):
        cancellation.cancel()
        stop_if_cancelled()

    with pytest.raises(Cancelled):
        cancellation.run(run_jobs, lambda _: run_jobs(inner, range(2)), range(2))


def test_progress_is_reported():
    calls = []
    run_jobs(abs, range(3), progress=lambda *call: calls.append(call))
    assert calls == [(1, 3), (2, 3), (3, 3)]


def test_warnings_point_at_the_caller_unless_the_work_is_quiet():
    with pytest.warns(sl.ConvergenceWarning) as caught:
        Cancellation().run(warn_of_convergence, "slow")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        Cancellation(quiet=True).run(run_jobs, warn_of_convergence, ["slow", "slower"])


@pytest.mark.parametrize("workers", [1, 2])
def test_warnings_from_jobs_come_once_in_order_and_point_at_the_caller(workers):
    batches = [["slow", "slower"], ["slow", "slowest"]]
    with joblib.parallel_config(n_jobs=workers), pytest.warns(sl.ConvergenceWarning) as caught:
        run_jobs(lambda batch: run_jobs(warn_of_convergence, batch), batches)
    assert [str(warning.message) for warning in caught] == ["slow", "slower", "slowest"]
    assert {warning.filename for warning in caught} == {__file__}
