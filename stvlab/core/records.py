"""The mapping between a saved file's fields and the objects that they stand for.

Each package that has something to save lists its `Record` objects as ``RECORDS`` in ``storage.py``.
Nothing else knows a field's name, so the code can change while the file does not.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from stvlab.core.arrays import Array
from stvlab.core.discovery import folders_with
from stvlab.core.errors import InputError

FORMAT_VERSION = 2

Built = TypeVar("Built")
_REQUIRED: Any = object()


@dataclass(frozen=True)
class Record:
    """How one class is written and read.

    Attributes
    ----------
    kind
        Its name in the file, as ``"package.name"``.
    write
        Gives the fields: numbers, text, arrays, tables, other records, and lists and dicts of them.
    read
        Builds the object from `Fields`, checking each. A field that it does not ask for is refused.
    migrations
        By version, a function from that version's fields to the next one's. A version that is not
        here has the same fields as the next. A migration must not lean on code that may change.
    """

    kind: str
    cls: type
    write: Callable[[Any], Mapping[str, Any]]
    read: Callable[["Fields"], Any]
    migrations: Mapping[int, Callable[["Fields"], Mapping[str, Any]]] = field(default_factory=dict)

    @classmethod
    def of_arguments(cls, kind: str, stored: type, *names: str) -> "Record":
        """For a class whose constructor checks these arguments, and has them as attributes.

        An argument that an older file lacks takes its default.
        """

        def read(fields: Fields) -> Any:
            return stored(**{name: _built(fields[name]) for name in names if name in fields})

        return cls(kind, stored, lambda value: {name: getattr(value, name) for name in names}, read)


class Fields:
    """A record, or a part of one, as the file has it. Nothing in it is trusted until checked."""

    def __init__(
        self, values: Mapping[str, Any], kind: str, version: int = FORMAT_VERSION, path: str = ""
    ) -> None:
        self._values, self._unread = values, set(values)
        self._kind, self._version, self._path = kind, version, path

    def __contains__(self, name: str) -> bool:
        """Whether the field is there at all. It may still be None."""
        return name in self._values

    def __getitem__(self, name: str) -> Any:
        """The field unchecked, for a migration or for a constructor that checks it."""
        self.require(name in self._values, name, "is missing")
        self._unread.discard(name)
        return self._values[name]

    def names(self) -> list[str]:
        return list(self._values)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self._values else default

    def value(self, name: str, kind: type[Built], default: Any = _REQUIRED) -> Built:
        """A field of this type: text, a flag, a table, or another record, which is then built."""
        if default is not _REQUIRED and self.get(name) is None:
            return default
        value = _built(self[name])
        self.require(isinstance(value, kind), name, f"should be a {kind.__name__}")
        return value

    def whole(self, name: str, low: int = 0, high: float = math.inf) -> int:
        number = self.value(name, int)
        self.require(low <= number <= high, name, f"should be from {low} to {high}")
        return number

    def number(self, name: str, low: float = -math.inf, high: float = math.inf) -> float:
        return float(self.array(name, (), low=low, high=high))

    def array(
        self,
        name: str,
        shape: Sequence[int | None],
        dtype: DTypeLike = float,
        *,
        low: float = -math.inf,
        high: float = math.inf,
        finite: bool = True,
    ) -> Array:
        """A read-only, contiguous array of this shape, where None is any length but zero."""
        given, wanted = np.asarray(self[name]), np.dtype(dtype)
        kinds = "iuf" if wanted.kind == "f" else "b" if wanted.kind == "b" else "iu"
        self.require(given.dtype.kind in kinds, name, f"should hold {wanted.name}")
        fits = given.ndim == len(shape) and all(
            length > 0 if expected is None else length == expected
            for length, expected in zip(given.shape, shape, strict=True)
        )
        self.require(fits, name, f"has the shape {given.shape}, where {tuple(shape)} was expected")
        self.require(not finite or np.isfinite(given).all(), name, "should be finite")
        if wanted.kind in "iu":
            low, high = max(low, np.iinfo(wanted.name).min), min(high, np.iinfo(wanted.name).max)
        outside = (given < low) | (given > high)
        self.require(not outside.any(), name, f"should lie from {low} to {high}")
        checked = np.asarray(given, wanted, order="C")
        checked.flags.writeable = False
        return checked

    def shares(self, name: str, shape: Sequence[int | None]) -> Array:
        """An `array` whose last axis adds up to 1."""
        shares = self.array(name, shape, low=0, high=1 + 1e-9)
        self.require(np.allclose(shares.sum(axis=-1), 1, atol=1e-6), name, "should add up to 1")
        return shares

    def part(self, name: str) -> "Fields":
        """A field that is a dict, or a record that is wanted as it stands."""
        return self._as_part(self[name], name)

    def parts(self, name: str, length: int | None = None) -> list["Fields"]:
        """A field that lists ``length`` such parts, or any number but none."""
        items = self[name]
        fits = isinstance(items, list | tuple) and items and length in (None, len(items))
        self.require(fits, name, f"should be a list of {length or 'some'} parts")
        return [self._as_part(item, f"{name}[{number}]") for number, item in enumerate(items)]

    def confirm(self, name: str, recomputed: ArrayLike, tolerance: float = 1e-6) -> None:
        """Require a stored figure, such as a log-likelihood, to follow from the other fields."""
        stored = self.array(name, np.shape(recomputed), finite=False)
        agrees = np.isclose(stored, recomputed, rtol=tolerance, atol=tolerance, equal_nan=True)
        if not agrees.all():
            said, found = stored[~agrees][0], np.asarray(recomputed)[~agrees][0]
            self.require(False, name, f"is {said:,.8g}, but the other fields give {found:,.8g}")

    def require(self, condition: object, name: str, problem: str) -> None:
        if not condition:
            raise InputError(
                f"its {self._kind} does not hold together: {self._path}{name} {problem}. The file "
                "was edited or damaged. Copy it again, or fit the model again."
            )

    def build(self) -> Any:
        """Migrate to the current version, then read."""
        record = _records_of(self._kind.partition(".")[0]).get(self._kind)
        if record is None:
            raise InputError(
                f"it holds a {self._kind!r}, which this stvlab does not know. Upgrade stvlab."
            )
        fields = self
        for version in range(self._version, FORMAT_VERSION):
            if version in record.migrations:
                fields = Fields(record.migrations[version](fields), self._kind, version + 1)
        built = record.read(fields)
        if fields._unread:
            raise InputError(
                f"its {self._kind} has a field {min(fields._unread)!r}, which this stvlab does not "
                "know. Upgrade stvlab."
            )
        return built

    def _as_part(self, item: Any, name: str) -> "Fields":
        values = item._values if isinstance(item, Fields) else item
        self.require(isinstance(values, Mapping), name, "should have fields of its own")
        return Fields(values, self._kind, self._version, f"{self._path}{name}.")


def record_of(value: object) -> Record | None:
    """The record that saves this value, if its package has one."""
    top, _, rest = type(value).__module__.partition(".")
    records = _records_of(rest.partition(".")[0]) if top == "stvlab" else {}
    return next((record for record in records.values() if record.cls is type(value)), None)


def all_records() -> list[Record]:
    packages = folders_with("stvlab", "storage")
    return [record for package in packages for record in _records_of(package).values()]


def _built(value: Any) -> Any:
    if isinstance(value, Fields):
        return value.build()
    if isinstance(value, list | tuple):
        return type(value)(map(_built, value))
    if isinstance(value, dict):
        return {key: _built(item) for key, item in value.items()}
    return value


@cache
def _records_of(package: str) -> dict[str, Record]:
    # A file names its kinds, so nothing but a storage module may be imported on its behalf.
    if package not in folders_with("stvlab", "storage"):
        return {}
    return {record.kind: record for record in import_module(f"stvlab.{package}.storage").RECORDS}
