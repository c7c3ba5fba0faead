"""What every model and every fit has, however it is estimated."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import pandas as pd

from stvlab.core.archive import Savable
from stvlab.core.jobs import warn_of_convergence
from stvlab.core.results import Result

Fitted = TypeVar("Fitted", bound="Fit")


class Model:
    """Base of models: a frozen dataclass of options, with no data.

    ``fit`` and ``steps`` take the data, and all else by keyword. ``steps`` checks its input before
    it returns, and yields the start as number 0.
    """

    _data_type: ClassVar[type]  # what `fit` takes

    def _usable(self, data: Any) -> Any:
        """The part of the data that `fit` would use, so that rivals can be given the same."""
        return data

    if TYPE_CHECKING:

        @property
        def label(self) -> str: ...

        def fit(self, data: Any, /, *args: Any, **options: Any) -> "Fit": ...

        def steps(self, data: Any, /, *args: Any, **options: Any) -> Iterator[Any]: ...


class Fit(Result, Savable):
    """Base of fits: a frozen dataclass of ``model``, the data, ``seed`` and the estimates."""

    model: Any
    seed: int

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates, in sentences. Empty if there is nothing."""
        return ()

    @property
    def _data(self) -> Any:
        """The data, which a fit holds under its own kind's name: ``ballots``, say."""
        return getattr(self, self.model._data_type.__name__.lower())

    if TYPE_CHECKING:

        @property
        def converged(self) -> bool: ...

        @property
        def criteria(self) -> dict[str, float]: ...

        def intervals(self, level: float = 0.95) -> pd.DataFrame: ...


def warned(fit: Fitted) -> Fitted:
    """Give each of a fit's notes as a warning, and hand the fit on."""
    for note in fit.notes:
        warn_of_convergence(note)
    return fit
