import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import stvlab as sl
from stvlab.cli import main
from stvlab.core.archive import to_bytes
from tests.mixture.twins import TWO_BLOCS
from tests.saved.editing import with_each_array_edited

MODEL = sl.Mixture(2, gating="age", prior=0.5)


@pytest.fixture(scope="module")
def survey(poll):
    """Voters for D were undersampled."""
    weights = np.random.default_rng(0).lognormal(0, 0.5, poll.total) * (
        1 + 2 * (poll.rankings[:, 0] == 3)
    )
    return replace(poll, covariates=poll.covariates.assign(w=weights))


@pytest.fixture(scope="module")
def weighted(survey):
    return MODEL.fit(survey, weights="w", starts=2)


@pytest.mark.parametrize("unit", [100, 1 / 3, 1e-200])
def test_the_unit_of_the_weights_changes_nothing(survey, weighted, unit):
    other = MODEL.fit(survey, weights=unit * survey.covariates["w"], starts=2)
    assert other.criteria == weighted.criteria
    assert other.intervals().equals(weighted.intervals())


def test_equal_weights_are_none_and_a_zero_drops_its_row(poll):
    kept = np.arange(poll.total) % 3 > 0
    dropped, zeroed = (
        MODEL.fit(poll.with_counts(kept * 1), starts=1),
        MODEL.fit(poll, weights=7 * kept, starts=1),
    )
    assert zeroed.criteria == pytest.approx(dropped.criteria)
    pd.testing.assert_frame_equal(zeroed.intervals(), dropped.intervals(), atol=1e-3)
    assert dropped.sampling_weights is None


def test_whole_weights_give_the_estimates_of_repeated_ballots_but_wider_errors(ballots):
    times, model = 1 + np.arange(ballots.total) % 4, sl.Mixture(damping="free")
    repeated, fit = model.fit(ballots.with_counts(times)), model.fit(ballots, weights=times)
    np.testing.assert_allclose(fit.support, repeated.support, atol=1e-4)
    assert fit.effective_size == pytest.approx(times.sum() ** 2 / (times**2).sum())
    ratios = fit.standard_errors.support / repeated.standard_errors.support
    np.testing.assert_allclose(ratios, 3**0.5, rtol=0.05)


def test_bic_finds_one_bloc_under_very_uneven_weights():
    ballots = replace(TWO_BLOCS, weights=[1, 0]).simulate(1_500)
    weights = 100 * np.random.default_rng(0).lognormal(0, 1.3, 1_500)
    models = [sl.Mixture(k, damping="free", prior=0.5) for k in (1, 2)]
    assert sl.compare(models, ballots, weights=weights, starts=2).best().model.components == 1


def test_the_bootstrap_keeps_each_ballots_weight(survey):
    fit = sl.Mixture().fit(survey, weights="w")
    np.testing.assert_allclose(
        fit.bootstrap(200).standard_errors.support, fit.standard_errors.support, 0.15
    )


def test_steps_scores_folds_and_elimination_are_weighted(survey, weighted):
    *_, last = MODEL.steps(survey, weights="w", start=weighted.start, accelerate=True)
    assert last.to_fit().criteria == weighted.criteria
    assert weighted.score(survey) == pytest.approx(weighted.loglik)
    assert weighted.score(replace(survey)) == pytest.approx(weighted.loglik)
    assert weighted.score(survey, weights=False) < 1.3 * weighted.loglik
    by_name, by_row = (
        sl.compare([sl.Mixture()], survey, weights=w, folds=2)["cv_loglik"].item()
        for w in ("w", list(survey.covariates["w"]))
    )
    assert (
        by_name == by_row == pytest.approx(sl.Mixture().fit(survey, weights="w").loglik, rel=0.03)
    )
    tried = MODEL.eliminate(survey, weights="w", starts=1).fits
    assert {fit.effective_size for fit in tried} == {weighted.effective_size}
    assert weighted.with_weights([1, 1]).effective_size == weighted.effective_size


def test_simulations_are_set_against_the_weighted_population(survey):
    weights = np.where(survey.rankings[:, 0] == 3, 8.0, 1.0) * np.where(survey.lengths == 1, 2, 1)
    fit = sl.Mixture(2, damping="free", prior=0.5).fit(survey, weights=weights, starts=2)
    shares = np.bincount(survey.rankings[:, 0], weights) / weights.sum()
    np.testing.assert_allclose(
        fit.check(5).table("first_preferences")["observed"], shares, atol=1e-4
    )
    assert (fit.simulate(20_000).lengths == 1).mean() == pytest.approx(
        np.average(survey.lengths == 1, weights=weights), abs=0.01
    )
    assert sl.count(survey).elected != fit.recount(3).elected == ("D",)


def test_weights_are_saved_and_checked(weighted):
    content = to_bytes(weighted)
    again = sl.load(io.BytesIO(content))
    assert repr(again) == repr(weighted)
    assert again.intervals().equals(weighted.intervals())

    def reverse_weights(array):
        return array[::-1] if np.array_equal(array, weighted.sampling_weights) else array

    with pytest.raises(sl.InputError, match="other fields give"):
        for _, file in with_each_array_edited(content, reverse_weights):
            sl.load(file)


@pytest.fixture
def file(tmp_path):
    def write(column, weights=(0.5, 1.25, 2.5)):
        orders = ["1,2,3", "2,1,3", "3,2,1", "1,3,2"]
        rows = [f"{orders[row % 4]},{weights[row % 4 % 3]}" for row in range(40)]
        (path := tmp_path / "poll.csv").write_text("\n".join([f"Ann,Bob,Cy,{column}", *rows]))
        return str(path)

    return write


def test_a_files_own_weights_are_used_and_said_unless_turned_off(file):
    ballots = sl.read_ballots(file("weight"))
    fit, plain = sl.Mixture().fit(ballots), sl.Mixture().fit(ballots, weights=False)
    assert "Weighted by 'weight'" in repr(fit)
    assert "Weighted" not in repr(plain)
    assert fit.support.at["Bloc 1", "Cy"] > plain.support.at["Bloc 1", "Cy"] + 0.1


@pytest.mark.parametrize(
    ("column", "weights", "flags", "used"),
    [
        ("weight", (0.5, 1.25, 2.5), [], "weight"),
        ("weight", (0.5, 1.25, 2.5), ["--unweighted"], None),
        ("pw", (0.5, 1.25, 2.5), ["--weights", "pw"], "pw"),
        ("weight", (50, 125, 250), ["--weights", "weight"], "weight"),
    ],
)
def test_the_command_takes_weights(file, column, weights, flags, used):
    result = CliRunner().invoke(main, ["fit", file(column, weights), "--json", *flags])
    assert result.exit_code == 0, result.output
    record = json.loads(result.stdout)
    assert record["weighted_by"] == used
    assert record["effective_size"] == pytest.approx(27.14 if used else 40, abs=0.01)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("wt", "Unknown column"),
        ("gov_sat", "numbers of zero or more"),
        ([1, 2], "1,083 rows"),
        (True, "1,083 rows"),
        ([0] * 1_083, "all zero"),
        ([1, -1] + [1] * 1_081, "row 2 has -1"),
        ([1, 1, None] + [1] * 1_080, "row 3"),
    ],
)
def test_wrong_weights_are_named(poll, weights, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Mixture().steps(poll, weights=weights)
