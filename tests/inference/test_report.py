"""Reports, and above all that their code is true. The contract checks each model's own."""

import json
import pickle
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.core.archive import to_bytes
from stvlab.inference import report
from tests.environment import AWKWARD_NAMES
from tests.inference.reports import code_of, remade, words_of
from tests.saved.editing import reopened, rewritten
from tests.saved.samples import FOLDER
from tests.tactical.surveys import MODEL, survey_frame
from tests.transitions.cases import election

BRIEF = {"draws": 12, "chains": 2, "warmup": 10}
UNMIXED = pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")


@pytest.fixture(autouse=True)
def _in_a_folder_and_without_figures(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if "slow" not in request.keywords:
        monkeypatch.setattr(report, "plots_of", lambda _: {})


@pytest.fixture
def poll():
    return sl.datasets.load("simulated-poll").sample(200, seed=3)


def assert_true(fit, **given):
    again = remade(fit.to_html(), **given)
    assert again is not fit
    assert repr(again) == repr(fit)
    assert again.criteria == pytest.approx(fit.criteria, rel=1e-12)


@UNMIXED
def test_options_and_choices_among_starts_are_in_the_code(poll):
    model = sl.Mixture(3, damping=[1, None, None, None], prior=0.5)
    fit = model.fit(ballots=poll, starts=3, seed=7, max_iterations=4, progress=lambda *_: None)
    worst = fit.starts["loglik"].idxmin()
    for each in (fit, fit.from_start(worst), fit.optimum(2), fit.with_errors("empirical")):
        assert_true(each)
    assert_true(model.fit(poll, initial=fit.optimum(2), tolerance=1e-3))
    assert_true(pickle.loads(pickle.dumps(fit)))
    assert code_of(fit.optimum(2).to_html()).splitlines()[2:] == [
        'ballots = sl.datasets.load("simulated-poll")',
        "ballots = ballots.sample(200, seed=3)",
        "model = sl.Mixture(3, damping=(1.0, None, None, None), prior=0.5)",
        "fit = model.fit(ballots, starts=3, seed=7, max_iterations=4)",
        "fit = fit.optimum(2)",
    ]


@UNMIXED
def test_extended_chains_modes_and_series_are_remade(poll):
    model, few = sl.LatentSpace(1), poll.sample(30)
    assert_true(model.fit(few, seed=2, **BRIEF).extend(8).extend(4))
    mode = model.mode(few, starts=1).moved(few.candidates[0], [0.5])
    assert "no intervals" in mode.to_html()
    pd.testing.assert_frame_equal(remade(mode.to_html()).positions, mode.positions)
    series = model.fit_series({"May": few, "June": poll.sample(40)}, mode_only=True)
    pd.testing.assert_frame_equal(remade(series.to_html(), "series").positions, series.positions)


def test_files_are_read_again_with_their_options(tmp_path):
    (tmp_path / "club.csv").write_text("A,B,C,D\n" + "1,2,9,3\n3,1,9,9\n2,9,1,4\n1,4,2,9\n" * 5)
    ballots = sl.read_ballots(tmp_path / "club.csv", unranked=9, gaps="stop", aliases={"A": "Ada"})
    assert_true(sl.Mixture(1, prior=1).fit(ballots.without("D")))

    returns = election(30)
    returns.before.to_csv("may.csv"), returns.after.to_csv("june.csv")
    assert_true(sl.Transitions("multinomial").fit(sl.Returns("may.csv", "june.csv", title="Mine")))

    survey_frame(200).to_csv("survey.csv", index=False)
    assert_true(
        MODEL.fit(sl.Choices.read("survey.csv", voter="id", alternative="party", chosen="voted"))
    )


def test_what_cannot_be_written_out_is_asked_for(poll):
    ballots, weights = replace(poll, title="Mine"), np.linspace(1, 2, len(poll.counts))
    fit = sl.Mixture(1).fit(ballots, weights=pd.Series(weights))
    assert "datasets" not in code_of(fit.to_html())
    assert_true(fit, ballots=ballots, weights=pd.Series(weights))


def test_a_later_change_to_an_argument_does_not_change_the_code(poll):
    names = [poll.candidates[0]]
    fit = sl.Mixture(1).fit(poll.without(names))
    names.append(poll.candidates[1])
    assert_true(fit)


def test_a_saved_fit_keeps_its_calls_and_supplies_its_own_data(poll):
    for ballots, source in ((poll, "datasets"), (replace(poll), 'sl.load("a.stvlab").ballots')):
        sl.Mixture(2).fit(ballots, starts=2, seed=5).from_start(1).save("a.stvlab")
        fit = sl.load("a.stvlab")
        assert source in code_of(fit.to_html())
        assert "starts=2, seed=5" in code_of(fit.to_html())
        assert_true(fit)
    assert_true(reopened(fit), ballots=poll)


@UNMIXED
def test_unknown_calls_are_said_to_be_so_even_when_the_file_is_replaced(poll):
    *_, step = sl.Mixture(1).steps(poll)
    assert "not known" in step.to_fit().to_html()
    assert not code_of(step.to_fit().to_html())

    shutil.copy(FOLDER / "v1" / "map.stvlab", "old.stvlab")
    old = sl.load("old.stvlab")
    assert "not known" in old.to_html()
    longer = old.extend(4)
    assert_true(old), assert_true(longer)
    longer.save("old.stvlab")
    assert_true(longer), assert_true(sl.load("old.stvlab"))


@pytest.mark.parametrize(
    "step",
    [
        ["save", {"tuple": ["ran"]}, {"dict": []}],
        ["to_html", {"tuple": ["ran"]}, {"dict": []}],
        ["optimum(1); open('ran', 'w'); fit.optimum", {"tuple": [1]}, {"dict": []}],
        ["optimum", {"tuple": [{"given": "open('ran', 'w')"}]}, {"dict": []}],
        ["optimum", 3],
    ],
)
def test_an_edited_file_cannot_put_its_own_code_in_a_report(poll, step, tmp_path):
    def edit(members):
        manifest = json.loads(members["manifest.json"])
        manifest["recipe"]["calls"].append(step)
        members["manifest.json"] = json.dumps(manifest)

    edited = rewritten(to_bytes(sl.Mixture(1).fit(poll)), edit)
    (tmp_path / "a.stvlab").write_bytes(edited.getvalue())
    assert code_of(sl.load("a.stvlab").to_html()).endswith('\n\nfit = sl.load("a.stvlab")')


def test_cautions_come_first_and_the_reading_is_told(tmp_path):
    (tmp_path / "club.csv").write_text("A,B,C\n" + "1,2,3\n2,1,\n,,\n1,1,2\n3,2,1\n" * 4)
    with pytest.warns(sl.ConvergenceWarning):
        fit = sl.Mixture(2).fit(sl.read_ballots("club.csv"), max_iterations=1)
    top, rest = words_of(fit.to_html()).split("The data", 1)
    assert "had not converged" in top
    assert all(sentence in rest for sentence in fit.ballots.report.sentences)

    with pytest.warns(sl.ConvergenceWarning):
        fit = sl.Mixture(3).fit(sl.Ballots.from_rankings([["A"], ["B"], ["C"]], [9, 5, 4]))
    top, rest = words_of(fit.to_html()).split("The data", 1)
    assert fit.notes
    assert all(note in top and note not in rest for note in fit.notes)


@UNMIXED
@pytest.mark.slow
def test_awkward_names_stay_text(poll):
    image = AWKWARD_NAMES[0]
    ballots = sl.Ballots(AWKWARD_NAMES, poll.rankings, poll.counts, title=image, credit=image)
    ballots.write("'\"<b>.blt")
    ballots = sl.read_ballots("'\"<b>.blt").without(AWKWARD_NAMES[1])
    for fit in (sl.Mixture(2).fit(ballots, starts=1), sl.LatentSpace(1).mode(ballots, starts=1)):
        page = fit.to_html()
        assert not any(markup in page for markup in ("<img", "<script", "'\"<b>"))
        assert all(name in words_of(page) for name in ballots.candidates)
        assert repr(remade(page)) == repr(fit)
