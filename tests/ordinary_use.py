"""Ordinary use of every model. Run alone, it prints the kernels that the warm-up missed."""

import gc
import warnings

from numba.core.dispatcher import Dispatcher

import stvlab as sl
from stvlab.core.warmup import compile_kernels
from tests.saved.editing import reopened

BRIEF = {"draws": 8, "chains": 2, "warmup": 8}


def fresh_and_saved(fit):
    """A loaded fit's arrays are read-only, which numba takes for another type."""
    return fit, reopened(fit)


def use_counts():
    ballots = sl.datasets.load("dublin-north-2002").sample(200)
    for rules in ("irish", "irv", "scottish", "meek"):
        count = sl.count(ballots, rules=rules)
        count.follow(ballots.candidates[:3])
        count.what_if(withdraw=ballots.candidates[:1])
    sl.count(ballots).remix(2)


def use_mixtures(poll):
    for model in (
        sl.Mixture(1),
        sl.Mixture(2, damping="free", noise=True, damping_step="mm"),
        sl.Mixture(2, damping="monotone", gating="age", prior=0.5),
    ):
        next(model.steps(poll)).responsibilities()
        for fit in fresh_and_saved(model.fit(poll, starts=2, max_iterations=3)):
            fit.intervals(), fit.criteria, fit.score(poll), fit.check(2), fit.recount(2, seats=1)
            next(fit.support_minorizers("A", "Bloc 1")), next(fit.damping_minorizers(2))
    fit.bootstrap(2)


def use_samplers(poll):
    for sampler in ("gibbs", "surrogate"):
        model = sl.GradeOfMembership(2, sampler=sampler)
        for fit in fresh_and_saved(model.fit(poll, starts=2, **BRIEF)):
            fit.extend(2), fit.criteria, fit.memberships, fit.simulate()
            fit.memberships_of(["A", "B"], draws=10)
    for model in (sl.LatentSpace(2), sl.LatentSpace(1, valence=False, sampler="random-walk")):
        next(model.proposals(poll, warmup=2))
        for fit in fresh_and_saved(model.fit(poll, **BRIEF)):
            fit.extend(2), fit.criteria
        for found in (fit, *fresh_and_saved(model.mode(poll, starts=1))):
            found.voters, found.simulate(), found.locate(["A", "B"])


def use_transitions():
    everywhere = sl.datasets.load("simulated-returns")
    returns = everywhere.select(everywhere.units[:30])
    for model in (
        sl.Transitions("least-squares"),
        sl.Transitions("multinomial", method="accelerated-em"),
        sl.Transitions("dirichlet", covariates="partisanship"),
    ):
        for fit in fresh_and_saved(model.fit(returns, starts=2, max_iterations=3)):
            fit.standard_errors, fit.unit_table(returns.units[0]), fit.simulate()
    fit.bootstrap(2), fit.intervals(), fit.forecast(everywhere)


def use_tactical():
    survey = sl.datasets.load("simulated-survey")
    for model in (sl.Tactical("feeling"), sl.Tactical("feeling", {"t": "viable"}, mixing="gap")):
        for fit in fresh_and_saved(model.fit(survey)):
            fit.share_intervals(), fit.posterior, fit.bootstrap(2), fit.simulate()
        next(model.steps(survey, start=1)).sincere_deviance("voted")


def signatures():
    kernels = [thing for thing in gc.get_objects() if issubclass(type(thing), Dispatcher)]
    return {
        f"{kernel.__module__}.{kernel.__name__}{signature}"
        for kernel in kernels
        for signature in kernel.signatures
        if kernel.__module__.startswith("stvlab")
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", sl.ConvergenceWarning)
    list(compile_kernels())
    warm = signatures()
    assert warm, "no kernel was found"
    poll = sl.datasets.load("simulated-poll").sample(60)
    use_counts(), use_mixtures(poll), use_samplers(poll), use_transitions(), use_tactical()
    print(*sorted(signatures() - warm), sep="\n")
