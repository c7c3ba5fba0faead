from itertools import islice, pairwise

import numpy as np
import pytest

import stvlab as sl
from stvlab.latent.geometry import procrustes
from stvlab.latent.grid import GridPosterior
from stvlab.latent.warmup import warm_up
from tests.latent.twins import ballot_loglik, true_map

# For runs that are cut short on purpose.
unconverged = pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")

TRUTH = true_map(seed=4)
FEW = TRUTH.simulate(150)
BRIEF = {"draws": 12, "warmup": 16, "progress": False}
WALK = {"sampler": "random-walk"}


def papers(*rankings):
    return sl.Ballots.from_rankings(map(list, rankings))


@pytest.fixture(scope="module")
def fit():
    return sl.LatentSpace(2).fit(TRUTH.simulate(2500, seed=1), draws=300, warmup=100)


@pytest.mark.slow
def test_a_known_map_is_recovered_within_its_uncertainty(fit):
    turned = fit.aligned_to(TRUTH)
    errors = turned.standard_errors
    assert errors.to_numpy().max() < 0.1
    assert ((turned.positions - TRUTH.positions).abs() < 4 * errors[[1, 2]]).all().all()
    assert ((turned.valence - TRUTH.valence).abs() < 4 * errors["valence"]).all()
    assert fit.converged and fit.diagnostics["ess"].min() > 40
    assert list(fit.diagnostics) == ["r_hat", "ess"] and len(fit.diagnostics) == 15 + 6


def test_the_mode_agrees_with_the_sampler_and_is_the_same_way_up(fit):
    mode = fit.model.mode(fit.ballots)
    assert mode.converged
    np.testing.assert_allclose(mode.positions, fit.positions, atol=0.04)
    assert np.corrcoef(mode.voters[1], fit.voters[1])[0, 1] > 0.99


def test_the_map_is_centred_and_on_its_principal_axes(fit):
    assert np.abs(fit.position_draws().mean(axis=2)).max() < 1e-10
    covariance = np.cov(fit.positions.T)
    assert covariance[0, 1] == pytest.approx(0, abs=1e-10)
    shares = np.diag(covariance) / covariance.trace()
    np.testing.assert_allclose(fit.variance_explained, shares)
    assert shares[0] > shares[1] and fit.useful_dimensions == (shares >= 0.2).sum()


def test_alignment_turns_draws_and_never_rescales_them(fit):
    aligned, raw = fit.position_draws(), fit.position_draws(aligned=False)
    np.testing.assert_allclose(raw @ raw.mT, aligned @ aligned.mT, atol=1e-10)
    assert raw.std(axis=(0, 1)).mean() > 5 * aligned.std(axis=(0, 1)).mean()
    mirrored = aligned[0, 0] @ [[0, 1], [1, 0]]
    np.testing.assert_allclose(mirrored @ procrustes(mirrored, 2 * aligned[0, 0]), aligned[0, 0])


@pytest.mark.parametrize("level", [0.5, 0.95])
def test_ellipses_and_intervals_hold_their_share_of_the_draws(fit, level):
    x, y, major, minor, angle = fit.ellipses(level).to_numpy().T
    draws = fit.position_draws()
    local = (draws[..., 0] - x + 1j * (draws[..., 1] - y)) * np.exp(-1j * angle)
    inside = (local.real / major) ** 2 + (local.imag / minor) ** 2 < 1
    assert inside.mean() == pytest.approx(level, abs=0.03)
    low, high = fit.intervals(level).loc[("C2", 2), ["low", "high"]]
    between = (low < draws[..., 2, 1]) & (draws[..., 2, 1] < high)
    assert between.mean() == pytest.approx(level, abs=0.01)


@pytest.mark.parametrize("ranking", [["C0"], ["C3", "C1", "C5"]])
def test_a_ballot_is_located_as_by_a_fine_grid(fit, ranking):
    grid = np.stack(np.meshgrid(*[np.linspace(-15, 15, 121)] * 2), -1).reshape(-1, 2)
    table = fit.positions.to_numpy(), fit.valence.to_numpy()
    loglik = ballot_loglik(fit.ballots.numbers(ranking), grid, *table)
    weights, place = np.exp(loglik - (grid**2).sum(axis=1) / 18), fit.locate(ranking)
    np.testing.assert_allclose(place.mean, np.average(grid, 0, weights), atol=0.02)
    np.testing.assert_allclose(place.covariance, np.cov(grid.T, aweights=weights), atol=0.08)


