"""The promised surface. Nothing may leave ``public_api.txt``, and joining it is a decision.

After adding something on purpose: ``python -m tests.test_public_api > tests/public_api.txt``
"""

import dataclasses
import inspect
from importlib import import_module
from itertools import takewhile
from pathlib import Path

import click
import pytest

from stvlab.cli import main
from tests.environment import ROOT

FOLDERS = sorted(marker.parent.name for marker in (ROOT / "stvlab").glob("*/__init__.py"))
PACKAGES = [name for name in FOLDERS if hasattr(import_module(f"stvlab.{name}"), "__all__")]
PACKAGES.remove("tables")
MODULES = ["stvlab", *(f"stvlab.{package}" for package in PACKAGES), "stvlab_widgets"]
# Public as what the functions above return, though not for importing.
RETURNED = [
    "stvlab.counting.officer.Ruling",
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
    "Choices": {"occasions"},
    "Comparison": {"cv_logliks"},
    "Count": {"contest", "luck_notes", "records", "stage_index", "units", "words"},
    "KnownReturns": {"verbatim"},
    "Lab": {"tabs_name"},
    "LatentFit": {"axes", "reference", "run"},
    "MapStep": {"first_choices", "recent", "record", "since"},
    "MembershipStep": {"followed", "memberships", "orders", "recent", "record", "sampler", "since"},
    "MembershipFit": {"run"},
    "MethodComparison": {"cautions"},
    "MixtureFit": {"chosen", "runs", "weighting"},
    "PaperCount": {"choices", "desks"},
    "Question": {"desk"},
    "Stage": {"record", "words"},
    "Returns": {"verbatim"},
    "TacticalFit": {"chosen", "finished", "path", "point", "problem", "runs"},
    "TransitionFit": {"chosen", "climbs", "runs"},
    "Walk": {"is_biased", "latest", "move", "posterior", "sampler", "trail", "visited"},
    "WalkLab": {"add_ballot", "choose", "remove_ballots", "start_at"},
}
PROMISED = Path(__file__).with_name("public_api.txt")
# The list as each release had it. These files never change.
RELEASED = sorted(Path(__file__).with_name("released").glob("*.txt"))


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


def member_names(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("stvlab")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    names -= {name for base in ours for name in INTERNAL.get(base.__name__, ())}
    return sorted(name for name in names if not name.startswith("_"))


def members(cls):
    for name in member_names(cls):
        member = getattr(cls, name, None)
        yield f"  .{name}{arguments(member) if callable(member) else ''}"


def promised_objects():
    named = [f"{module}.{name}" for module in MODULES for name in import_module(module).__all__]
    for name in named + RETURNED:
        module, _, attribute = name.rpartition(".")
        yield name, getattr(import_module(module), attribute)


def surface():
    seen = set()
    for name, thing in promised_objects():
        module, _, attribute = name.rpartition(".")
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


def signatures(lines):
    """Each name's arguments, or a command's flags, or None for what is not called."""
    found, owner = {}, ""
    for line in lines:
        if line.startswith("$"):
            _, _, command, *flags = line.split()
            found[f"$ {command}"] = ["*", *(f"{flag}=" for flag in flags)]
            continue
        name, is_called, listed = line.strip().removesuffix(")").partition("(")
        owner = owner if name.startswith(".") else name
        words = [word for word in listed.split(", ") if word] if is_called else None
        found[owner + name if name.startswith(".") else name] = words
    return found


def accepts_every_old_call(old, new):
    if old is None or new is None:
        return old == new
    before, after = (
        [word.rstrip("=") for word in takewhile(lambda word: word not in ("*", "..."), words)]
        for words in (old, new)
    )
    kept = all(word in new or f"{word}=" in new for word in old if word != "*")
    added_are_optional = all(word[-1] in "=*." for word in set(new) - set(old))
    return after[: len(before)] == before and kept and added_are_optional


@pytest.mark.parametrize("release", RELEASED, ids=lambda path: path.stem)
def test_nothing_released_has_been_removed_or_narrowed(release):
    old, new = signatures(release.read_text("utf-8").splitlines()), signatures(surface())
    broken = [
        name for name in old if name not in new or not accepts_every_old_call(old[name], new[name])
    ]
    assert broken == []


@pytest.mark.parametrize(
    ("changed", "is_safe"),
    [
        ("f(a, b=, c=, *, d=, e=)", True),
        ("f(a=, b=, d=)", True),
        ("f(a, b=)", False),
        ("f(a, b, *, d=)", False),
        ("f(b=, a=, *, d=)", False),
        ("f(a, *, b=, d=)", False),
        ("f(a, b=, *, d=, e)", False),
        ("f", False),
    ],
)
def test_a_narrowed_signature_is_noticed(changed, is_safe):
    old, new = (signatures([line])["f"] for line in ("f(a, b=, *, d=)", changed))
    assert accepts_every_old_call(old, new) == is_safe


if __name__ == "__main__":
    print(*surface(), sep="\n")
