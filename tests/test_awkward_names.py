"""Names that look like markup or formulas stay text in results, plots and exports."""

import csv
import io
import json
from dataclasses import replace

import pytest
from bokeh.models import Div, HoverTool, Title

import stvlab as sl
from tests.environment import AWKWARD_NAMES
from tests.transitions.cases import election

IMAGE = AWKWARD_NAMES[0]
BRIEF = {"draws": 10, "chains": 2, "warmup": 10, "progress": False}


@pytest.fixture(scope="module")
def ballots():
    truth = sl.mixture.Blocs([[5, 4, 3, 2, 1], [1, 2, 3, 4, 5]], candidates=AWKWARD_NAMES)
    return replace(truth.simulate(60), parties=tuple(AWKWARD_NAMES), title=IMAGE, seats=2)


def assert_no_markup(page):
    assert IMAGE not in page
    assert AWKWARD_NAMES[4] not in page


def assert_stays_text(result, *kinds):
    assert_no_markup(result._repr_html_())
    plots = [result.plot(kind) for kind in kinds] or [result.plot()]
    assert_no_markup(plots[0].to_html())
    for plot in plots:
        # The page unescapes its models, so look also at those that render HTML, TeX or fields.
        for model in plot.figure.references():
            if isinstance(model, Div) and not model.render_as_text:
                assert_no_markup(model.text)
            if isinstance(model, Title):
                assert "$$" not in model.text
            if isinstance(model, HoverTool):
                assert "@{x}" not in str(model.tooltips)
                assert not isinstance(model.tooltips, str) or IMAGE not in model.tooltips


@pytest.mark.slow
def test_ballots_and_counts(ballots):
    assert_stays_text(ballots, "first_preferences", "transfers", "pairwise", "parties")
    count = sl.count(ballots)
    assert_stays_text(count, "bars", "flow")
    assert_stays_text(count.follow(AWKWARD_NAMES))
    assert_stays_text(count.what_if(withdraw=[IMAGE]))
    assert_stays_text(count.remix(3, progress=False))
    for stage in count.stages:
        assert_no_markup(stage._repr_html_())


def test_the_exports_of_a_count(ballots):
    count = sl.count(ballots)
    assert_no_markup(count.to_html())
    assert json.loads(count.to_json())["candidates"] == AWKWARD_NAMES
    cells = {cell for row in csv.reader(io.StringIO(count.to_csv())) for cell in row}
    assert {IMAGE, "'=1+1", "'@{x}"} <= cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_mixtures_and_their_checks(ballots):
    fit = sl.Mixture(2, prior=0.5).fit(ballots, starts=1, progress=False)
    assert_stays_text(fit, "blocs", "trace")
    assert_stays_text(fit.check(3, progress=False))
    assert_stays_text(fit.recount(3, progress=False))
    assert_no_markup(fit.standard_errors._repr_html_())


def test_memberships(ballots):
    with pytest.warns(sl.ConvergenceWarning, match="chains disagree"):
        fit = sl.GradeOfMembership(2).fit(ballots, **BRIEF)
    assert_stays_text(fit, "support", "trace")
    assert_stays_text(fit.memberships_of(AWKWARD_NAMES, draws=10))


@pytest.mark.slow
def test_maps(ballots):
    with pytest.warns(sl.ConvergenceWarning, match="chains disagree"):
        fit = sl.LatentSpace(2).fit(ballots, **BRIEF)
    assert_stays_text(fit, "map", "trace")
    polls = dict.fromkeys(AWKWARD_NAMES[:3], ballots)
    assert_stays_text(sl.LatentSpace(1).fit_series(polls, mode_only=True, progress=False))


def test_transitions():
    fit = sl.Transitions("robust").fit(election(names=AWKWARD_NAMES), starts=1, progress=False)
    assert_stays_text(fit, "matrix", "flows", "intervals", "residuals")
    assert_no_markup(fit.returns._repr_html_())
