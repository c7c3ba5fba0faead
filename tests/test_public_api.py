"""The promised surface. Nothing may leave ``public_api.txt``, and joining it is a decision.

After adding something on purpose: ``python -m tests.test_public_api > tests/public_api.txt``
"""

import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import click

from stvlab.cli import main

PACKAGES = ["ballots", "counting", "datasets", "exercises", "latent", "membership", "mixture"]
PACKAGES += ["tactical", "transitions"]
MODULES = ["stvlab", *(f"stvlab.{package}" for package in PACKAGES), "stvlab_widgets"]
# Public as what the functions above return, though not for importing.
RETURNED = [
    "stvlab.counting.stage.Lot",
    "stvlab.counting.words.Reason",
    "stvlab.exercises.tutor.Feedback",
    "stvlab.inference.bootstrap.Bootstrap",
    "stvlab.inference.checks.PredictiveCheck",
    "stvlab.inference.comparison.Comparison",
    "stvlab.inference.recount.Recount",
    "stvlab.latent.proposals.Proposal",
    "stvlab.latent.steps.MapStep",
    "stvlab.latent.steps.MapSteps",
    "stvlab.membership.steps.Moves",
    "stvlab.plots.canvas.Plot",
    "stvlab.tactical.bayes.OneVoter",
    "stvlab.tactical.comparing.LikelihoodRatio",
]
# Not promised: the fields that results are stored as, and what only a lab needs.
INTERNAL = {
    "Comparison": {"cv_logliks"},
    "LatentFit": {"axes", "reference", "run"},
    "MapStep": {"first_choices", "history", "settled", "warmup"},
    "MembershipFit": {"run"},
    "MixtureFit": {"runs"},
    "TacticalFit": {"logliks", "path", "settled"},
    "TransitionFit": {"chosen", "climbs"},
}
PROMISED = Path(__file__).with_name("public_api.txt")


def arguments(function):
    """Names, order and which are optional. Defaults and annotations may be corrected."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind == parameter.VAR_KEYWORD:
            words.append("...")
        elif parameter.name != "self":
            words.append(parameter.name + "=" * (parameter.default is not parameter.empty))
    return f"({', '.join(words)})"


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("stvlab")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    names -= INTERNAL.get(cls.__name__, set())
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(cls, name, None)
        yield f"  .{name}{arguments(member) if callable(member) else ''}"


def surface():
    seen = set()
    named = [f"{module}.{name}" for module in MODULES for name in import_module(module).__all__]
    for name in named + RETURNED:
        module, _, attribute = name.rpartition(".")
        thing = getattr(import_module(module), attribute)
        is_new = callable(thing) and thing not in seen
        # Results are handed to users, not built by them, so their constructors are not promised.
        built_by_users = inspect.isfunction(thing) or module in ("stvlab", "stvlab_widgets")
        is_error = inspect.isclass(thing) and issubclass(thing, Exception)
        built_by_users = (built_by_users or attribute == "Blocs") and not is_error
        yield name + (arguments(thing) if is_new and built_by_users else "")
        if is_new:
            seen.add(thing)
            yield from members(thing) if inspect.isclass(thing) else ()
    context = click.Context(main)
    for name in main.list_commands(context):
        options = [
            o for p in main.get_command(context, name).params for o in p.opts + p.secondary_opts
        ]
        yield " ".join(["$ stvlab", name, *options])


def test_the_public_surface_is_the_promised_one():
    assert list(surface()) == PROMISED.read_text("utf-8").splitlines()


if __name__ == "__main__":
    print(*surface(), sep="\n")