def test_sampled_voters_sit_where_their_ballots_put_them(fit):
    assert fit.voters.shape == (2500, 2)
    for voter in (0, 700, 2499):
        ranking = [fit.ballots.candidates[j] for j in fit.ballots.rankings[voter] if j >= 0]
        np.testing.assert_allclose(fit.voters.loc[voter], fit.locate(ranking).mean, atol=0.4)


def test_support_and_moves(fit):
    table = fit.positions.to_numpy(), fit.valence.to_numpy()
    expected = [np.exp(ballot_loglik([j], np.array([1.0, -2]), *table)) for j in range(6)]
    np.testing.assert_allclose(fit.support_at([1, -2]), expected)
    moved = fit.moved("C1", [0.1, 0.2], valence=4)
    assert moved.positions.loc["C1"].tolist() == [0.1, 0.2]
    assert moved.positions.drop("C1").equals(fit.positions.drop("C1"))
    assert moved.recount(3, size=500).chances["C1"] == 1
    assert fit.moved("C1", valence=-6).recount(3, size=500).chances["C1"] == 0


def test_simulated_elections_look_like_the_data(fit):
    drawn = fit.simulate()
    assert drawn.total == 2500 and fit.simulate(40, seed=1).total == 40
    assert (drawn.first_preferences - fit.ballots.first_preferences).abs().max() < 100
    assert "first" in repr(fit.check(4)).lower()


@unconverged
def test_dic_prefers_the_true_number_of_dimensions(fit):
    table = sl.compare([sl.LatentSpace(1)], fit.ballots, draws=60, warmup=60, chains=1).table
    assert table["dic"].iloc[0] > fit.criteria["dic"] + 100
    assert fit.criteria["pritchard"] > -2 * fit.run.draws["loglik"].mean()


def test_export_to_arviz(fit):
    posterior = fit.to_arviz()["posterior"]
    assert posterior["position"].dims == ("chain", "draw", "candidate", "dimension")
    np.testing.assert_allclose(posterior["valence"].mean(("chain", "draw")), fit.valence)


@pytest.mark.parametrize(
    ("options", "size"), [({}, 150), ({}, 600), ({"start": "random"}, 600), (WALK, 150)]
)
@unconverged
@pytest.mark.slow
def test_steps_and_a_saved_fit_extended_give_the_draws_of_one_run(options, size, tmp_path):
    model, ballots = sl.LatentSpace(2, **options), TRUTH.simulate(size)
    whole = model.fit(ballots, **BRIEF | {"draws": 20})
    extended = sl.load(model.fit(ballots, **BRIEF).save(tmp_path / "map")).extend(8)
    steps = model.steps(ballots, draws=20, warmup=16)
    early = list(islice(steps, 17))
    assert steps.to_fit() is None and early[-1].warming_up
    held = early[3].positions.copy()
    later = list(steps)
    assert [step.number for step in later] == list(range(17, 37))
    np.testing.assert_array_equal(early[3].positions, held)
    assert extended.model == model
    for other in (extended, steps.to_fit(), later[3].to_fit().extend(16)):
        np.testing.assert_allclose(other.position_draws(), whole.position_draws(), atol=1e-9)
        np.testing.assert_allclose(other.voters, whole.voters, atol=1e-9)
    assert all(size not in values.shape for values in whole.run.draws.values())


@unconverged
def test_every_option_changes_the_result():
    def fitted(seed=0, **options):
        return sl.LatentSpace(2, **options).fit(FEW, **BRIEF, chains=1, seed=seed)

    fits = [fitted(), fitted(1), fitted(valence=False), fitted(prior_sd=1), fitted(**WALK)]
    fits.append(fitted(start="random"))
    assert len({fit.positions.iloc[0, 0] for fit in fits}) == len(fits)
    assert not fits[2].valence.any()
    timid = fitted(**WALK, voter_step=0.01, candidate_step=1e-4)
    bold = fitted(**WALK, voter_step=30, candidate_step=3)
    assert (timid.acceptance > 0.9).all() and (bold.acceptance < 0.1).all()


@pytest.mark.parametrize("options", [{}, WALK])
def test_single_proposals_follow_on_from_one_another(options):
    proposals = list(islice(sl.LatentSpace(2, **options).proposals(FEW.sample(5), warmup=20), 70))
    assert {p.mover for p in proposals} == {"voter", "candidate" if options else "map"}
    assert {p.accepted for p in proposals} == {True, False}
    for now, after in pairwise(proposals):
        kept = (
            (now.proposed_positions, now.proposed_voters)
            if now.accepted
            else (now.positions, now.voters)
        )
        expected, found = np.vstack(kept), np.vstack([after.positions, after.voters])
        np.testing.assert_allclose(found @ found.T, expected @ expected.T, atol=1e-8)


