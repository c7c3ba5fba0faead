"""The posterior against the ballots themselves, and each sampler against the posterior."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy import integrate, stats

import stvlab as sl
from stvlab.walk.charts.triangle import HELD, TriangleChart, support_at
from stvlab.walk.narration import move_told, run_told
from stvlab.walk.posterior import CORNERS, TO_SUPPORT, Posterior
from stvlab.walk.samplers import SAMPLERS
from tests.inference.reports import words_of
from tests.plots.reading import drawn

PAPERS = ["ABC", "ADB", "AC", "BA", "DCA", "CDB", "B", "AD", "D", "DAB"]
FEW = sl.Ballots.from_rankings([list(paper) for paper in PAPERS])
ABC = ("A", "B", "C")


def last(model, ballots=FEW, **options):
    *_, walk = model.steps(ballots, **options)
    return walk


def density(support, prior):
    """Ballot by ballot."""
    chance = np.prod(np.power(support, prior - 1))
    for paper in PAPERS:
        left = dict(zip(ABC, support, strict=True))
        for name in paper.replace("D", ""):
            chance *= left[name] / sum(left.values())
            del left[name]
    return chance


def test_the_density_is_the_prior_times_each_ballots_chance():
    posterior, points = Posterior.of(FEW, ABC, 2.5), np.random.default_rng(0).dirichlet([1] * 3, 9)
    expected = [np.log(density(point, 2.5)) for point in points]
    assert list(map(posterior.log_density, points)) == pytest.approx(expected)
    assert posterior.orders.sum() == len(PAPERS) - 1
    assert posterior.log_density(np.array([0.6, 0.5, -0.1])) == -np.inf


def test_the_gradient_is_the_slope_of_the_density():
    posterior = Posterior.of(FEW, ABC, 0.5)
    for point in np.random.default_rng(1).dirichlet([3] * 3, 9):
        rises = [
            posterior.log_density(point + nudge) - posterior.log_density(point - nudge)
            for nudge in 1e-6 * TO_SUPPORT
        ]
        assert posterior.gradient(point) == pytest.approx(np.array(rises) / 2e-6, abs=1e-5)
        assert support_at(*point @ CORNERS) == pytest.approx(point)


@pytest.mark.slow
def test_the_quadrature_agrees_with_scipy():
    def integral(weight, top=1):
        def integrand(b, a):
            return weight(a, b) * density(np.array([a, b, 1 - a - b]), 2)

        return integrate.dblquad(integrand, 0, top, 0, lambda a: 1 - a, epsabs=0, epsrel=1e-6)[0]

    posterior, whole = Posterior.of(FEW, ABC, 2), integral(lambda a, b: 1)
    assert posterior.means[1] == pytest.approx(integral(lambda a, b: b) / whole, abs=1e-6)
    below = integral(lambda a, b: 1, top=0.4) / whole
    assert posterior.chance_below(0, 0.4) == pytest.approx(below, abs=2e-4)


@pytest.mark.parametrize("prior", [0.1, 1, 10_000])
@pytest.mark.parametrize("firsts", [(0, 0, 0), (1, 0, 0), (9, 0, 4), (9e6, 3e6, 0), (4e4, 2e4, 7)])
def test_with_first_choices_alone_each_marginal_is_a_beta(firsts, prior):
    posterior, shapes = Posterior(np.diag(firsts), prior), np.add(firsts, prior)
    for candidate, shape in enumerate(shapes):
        beta = stats.beta(shape, shapes.sum() - shape)
        assert abs(posterior.means[candidate] - beta.mean()) < 1e-3 * beta.std()
        chances = (0.025, 0.5, 0.975)
        error = posterior.quantiles(candidate, chances) - beta.ppf(chances)
        assert np.abs(error).max() < 0.02 * beta.std()


@pytest.mark.slow
@pytest.mark.parametrize("prior", [0.5, 4])
def test_each_contour_holds_its_share(prior):
    from matplotlib.path import Path

    chart = TriangleChart(300)
    chart.draw_posterior(Posterior(np.diag([3, 1, 0]), prior), ABC, ["red"] * 3)
    fills = drawn(chart.figure, "triangle contours")
    draws = np.random.default_rng(0).dirichlet(np.add([3, 1, 0], prior), 8000) @ CORNERS
    shapes = zip(fills["xs"], fills["ys"], strict=True)
    depth = sum(Path(np.column_stack(shape)).contains_points(draws) for shape in shapes)
    assert [(depth > n).mean() for n in range(len(HELD))] == pytest.approx(HELD, abs=0.02)


def errors(walk):
    """Of the means, and of the shares below three quantiles, in Monte Carlo standard errors."""
    posterior, size = walk.posterior, walk.diagnostics["ess"].to_numpy()
    found = [(walk.draws.mean(axis=(0, 1)) - posterior.means) / posterior.spreads]
    for chance in (0.1, 0.5, 0.9):
        below = walk.draws < [posterior.quantiles(j, (chance,))[0] for j in range(3)]
        found.append((below.mean(axis=(0, 1)) - chance) / np.sqrt(chance * (1 - chance)))
    return np.abs(found) * np.sqrt(np.minimum(size, walk.draws.size / 3))


@pytest.mark.slow
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_each_sampler_finds_the_exact_posterior(sampler):
    model = sl.Walker(sampler, candidates=ABC, step_size=0.17, prior=1.5)
    walk = last(model, sweeps=800 if sampler == "hamiltonian" else 2500)
    assert walk.diagnostics["ess"].min() > 500
    assert errors(walk).max() < 4
    assert (walk.acceptance == 1) == (sampler == "gibbs")
    if SAMPLERS[sampler].is_asymmetric:
        wrong = last(replace(model, hastings=False), sweeps=2500)
        assert errors(wrong).max() > 6 and wrong.diagnostics["r_hat"].max() < 1.02
        assert "not draws of the posterior" in repr(wrong)


@pytest.mark.slow
@pytest.mark.parametrize("sampler", ["gibbs", "hamiltonian"])
def test_a_whole_election_is_sampled_too(sampler, dublin_north):
    start = last(sl.Walker("gibbs"), dublin_north, sweeps=30).support[0]
    walk = last(
        sl.Walker(sampler, step_size=0.003), dublin_north, chains=1, start=start, sweeps=900
    )
    assert errors(walk).max() < 4 and walk.posterior.spreads.max() < 0.003


def test_every_option_changes_the_result():
    model, options = sl.Walker("lopsided", candidates=ABC), {"sweeps": 30, "warmup": 5}
    changes = {"step_size": 0.2, "prior": 5, "hastings": False, "candidates": list("ABD")}
    models = [replace(model, **{name: value}) for name, value in changes.items()]
    models += [replace(model, sampler=name) for name in SAMPLERS]
    walks = [last(each, **options) for each in models]
    for change in ({"seed": 1}, {"chains": 2}, {"warmup": 6}, {"sweeps": 31}, {"start": [1, 2, 3]}):
        walks.append(last(model, **options | change))
    assert len({walk.draws.tobytes() for walk in walks}) == len(walks)


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_snapshot_never_changes_and_its_move_explains_it(sampler):
    steps = sl.Walker(sampler, step_size=0.3).steps(FEW, sweeps=40, warmup=0)
    walks = [(walk, walk.visited.copy()) for walk in steps]
    for walk, visited in walks[1:]:
        np.testing.assert_array_equal(walk.visited, visited)
        assert not walk.draws.flags.writeable
        move = walk.move()
        np.testing.assert_array_equal(move.path[0], visited[0, -2])
        np.testing.assert_array_equal(move.path[-move.accepted], walk.support[0])
        assert move.ratio == pytest.approx(move.gain * move.correction)
        assert move.accepted == (move.uniform < move.ratio)
        assert move_told(walk)[0].startswith("Accepted" if move.accepted else "Rejected")
    alone = last(sl.Walker(sampler, step_size=0.3), sweeps=40, chains=1)
    np.testing.assert_array_equal(alone.visited[0], walk.visited[0])


@pytest.mark.slow
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_hard_posteriors_give_numbers_and_no_warning(sampler):
    unanimous = sl.Ballots.from_rankings([list("ABC")], [10**6])
    silent = sl.Ballots.from_rankings([["D"]], candidates=list("ABCD"))
    for ballots in (unanimous, silent):
        for size, prior in [(0.0001, 0.1), (10, 0.1), (1, 10_000)]:
            model = sl.Walker(sampler, candidates=ABC, step_size=size, prior=prior)
            walk = last(model, ballots, sweeps=20, warmup=0, chains=2)
            assert walk.visited.min() > 0 and np.allclose(walk.visited.sum(axis=2), 1)
            assert np.isfinite(walk.estimates).all(axis=None)
            assert "nan" not in str([move_told(walk), run_told(walk, walk.diagnostics), walk])


def test_a_chain_that_never_moves_is_worth_one_draw():
    walk = last(sl.Walker(step_size=10), sweeps=30, warmup=0, chains=1)
    assert (walk.acceptance, walk.diagnostics["ess"].max()) == (0, 1)
    assert "R-hat over 100" in repr(last(sl.Walker(step_size=10), sweeps=12, warmup=0))


@pytest.mark.slow
def test_the_report_puts_each_caution_first_and_once():
    page = last(sl.Walker("lopsided", hastings=False), sweeps=12, warmup=0).to_html()
    top, rest = words_of(page).split("4 chains of 12 sweeps")
    for caution in ("not draws of the posterior", "do not trust the walk"):
        assert caution in top and caution not in rest
    assert page.count("<svg") == 3


def test_the_order_of_the_candidates_only_turns_the_triangle():
    means = dict(zip(ABC, Posterior.of(FEW, ABC, 1).means, strict=True))
    for names in permutations(ABC):
        assert Posterior.of(FEW, names, 1).means == pytest.approx([means[name] for name in names])


def test_bad_input_is_refused_before_any_step():
    for options in (
        {"sampler": "nuts"}, {"step_size": 0}, {"prior": 0.001}, {"prior": np.nan},
        {"hastings": "no"}, {"candidates": ["A", "A", "B"]}, {"candidates": "A"},
    ):  # fmt: skip
        with pytest.raises(sl.InputError):
            sl.Walker(**options)
    for options in (
        {"chains": 7},
        {"sweeps": -1},
        {"start": [1, 0, 0]},
        {"start": "x"},
        {"seed": -1},
    ):
        with pytest.raises(sl.InputError, match=next(iter(options))):
            sl.Walker().steps(FEW, **options)
    with pytest.raises(sl.InputError, match="Unknown candidate 'E'"):
        sl.Walker(candidates=list("ABE")).steps(FEW)
    with pytest.raises(sl.InputError, match="needs three candidates, and these ballots have 2"):
        sl.Walker().steps(FEW.without(["C", "D"]))
    with pytest.raises(sl.InputError, match="needs Ballots"):
        sl.Walker().steps([1, 2])
