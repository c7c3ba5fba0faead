"""The calls that made a fit or its data, kept so that a report can give code that remakes it.

A recipe holds names and plain values, never source text. It rides on the object that it made, so
anything built in another way, as by ``dataclasses.replace``, has none.
"""

import functools
import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, is_dataclass
from typing import Any, TypeVar, cast

import numpy as np

from stvlab.core.source import Code, call, literal, model_arguments

Function = TypeVar("Function", bound=Callable[..., Any])

ITEM, LOAD = "[]", "load"
_MAX_VALUES, _MAX_ARRAY = 2000, 100  # beyond these, the code would be too long to read
# What a saved recipe may name, so that an edited file cannot put other code in a report.
_FUNCTIONS = {"datasets.load", "read_ballots", "Returns", "Choices.read"}
_METHODS = {ITEM}


@dataclass(frozen=True)
class Given:
    """An argument that cannot be written out, which the code takes from a variable."""

    name: str


@dataclass(frozen=True)
class Call:
    """``arguments`` is None for an attribute. Values are literals, recipes or `Given`."""

    name: str
    arguments: tuple[Any, ...] | None = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)

    def after(self, owner: str) -> str:
        if self.arguments is None:
            return f"{owner}.{self.name}"
        arguments, keywords = _mapped((self.arguments, self.keywords), _as_code)
        if self.name == ITEM:
            return f"{owner}[{literal(arguments[0])}]"
        return call(f"{owner}.{self.name}", *arguments, **keywords)


@dataclass(frozen=True)
class Recipe:
    """A call of something in ``sl``, then calls of methods, each on what the last one gave."""

    calls: tuple[Call, ...]

    @classmethod
    def of(cls, name: str, /, *arguments: Any, **keywords: Any) -> "Recipe":
        return cls(()).then(name, *arguments, **keywords)

    def then(self, name: str, /, *arguments: Any, **keywords: Any) -> "Recipe":
        return Recipe((*self.calls, Call(name, arguments, keywords)))

    def part(self, attribute: str) -> "Recipe":
        return Recipe((*self.calls, Call(attribute, None)))

    @property
    def expression(self) -> Code:
        return Code(functools.reduce(lambda owner, each: each.after(owner), self.calls, "sl"))

    @property
    def needs(self) -> list[str]:
        """The variables that its code takes from the user."""
        return [value.name for value in _inside(self) if isinstance(value, Given)]

    @property
    def saved_files(self) -> list[str]:
        """The saved fits that its code opens."""
        first = (value.calls[0] for value in _inside(self) if isinstance(value, Recipe))
        return [each.arguments[0] for each in first if each.name == LOAD and each.arguments]

    @property
    def data(self) -> Any:
        """What the model was fitted to, or None if this does not start by fitting one."""
        fitting = self.calls[1] if self.calls[0].name != LOAD and self.calls[1:] else None
        return fitting.arguments[0] if fitting and fitting.arguments else None

    def with_data(self, data: Any) -> "Recipe":
        model, fitting, *rest = self.calls
        arguments = (data, *(fitting.arguments or ())[1:])
        return Recipe((model, Call(fitting.name, arguments, fitting.keywords), *rest))

    def lines(self, variable: str, data: str) -> list[str]:
        """Statements that leave a fit in ``variable``, by way of ``data`` and ``model``."""
        if (source := self.data) is None:
            return self._steps(variable)
        made = [f"{data} = {literal(_mapped(source, _as_code))}"]
        if isinstance(source, Recipe | Given):
            made = source._steps(data) if isinstance(source, Recipe) else []
        model, *calls = self.with_data(Code(data)).calls
        fitted = Recipe(tuple(calls))._steps(variable, "model")
        return [*made, f"model = {model.after('sl')}", *fitted]

    def _steps(self, variable: str, owner: str = "sl") -> list[str]:
        lines: list[str] = []
        for each in self.calls:
            if lines and (each.arguments is None or each.name == ITEM):
                lines[-1] = each.after(lines[-1])
            else:
                lines.append(f"{variable} = {each.after(variable if lines else owner)}")
        return lines


def recipe_of(value: object) -> Recipe | None:
    """A model's recipe is its constructor's call."""
    if isinstance(value, Specification):
        if not (is_dataclass(value) and type(value).__module__.startswith("stvlab.")):
            return None
        first, options = model_arguments(value)
        return _extended(Recipe(()), type(value).__name__, ["model"], (first,), options)
    return vars(value).get("_recipe") if isinstance(value, Recorded) else None


def remember(value: object, recipe: Recipe | None) -> None:
    if isinstance(value, Recorded):
        vars(value)["_recipe"] = recipe


class Recorded:
    """Base of data and fits. What a public method makes has its recipe, and that call."""

    # A fit's code may ask the user for an argument. Data's is whole, or else unknown.
    _may_need_variables = False

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, member in list(vars(cls).items()):
            if inspect.isfunction(member) and not name.startswith("_"):
                setattr(cls, name, _recording_method(member))


