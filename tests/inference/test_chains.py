"""The chain driver and its diagnostics, on a sampler with a known answer."""

import joblib
import numpy as np
import pytest

import stvlab as sl
from stvlab.core.jobs import Cancellation, Cancelled
from stvlab.inference import diagnostics
from stvlab.inference.chains import LiveChains, extend, sample
from stvlab.plots.trace import TraceChart
from tests.plots.reading import drawn

OPTIONS = {"chains": 3, "warmup": 70, "seed": 5}


class Autoregression:
    """Standard normal draws with a correlation of 0.5, from a start that is far out."""

    def start(self, rng):
        return {"x": rng.normal(50, 1, 2), "tunings": np.zeros(1)}

    def sweep(self, state, rng, number, warmup):
        state["x"] *= 0.5
        state["x"] += np.sqrt(0.75) * rng.standard_normal(2)
        state["tunings"] += number <= warmup
        return {"x": state["x"], "number": np.array(number)}


@pytest.fixture(scope="module")
def run():
    return sample(Autoregression(), draws=2000, **OPTIONS)


def test_the_warm_up_tunes_and_is_dropped(run):
    assert run.draws["x"].shape == (3, 2000, 2)
    assert (run.draws["number"] == np.arange(71, 2071)).all()
    assert [chain.state["tunings"][0] for chain in run.chains] == [70] * 3
    assert np.abs(run.draws["x"]).max() < 5
    assert not run.draws["x"].flags.writeable


def test_extending_equals_a_longer_run(run):
    short = sample(Autoregression(), draws=33, **OPTIONS)
    # Twice from the same run: extending must leave it as it was.
    for earlier in (short, short):
        longer = extend(Autoregression(), earlier, 60)
        assert (longer.draws["x"] == run.draws["x"][:, :93]).all()


def test_single_sweeps_and_copied_chains_follow_the_same_path(run):
    live = LiveChains.start(Autoregression(), **OPTIONS)
    sweeps, copied = list(live.sweeps(72)), live.chains()
    assert [sweep.warming_up for sweep in sweeps] == [True] * 70 + [False] * 2
    assert (sweeps[70].draw["x"] == run.draws["x"][:, 0]).all()
    for chains in (live, LiveChains(Autoregression(), copied, 70)):
        assert (chains.advance(5)["x"] == run.draws["x"][:, 2:7]).all()


@pytest.mark.parametrize("workers", [1, 3])
def test_workers_do_not_matter(run, workers):
    with joblib.parallel_config(n_jobs=workers):
        again = sample(Autoregression(), draws=120, **OPTIONS)
    assert (again.draws["x"] == run.draws["x"][:, :120]).all()


def test_a_chain_depends_on_the_seed_and_not_on_the_other_chains(run):
    lone = sample(Autoregression(), draws=5, **OPTIONS | {"chains": 1}).draws["x"]
    other = sample(Autoregression(), draws=5, **OPTIONS | {"seed": 6}).draws["x"]
    assert (lone[0] == run.draws["x"][0, :5]).all()
    assert len({*run.draws["x"][:, 0, 0], *other[:, 0, 0]}) == 6


def test_progress_is_reported_and_a_run_can_be_cancelled():
    told = []
    sample(Autoregression(), draws=60, progress=lambda *pair: told.append(pair), **OPTIONS)
    assert told == sorted(told)
    assert len(told) > 1
    assert told[-1] == (130, 130)

    flag = Cancellation()
    with pytest.raises(Cancelled):
        flag.run(
            lambda: sample(
                Autoregression(), draws=10**9, progress=lambda *_: flag.cancel(), **OPTIONS
            )
        )


@pytest.mark.parametrize("bad", [{"chains": 0}, {"warmup": -1}, {"draws": 2.5}, {"seed": -1}])
def test_bad_options_are_named(bad):
    with pytest.raises(sl.InputError, match=next(iter(bad))):
        sample(Autoregression(), **OPTIONS | {"draws": 5} | bad)


def test_ess_matches_theory_and_agreeing_chains_pass(run):
    table = diagnostics.diagnose(run.draws["x"], ["a", "b"])
    assert table["ess"].to_numpy() == pytest.approx(6000 * (1 - 0.5) / (1 + 0.5), rel=0.15)
    assert diagnostics.chains_agree(table)
    assert "chains agree" in diagnostics.chain_readout(table, 0.25)


def test_a_stray_chain_and_a_lone_drifting_one_are_caught(run):
    stray = run.draws["x"].copy()
    stray[0, :, 1] += 2
    table = diagnostics.diagnose(stray, ["a", "b"])
    assert not diagnostics.chains_agree(table)
    assert "for b, " in diagnostics.disagreement_note(table)
    drifting = run.draws["x"][:1, :999] + np.linspace(0, 3, 999)[:, None]
    assert not diagnostics.chains_agree(diagnostics.diagnose(drifting, ["a", "b"]))


def test_too_few_draws_give_no_verdict(run):
    for diagnose in (diagnostics.diagnose, diagnostics.diagnose_worst):
        table = diagnose(run.draws["x"][:, :1], ["a", "b"])
        assert diagnostics.chain_readout(table, None) == "No R-hat or ESS yet"
    assert "too few draws" in diagnostics.disagreement_note(table)


def test_the_suspects_include_the_worst_quantities():
    draws = np.random.default_rng(0).standard_normal((2, 200, 30))
    draws[0, :, 7] += 1
    draws[..., 20] = draws[:, ::10, 20].repeat(10, axis=1)
    suspects = diagnostics.diagnose_worst(draws, list(map(str, range(30))))
    assert {"7", "20"} <= set(suspects.index)
    assert len(suspects) <= 4


def test_criteria_from_deviances():
    criteria = diagnostics.deviance_criteria(np.array([[10.0, 14.0], [10.0, 14.0]]), 9.0)
    assert criteria == {"loglik": -4.5, "parameters": 3, "dic": 15, "pritchard": 13}


def test_a_long_trace_is_thinned_but_ends_on_its_last_sweep():
    chart, values = TraceChart(), np.random.default_rng(0).random((2, 5001))
    chart.draw(np.arange(5001), values, warmup=100)
    lines = drawn(chart.figure, "trace")
    assert 100 < len(lines["xs"][0]) <= 301
    assert lines["ys"][1] == pytest.approx(values[1, lines["xs"][1]])
    assert lines["xs"][0][-1] == 5000 <= chart.figure.x_range.end


@pytest.mark.slow
@pytest.mark.parametrize(("chains", "length"), [(1, 400), (2, 9), (2, 301), (4, 60)])
def test_r_hat_and_ess_are_those_of_arviz(chains, length):
    from arviz_stats.base import array_stats

    noise = np.random.default_rng(length).standard_normal((chains, length, 5))
    # Independent, drifting, tied, alternating, and spread differently in each chain.
    noise[..., 1] = noise[..., 1].cumsum(axis=1)
    noise[..., 2] = noise[..., 2].round()
    noise[..., 3] -= 0.8 * np.roll(noise[..., 3], 1, axis=1)
    noise[..., 4] *= 1 + np.arange(chains)[:, None]
    table, axes = diagnostics.diagnose(noise, list("abcde")), {"chain_axis": 0, "draw_axis": 1}
    compared = noise if chains > 1 else noise.reshape(2, -1, 5)
    np.testing.assert_allclose(table["r_hat"], array_stats.rhat(compared, **axes))
    np.testing.assert_allclose(table["ess"], array_stats.ess(noise, **axes))
