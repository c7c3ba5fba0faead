"""Every promised object has a whole NumPy-style docstring, and its examples run."""

import ast
import dataclasses
import doctest
import inspect
import textwrap
from functools import cached_property

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import stvlab as sl
import stvlab_widgets as sw
from tests.test_public_api import member_names, promised_objects

# numpydoc's checks, less those that ask for an extended summary, See Also and Examples everywhere,
# or for the summary to start on the second line.
WAIVED = {"ES01", "SA01", "EX01", "GL01"}
TOP_LEVEL = [getattr(package, name) for package in (sl, sw) for name in package.__all__]
TOP_LEVEL = [thing for thing in TOP_LEVEL if callable(thing)]
CALLS = [t for t in TOP_LEVEL if not (inspect.isclass(t) and issubclass(t, Exception))]
CALLS += [getattr(t, name) for t in TOP_LEVEL for name in ("fit", "steps") if hasattr(t, name)]
CALLS += [sl.datasets.load, sl.datasets.catalogue]


def documented():
    """Each promised object once, under the first of its names."""
    found = {}
    for name, thing in promised_objects():
        found.setdefault(thing, name)
        for member in member_names(thing) if inspect.isclass(thing) else ():
            inner = inspect.getattr_static(thing, member, None)
            inner = getattr(inner, "__func__", inner)
            if inspect.isfunction(inner) or isinstance(inner, property | cached_property):
                found.setdefault(inner, f"{name}.{member}")
    return found


DOCUMENTED = documented()
each_object = pytest.mark.parametrize("thing", DOCUMENTED, ids=DOCUMENTED.values())


def raises(function):
    tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    checks = {"InputError", "one_of", "whole_number", "positive_number", "checked_level"}
    return any(isinstance(node, ast.Name) and node.id in checks for node in ast.walk(tree))


# numpydoc reads every attribute of a class, among them some that ipywidgets has deprecated.
@pytest.mark.filterwarnings(r"ignore:Widget\.\w+ is deprecated:DeprecationWarning")
@each_object
def test_the_docstring_is_whole(thing):
    text = inspect.getdoc(thing)
    assert text
    if not callable(thing):
        return
    parts, waived = NumpyDocString(text), set(WAIVED)
    if inspect.isclass(thing) and thing not in CALLS:
        # A result is handed to the user, so its fields are attributes and not arguments.
        waived.add("PR01")
    problems = [
        problem for code, problem in validate(DOCUMENTED[thing])["errors"] if code not in waived
    ]
    if dataclasses.is_dataclass(thing):
        told = [
            name
            for item in parts["Attributes"] + parts["Parameters"]
            for name in item.name.split(", ")
        ]
        fields = {field.name for field in dataclasses.fields(thing)} & set(member_names(thing))
        problems += [f"The field {name} is not described" for name in fields - set(told)]
    if inspect.isfunction(thing) and raises(thing) and not parts["Raises"]:
        problems.append("No Raises section")
    if thing in CALLS:
        problems += [f"No {part}" for part in ("Examples", "References") if not parts[part]]
    assert not problems, "\n".join(problems)


WITH_EXAMPLES = {
    thing: name for thing, name in DOCUMENTED.items() if ">>>" in (thing.__doc__ or "")
}


@pytest.mark.parametrize("thing", WITH_EXAMPLES, ids=WITH_EXAMPLES.values())
@pytest.mark.slow
def test_the_examples_give_what_they_show(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"sl": sl, "sw": sw}
    examples = doctest.DocTestParser().get_doctest(thing.__doc__, names, DOCUMENTED[thing], None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(examples).failed == 0
