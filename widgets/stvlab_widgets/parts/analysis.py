"""What a lab opens, and what it then fits, each with the Python that repeats it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from stvlab.core.source import Code, call, literal
from stvlab.datasets.registry import loading_call


@dataclass(frozen=True, eq=False)
class Analysis:
    """Data, a model and a seed. A new one tells the views to load again.

    Parameters
    ----------
    data : object
        Ballots, returns or whatever else the model is fitted to.
    variable : str
        What the data is called in the Python that the lab shows.
    data_code : str
        The Python that leaves the data in that variable.
    model : object, optional
        The model, such as ``sl.Mixture(2)``.
    seed : int
        The seed of every fit.
    options : mapping
        Further arguments of the model's ``fit`` and ``steps``.
    fit : object, optional
        A finished fit, to show as it is. Any change of data, model or seed drops it.
    fit_code : str
        The Python that gives both that fit and the data.
    """

    data: Any
    variable: str
    data_code: str
    model: Any = None
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    fit: Any = None
    fit_code: str = ""

    @property
    def model_code(self) -> str:
        """The Python that gives the data, and leaves the model in ``model``."""
        return f"{self.data_code}model = {literal(self.model)}\n"

    def changed(self, model: Any = None, seed: int | None = None, **changes: Any) -> "Analysis":
        """The same data under another model, another seed, or changes to the model's options."""
        model, seed = replace(model or self.model, **changes), self.seed if seed is None else seed
        if (model, seed) == (self.model, self.seed):
            return self
        return replace(self, model=model, seed=seed, fit=None, fit_code="")

    def derived(self, data: Any, code: str) -> "Analysis":
        """The same model on other data, which the lines of ``code`` make from this."""
        return replace(
            self, data=data, data_code=f"{self.data_code}{code}\n", fit=None, fit_code=""
        )

    def sampled(self, size: int | None) -> "Analysis":
        """At most ``size`` of the ballots, drawn at random with the seed. None keeps them all."""
        if not size or size >= self.data.total:
            return self
        code = call(f"{self.variable} = {self.variable}.sample", size, seed=self.seed)
        return self.derived(self.data.sample(size, seed=self.seed), code)

    def run(self, method: str, **options: Any) -> Any:
        """Call a method of the model on the data, with the options and the seed."""
        return getattr(self.model, method)(self.data, **{**self.options, **options}, seed=self.seed)

    def call(self, method: str, **options: Any) -> Code:
        """The Python for `run` with the same arguments, to follow `model_code`."""
        options = {**self.options, **options, "seed": self.seed}
        return call(f"model.{method}", Code(self.variable), **options)


def model_settings(fit: Any) -> dict[str, Any]:
    """The options of a fit's model, and its seed if it has one."""
    settings = {option.name: getattr(fit.model, option.name) for option in fields(fit.model)}
    return settings | ({"seed": fit.seed} if hasattr(fit, "seed") else {})


@dataclass(frozen=True)
class Opens:
    """What a `ModelLab` opens. The workbench and the contract tests find labs by it.

    Parameters
    ----------
    tab, label : str
        The name and the words of the lab's tab in the workbench.
    data, fits : mapping of str to type
        The kinds of data and of result, by the variable that holds each in the lab's Python.
        A result keeps its data in an attribute of that name, or is a series of ``fits``.
    described : str
        Those kinds in words, to follow "opens" in an error.
    default : str
        The data set to open when given nothing.
    settings : callable
        Gives the arguments of the lab that a result has already fixed, with their values.
    automatic : tuple of str
        The arguments for which None leaves the choice to the data.
    order : int
        Lower tabs come first in the workbench.
    """

    tab: str
    label: str
    data: Mapping[str, type]
    fits: Mapping[str, type]
    described: str
    default: str
    settings: Callable[[Any], Mapping[str, Any]] = model_settings
    automatic: tuple[str, ...] = ()
    order: int = 100

    def read(self, given: Any, source: str | None = None) -> Analysis | None:
        """Take up data or a result, which the call ``source`` gives. None if it is neither."""
        kinds = {**self.data, **self.fits}
        name = next((name for name, kind in kinds.items() if isinstance(given, kind)), None)
        if name is None:
            return None
        source = source or (None if name in self.fits else _loading_call(given))
        line = f"{name} = {source}" if source else f"# {name}: what you gave this lab"
        code = f"import stvlab as sl\n\n{line}\n"
        if name in self.data:
            return Analysis(given, name, code)
        if variable := next((each for each in self.data if hasattr(given, each)), None):
            data, part = getattr(given, variable), f"{name}.{variable}"
        else:
            variable, data = "polls", {label: fit.ballots for label, fit in given.fits.items()}
            part = f"{{label: fit.ballots for label, fit in {name}.fits.items()}}"
        code += f"{variable} = {part}\n"
        model, seed = getattr(given, "model", None), getattr(given, "seed", 0)
        return Analysis(data, variable, code, model, seed, fit=given, fit_code=code)


def _loading_call(data: Any) -> str | None:
    if not isinstance(data, Mapping):
        return loading_call(data)
    calls = {label: _loading_call(poll) for label, poll in data.items()}
    entries = "".join(f"    {literal(label)}: {source},\n" for label, source in calls.items())
    return f"{{\n{entries}}}" if all(calls.values()) else None
