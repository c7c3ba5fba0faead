from itertools import islice, pairwise

import numpy as np
import pytest

import stvlab as sl

PATHS = {
    "support": lambda fit, start: fit.support_minorizers("B", "Bloc 2", start=start),
    "newton": lambda fit, start: fit.damping_minorizers(3, start=start),
    "mm": lambda fit, start: fit.damping_minorizers(3, start=start, damping_step="mm"),
}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("start", [0.02, 0.95])
def test_a_minorizer_touches_stays_below_and_leads_to_the_maximum(fit, path, start):
    steps = list(PATHS[path](fit, start))
    for step in steps[:5]:
        on_grid = np.isin(step.surrogate_grid, step.grid)
        assert (step.surrogates[on_grid] <= step.logliks + 1e-8).all()
        assert step.surrogates[step.surrogate_grid == step.value] == pytest.approx(step.loglik)
        assert step.surrogates.max() == pytest.approx(step.next_surrogate)
    for step, following in pairwise(steps):
        assert following.value == step.next_value
        assert following.loglik == pytest.approx(step.next_loglik, abs=1e-8)
        assert following.loglik >= step.next_surrogate - 1e-8 >= step.loglik - 2e-8
    assert steps[-1].converged
    assert steps[-1].loglik == pytest.approx(fit.loglik, abs=0.01)


def test_the_view_shows_the_step_that_em_takes(ballots):
    for step in ("newton", "mm"):
        model = sl.Mixture(damping=[1, None, 1, 1], damping_step=step)
        first, second = islice(model.steps(ballots), 2)
        # EM moves the support, and then the damping from where that leaves it.
        halfway = sl.mixture.Blocs(second.support)
        view = next(model.steps(ballots, initial=halfway)).to_fit().damping_minorizers(2)
        assert next(view).next_value == pytest.approx(second.damping[1])
        assert second.damping[1] < first.damping[1]


def test_it_starts_at_the_fit_and_works_with_a_gate(experts):
    step = next(experts.support_minorizers("A"))
    assert (step.value, step.loglik) == pytest.approx((experts.support.iat[0, 0], experts.loglik))


def test_what_cannot_be_varied_is_refused(fit, ballots):
    noisy = sl.Mixture(1, noise=True).fit(ballots)
    for ask, message in [
        (lambda: fit.support_minorizers("Q"), "candidate"),
        (lambda: fit.support_minorizers("A", 2), "bloc"),
        (lambda: fit.support_minorizers("A", start=2), "start"),
        (lambda: fit.damping_minorizers(1), "level"),
        (lambda: noisy.support_minorizers("A"), "noise"),
    ]:
        with pytest.raises(sl.InputError, match=message):
            ask()
