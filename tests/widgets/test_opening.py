import inspect

import pytest

import stvlab as sl
import stvlab_widgets as sw

LABS = ["CountLab", "MixtureLab", "MembershipLab", "MapLab", "TransitionLab", "TacticalLab"]


@pytest.mark.parametrize("name", LABS)
def test_the_labs_take_alike_arguments(name):
    first, *_, seed, controls, views = inspect.signature(getattr(sw, name)).parameters
    assert [first, seed, controls, views] == ["data", "seed", "controls", "views"]
    with pytest.raises(sl.InputError, match=f"{name} opens .*, not int"):
        getattr(sw, name)(3)


@pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")
def test_settings_that_a_fit_would_override_are_refused():
    ballots = sl.Ballots.from_rankings([["A", "B"], ["C"], ["B", "A"]], [9, 5, 3])
    returns = sl.datasets.load("simulated-returns")
    short = {"chains": 1, "warmup": 5, "draws": 10}
    for lab, result, setting, value in [
        (sw.CountLab, sl.count(ballots, 1), "seats", 2),
        (sw.MixtureLab, sl.Mixture(1).fit(ballots), "components", 2),
        (sw.MembershipLab, sl.GradeOfMembership(2).fit(ballots, **short), "profiles", 4),
        (sw.MapLab, sl.LatentSpace(1).mode(ballots), "valence", False),
        (sw.TransitionLab, sl.Transitions("least-squares").fit(returns), "kind", "multinomial"),
    ]:
        with pytest.raises(sl.InputError, match=f"has its own {setting}: pass its"):
            lab(result, **{setting: value})