class Specification(Recorded):
    """Base of dataclasses whose fields say all about them, and so give their recipe."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        _FUNCTIONS.add(cls.__name__)


def recorded(name: str) -> Callable[[Function], Function]:
    """Record the calls of ``sl.NAME``, which is a function, a class method or ``__init__``."""

    def decorate(function: Function) -> Function:
        names = list(inspect.signature(function).parameters)
        skipped = int(names[0] in ("self", "cls"))

        @functools.wraps(function)
        def recording(*arguments: Any, **keywords: Any) -> Any:
            made = function(*arguments, **keywords)
            recipe = _extended(Recipe(()), name, names[skipped:], arguments[skipped:], keywords)
            if recipe and not recipe.needs:
                remember(arguments[0] if names[0] == "self" else made, recipe)
            return made

        return cast(Function, recording)

    return decorate


def _recording_method(method: Callable[..., Any]) -> Callable[..., Any]:
    names = list(inspect.signature(method).parameters)[1:]

    @functools.wraps(method)
    def recording(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        made = method(self, *arguments, **keywords)
        if isinstance(made, Recorded) and all(made is not v for v in (self, *arguments)):
            recipe = recipe_of(self)
            recipe = recipe and _extended(recipe, method.__name__, names, arguments, keywords)
            if recipe and (made._may_need_variables or not recipe.needs):
                remember(made, recipe)
        return made

    if "path" not in names:  # so nothing that writes a file
        _METHODS.add(method.__name__)
    return recording


def _extended(
    recipe: Recipe, name: str, names: list[str], arguments: tuple[Any, ...], given: dict[str, Any]
) -> Recipe | None:
    keywords = {key: value for key, value in given.items() if key != "progress"}
    if not arguments and names and names[0] in keywords and isinstance(given[names[0]], Recorded):
        arguments = (keywords.pop(names[0]),)
    taken = recipe.needs

    def kept(label: str, value: Any) -> Any:
        try:
            return _plain(value)
        except TypeError:
            label = label if label.isidentifier() and label not in ("fit", "model") else "given"
            taken.append(label if label not in taken else f"{label}_{len(taken) + 1}")
            return Given(taken[-1])

    longer = recipe.then(
        name,
        *(kept([*names, "given"][min(at, len(names))], v) for at, v in enumerate(arguments)),
        **{key: kept(key, value) for key, value in keywords.items()},
    )
    return longer if sum(1 for _ in _inside(longer)) <= _MAX_VALUES else None


def _plain(value: Any) -> Any:
    """A copy that `literal` can write. Raises TypeError if there is none."""
    if isinstance(value, np.generic | np.ndarray) and value.size <= _MAX_ARRAY:
        value = value.tolist()
    if isinstance(value, os.PathLike | str):
        return str(os.fspath(value))
    if value is None or type(value) in (bool, int, float):
        return value
    if isinstance(value, Mapping) and len(value) < _MAX_VALUES / 4:
        return {_plain(key): _plain(item) for key, item in value.items()}
    if type(value) in (list, tuple, range) and len(value) < _MAX_VALUES / 4:
        return (tuple if isinstance(value, tuple) else list)(map(_plain, value))
    recipe = recipe_of(value)
    # A short nest is enough: a loop that starts each fit from the last would never end it.
    if recipe is None or recipe.needs or sum(isinstance(v, Recipe) for v in _inside(recipe)) > 12:
        raise TypeError(value.__class__)
    return recipe


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, Mapping):
        return {key: _mapped(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_mapped(item, change) for item in value)
    return change(value)


def _as_code(value: Any) -> Any:
    if isinstance(value, Recipe | Given):
        return value.expression if isinstance(value, Recipe) else Code(value.name)
    return value


def _inside(value: Any) -> Iterator[Any]:
    yield value
    if isinstance(value, Recipe):
        value = [(each.arguments, each.keywords) for each in value.calls]
    if isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _inside(item)


def to_json(value: Any) -> Any:
    """A recipe as the saved format has it. Text stands for itself, as in the rest of the file."""
    if isinstance(value, Recipe):
        return {"calls": [[c.name, to_json(c.arguments), to_json(c.keywords)] for c in value.calls]}
    if isinstance(value, Given):
        return {"given": value.name}
    if isinstance(value, Mapping):
        return {"dict": [to_json(list(pair)) for pair in value.items()]}
    if isinstance(value, list | tuple):
        items = [to_json(item) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    return {"float": str(value)} if isinstance(value, float) and not np.isfinite(value) else value


def from_json(node: Any) -> Any:
    """Raises ValueError or TypeError at anything that a recorded call could not have held."""
    match node:
        case list():
            return [from_json(item) for item in node]
        case {"calls": [_, *_] as calls}:
            return Recipe(tuple(_call_from_json(each, not at) for at, each in enumerate(calls)))
        case {"given": str(name)} if name.isidentifier():
            return Given(name)
        case {"dict": list(pairs)}:
            return {_plain(key): item for key, item in from_json(pairs)}
        case {"tuple": list(items)}:
            return tuple(from_json(items))
        case {"float": str(text)}:
            return float(text)
        case dict():
            raise ValueError("unknown node")
    return node


def _call_from_json(node: Any, is_first: bool) -> Call:
    name, arguments, keywords = node
    arguments, keywords = from_json(arguments), from_json(keywords)
    if not (
        name in (_FUNCTIONS if is_first else _METHODS)
        and isinstance(arguments, tuple)
        and (name != ITEM or len(arguments) == 1)
        and isinstance(keywords, dict)
        and all(isinstance(key, str) for key in keywords)
    ):
        raise ValueError("unknown call")
    return Call(name, arguments, keywords)