def test_unfinished_fits_warn_and_are_returned():
    with pytest.warns(sl.ConvergenceWarning, match="disagree"):
        assert not sl.LatentSpace(2, **WALK).fit(FEW, **BRIEF).converged
    with pytest.warns(sl.ConvergenceWarning, match="max_iterations"):
        assert not sl.LatentSpace(2).mode(FEW, max_iterations=1, tolerance=1e-9).converged


@pytest.mark.parametrize("rankings", [["AB"], ["AB"] * 40, ["AB", "BA", "A"] * 9])
@unconverged
@pytest.mark.slow
def test_ballots_with_little_in_them_give_a_finite_map(rankings):
    ballots, model = (
        sl.Ballots.from_rankings(map(list, rankings), candidates=list("ABCD")),
        sl.LatentSpace(3),
    )
    for fit in (model.fit(ballots, **BRIEF, chains=1), model.mode(ballots)):
        assert np.isfinite(fit.positions).all().all() and np.isfinite(fit.voters).all().all()
        assert "Latent space" in repr(fit) and fit.plot().figure is not None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.LatentSpace(5), "from 1 to 4"),
        (lambda: sl.LatentSpace(valence="no"), "True or False"),
        (lambda: sl.LatentSpace(sampler="walk"), "random-walk"),
        (lambda: sl.LatentSpace(candidate_step=0.1), "tunes its own"),
        (lambda: sl.LatentSpace(start="mode"), "random"),
        (lambda: sl.LatentSpace(prior_sd=9), "at most 5"),
        (lambda: sl.LatentSpace(1).fit(papers("AB", "BA")), "three candidates"),
        (lambda: sl.LatentSpace(3).steps(papers("ABC")), "at most 2 dimensions"),
        (lambda: sl.LatentSpace(1).mode(papers("A", "B", "C")), "just one name"),
        (lambda: sl.LatentSpace().fit({"May": FEW}), "fit_series"),
        (lambda: sl.LatentSpace().fit(FEW.with_counts(FEW.counts * 20_000)), "ballots.sample"),
        (lambda: sl.LatentSpace().proposals(TRUTH.simulate(201)), "at most 200"),
        (lambda: TRUTH.support_at([1]), "2 numbers"),
        (lambda: TRUTH.moved("C1", [np.nan, 0]), "2 numbers"),
        (lambda: TRUTH.locate(["C9"]), "Unknown candidate"),
        (lambda: TRUTH.plot(dimensions=(1, 3)), "from 1 to 2"),
        (lambda: TRUTH.aligned_to(true_map(1)), "another 2-D map"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(sl.InputError, match=message):
        call()


def test_the_kernels_warm_up():
    from stvlab.latent.kernels import derivatives, evaluate

    warm_up()
    assert len(evaluate.signatures) == len(derivatives.signatures) == 1


@pytest.fixture(scope="module")
def crowded():
    """Ballots of three ranks, on which most of 16 candidates are minor."""
    truth = true_map(candidates=16, seed=2)
    table = truth.candidates.copy()
    table[:, 0] = np.where(np.arange(16) < 4, 3.0, -1.0)
    names = truth.ballots.candidates
    full = type(truth)(truth.model, truth.ballots, table).simulate(8000)
    rankings = [[names[j] for j in row[:3] if j >= 0] for row in full.rankings]
    return sl.Ballots.from_rankings(rankings, full.counts, candidates=names)


@pytest.mark.slow
def test_a_large_election_with_minor_candidates_converges_and_carries_on(crowded, tmp_path):
    fit = sl.LatentSpace(2).fit(crowded)
    assert fit.converged and fit.run.length <= 600
    assert all(chain.state["stretches"] for chain in fit.run.chains)
    again = sl.load(fit.save(tmp_path / "map"))
    np.testing.assert_allclose(again.extend(3).position_draws(), fit.extend(3).position_draws())


def test_a_chain_on_many_ballots_reaches_the_posterior_in_its_first_sweep(crowded):
    model = sl.LatentSpace(2)
    _, first = islice(model.steps(crowded, chains=1), 2)
    table = np.column_stack([first.since(1)["valence"][0, 0], first.positions[0]])
    drawn = GridPosterior(model, crowded, 17).log_density(table)[0]
    assert drawn > model.mode(crowded).log_posterior - table.size


def test_chains_that_disagree_name_the_candidates_whom_few_rank():
    ballots = sl.Ballots.from_rankings(map(list, ["AB", "BC", "CA", "DA"]), [100, 100, 100, 2])
    with pytest.warns(sl.ConvergenceWarning, match=r"ballots.without\(\['D'\]\)"):
        sl.LatentSpace(2).fit(ballots, draws=3, warmup=0)
