"""Every model that is found, with the small example that its own tests' folder gives."""

import inspect
from functools import cache
from importlib import import_module

import stvlab as sl
from stvlab.inference.model import Model

MODELS = [getattr(sl, name) for name in sl.__all__]
MODELS = [thing for thing in MODELS if inspect.isclass(thing) and issubclass(thing, Model)]


@cache
def example(model_class):
    """A model, its data and options for ``fit``, from ``example()`` in tests/NAME/example.py.

    The fit must be quick, and give no warning.
    """
    return import_module(f"tests.{model_class.__module__.split('.')[1]}.example").example()


@cache
def example_fit(model_class):
    model, data, options = example(model_class)
    return model.fit(data, **options)
