"""Each solution, changed in one place, is refused unless the change makes no difference."""

import ast
import copy
import warnings

import numpy as np
import pytest

from stvlab.exercises import check
from stvlab.exercises.exercise import all_exercises

EXERCISES = all_exercises()
OPERATORS = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.FloorDiv: [ast.Div],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq, ast.LtE, ast.GtE],
    ast.NotEq: [ast.Eq, ast.Lt, ast.Gt],
    ast.In: [ast.NotIn],
}
FUNCTIONS = {
    "mean": ["max", "min", "sum", "median"],
    "sum": ["mean", "max", "prod"],
    "max": ["mean", "min"],
    "min": ["max"],
    "prod": ["sum", "mean", "min"],
    "log": ["log10", "log2", "log1p"],
    "exp": ["exp2", "abs"],
    "abs": ["square", "positive"],
    "argsort": ["sort"],
    "cov": ["corrcoef"],
}
# Rounding, off by one, a transpose, a reversal, a lost sign, a lost item and a dropped weight.
WRAPPERS = [
    *("np.round({})", "np.floor({})", "np.ceil({})", "({}) + 1", "({}) - 1", "np.transpose({})"),
    *("({})[::-1]", "abs({})", "({})[:-1]", "({})[1:]", "np.ones_like({})"),
]


def changes(node):
    """What might stand in a node's place."""
    if type(node) in OPERATORS:
        yield from (operator() for operator in OPERATORS[type(node)])
    match node:
        case ast.BinOp(left, operator, right):
            yield from (left, right, ast.BinOp(right, operator, left))
        case ast.UnaryOp(_, operand) | ast.Attribute(operand, "T"):
            yield operand
        case ast.Attribute(owner, name) if name in FUNCTIONS:
            yield from (ast.Attribute(owner, other, ast.Load()) for other in FUNCTIONS[name])
        case ast.Name(name) if name in FUNCTIONS:
            yield from (ast.Name(other, ast.Load()) for other in FUNCTIONS[name])
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value) | float(value)):
            yield from (ast.Constant(value + step) for step in (-1, 1))
        case ast.Call(function, arguments, [_, *_] as keywords):
            yield from (ast.Call(function, arguments, keywords[:i]) for i in range(len(keywords)))
        case ast.Break():
            yield ast.Continue()
        case ast.Assign() | ast.AugAssign() | ast.Expr() | ast.If():
            yield ast.Pass()
    is_value = isinstance(node, ast.BinOp | ast.Call | ast.Subscript | ast.Name)
    if is_value and not isinstance(getattr(node, "ctx", None), ast.Store):
        for wrapper in WRAPPERS:
            yield ast.parse(wrapper.format(ast.unparse(node)), mode="eval").body


def places(tree):
    """Each node that could change, with a container and the key that it has there."""
    for parent in ast.walk(tree):
        for field, child in ast.iter_fields(parent):
            if isinstance(child, list):
                yield from ((item, child, i) for i, item in enumerate(child))
            elif getattr(child, "id", "") != "np":
                yield child, vars(parent), field


def mutants(source):
    tree, found = ast.parse(source), set()
    for node, container, key in list(places(tree)):
        for change in changes(node):
            container[key] = change
            found.add(ast.unparse(tree))
        container[key] = node
    return sorted(found - {ast.unparse(tree)})


def compiled(name, source):
    """The function, with a limit on its while loops: a mutant may never end."""
    header, _, body = source.partition("\n")
    limited = body.replace("while ", "while next(fuel) and ")
    names = {"np": np}
    exec(f"{header}\n    fuel = iter(range(1, 100))\n{limited}", names)
    return names[name]


def differs(mutant, inputs, expected):
    """Decided without the checker's inputs, and without its comparison."""
    for arguments, right in zip(inputs, expected, strict=True):
        try:
            given = mutant(*copy.deepcopy(arguments))
            if isinstance(right, str):
                alike = given == right
            else:
                alike = np.shape(given) == np.shape(right)
                alike = alike and np.all(
                    abs(np.subtract(given, right)) <= 1e-9 * np.abs(right) + 1e-9
                )
        except Exception:
            return True
        if not alike:
            return True
    return False


@pytest.mark.slow
@pytest.mark.parametrize("name", EXERCISES)
def test_every_mutant_that_differs_is_refused(name):
    exercise = EXERCISES[name]
    inputs = exercise.seeded(2024, 200)
    expected = [exercise.solution(*copy.deepcopy(arguments)) for arguments in inputs]
    tried, fooled = 0, []
    # A warning must not count as a refusal: in a notebook it is no error.
    with warnings.catch_warnings(action="ignore"):
        for source in mutants(exercise.source):
            mutant = compiled(name, source)
            if differs(mutant, inputs, expected):
                tried += 1
                if check(name, mutant).passed:
                    fooled.append(source)
    assert tried >= 20
    assert not fooled, "\n\n".join(fooled)


def test_the_mutants_include_the_usual_slips():
    quota = "\n".join(mutants(EXERCISES["droop_quota"].source))
    assert "ballots // (seats + 2) + 1" in quota
    assert "np.abs(observed - centre).max()" in "".join(
        mutants(EXERCISES["predictive_p_value"].source)
    )
    assert "before @ np.transpose(matrix)" in "".join(mutants(EXERCISES["expected_votes"].source))
    assert "np.ones_like(counts) @ shares" in "".join(mutants(EXERCISES["new_weights"].source))


def test_a_mutant_that_never_ends_is_stopped():
    with pytest.raises(StopIteration):
        compiled("spin", "def spin():\n    while True:\n        pass")()
