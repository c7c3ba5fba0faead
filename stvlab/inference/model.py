"""What every model and every fit has, however it is estimated."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import pandas as pd

from stvlab.core.archive import Savable
from stvlab.core.files import PathLike
from stvlab.core.jobs import warn_of_convergence
from stvlab.core.page import delivered
from stvlab.core.recipes import Recorded, Specification
from stvlab.core.results import Result

Fitted = TypeVar("Fitted", bound="Fit")


class Model(Specification):
    """Base of models: a frozen dataclass of options, with no data.

    ``fit`` and ``steps`` take the data, and all else by keyword. ``steps`` checks its input before
    it returns, and yields the start as number 0.
    """

    _data_type: ClassVar[type]  # what `fit` takes

    def _usable(self, data: Any) -> Any:
        """The part of the data that `fit` would use, so that rivals can be given the same."""
        return data

    def _comparing_options(self, data: Any) -> dict[str, Any]:
        """Options of `fit` that suit a run of many fits, unless the user gives others."""
        return {}

    def _in_words(self) -> list[str]:
        """What this model supposes, as plain paragraphs for a report."""
        return []

    if TYPE_CHECKING:

        @property
        def label(self) -> str: ...

        def fit(self, data: Any, /, *args: Any, **options: Any) -> "Fit": ...

        def steps(self, data: Any, /, *args: Any, **options: Any) -> Iterator[Any]: ...


class Reportable(Result, Savable, Recorded):
    """Base of fits, and of series of them. It has a ``model``, and its calls are recorded."""

    _may_need_variables = True

    def to_html(self, path: PathLike | None = None) -> str:
        """Make a report: one page, with no scripts or links, that prints well.

        It has every caution, the data, the model in words, the estimates with their intervals,
        the charts, and the code that remakes the fit.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to as well.

        Returns
        -------
        str
            The text.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        from stvlab.inference.report import fit_page

        return delivered(fit_page(self), path)


class Fit(Reportable):
    """Base of fits: a frozen dataclass of ``model``, the data, ``seed`` and the estimates."""

    model: Any
    seed: int

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates, in sentences. Empty if there is nothing."""
        return ()

    @property
    def _data_name(self) -> str:
        """A fit holds its data under that kind's own name: ``ballots``, say."""
        return str(self.model._data_type.__name__.lower())

    @property
    def _data(self) -> Any:
        return getattr(self, self._data_name)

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
