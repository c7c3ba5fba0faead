"""The saved-fit format: a zip of one JSON manifest and NumPy arrays, with no pickle.

`stvlab.core.records` says which fields each kind of object has.
"""

import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from stvlab.core import __version__, recipes
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, write_atomically
from stvlab.core.recipes import Given, Recipe, recipe_of, remember
from stvlab.core.records import FORMAT_VERSION, Fields, record_of

MAX_UNPACKED_BYTES = 4 * 2**30

_MANIFEST = "manifest.json"
_ZIP_HEADER_BYTES = 30  # the first member's name follows
# An array with an empty axis takes no room in the file, however long its other axes claim to be.
_MAX_AXIS = 50_000_000


class Savable:
    """Gives its ``save`` method to a class that has a `Record`."""

    def save(self, path: PathLike) -> Path:
        """Write this, with the data behind it, to a file that `stvlab.load` opens.

        Parameters
        ----------
        path : str or path-like
            The file, by custom ending in ``.stvlab``. An older one is replaced only once the new
            one is whole, and its permissions are kept.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        InputError
            If the file is read-only, or its folder cannot be written to.
        """
        written = write_atomically(path, to_bytes(self))
        recipe = recipe_of(self)
        # Code that opened the file just replaced would no longer give this.
        if recipe is None or any(_same_file(old, written) for old in recipe.saved_files):
            _remember_file(self, _lasting(recipe), path)
        return written


def to_bytes(value: object) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        manifest = {
            "format": "stvlab",
            "version": FORMAT_VERSION,
            "written_by": __version__,
            "content": _encode(value, archive),
        }
        if recipe := _lasting(recipe_of(value)):
            manifest["recipe"] = recipes.to_json(recipe)
        archive.writestr(_MANIFEST, json.dumps(manifest, allow_nan=False))
    return buffer.getvalue()


def is_saved_fit(content: bytes) -> bool:
    """Whether a file begins as a saved fit does, even if the rest is missing."""
    return content.startswith(b"PK") and content[_ZIP_HEADER_BYTES:].startswith(b"arrays/")


def load(path: PathLike | IO[bytes]) -> Any:
    """Open a fit that ``fit.save`` wrote, in this release or any earlier one.

    Nothing in the file is run. Its shapes, ranges and log-likelihood are checked as it loads.

    Parameters
    ----------
    path : str, path-like or binary file
        The saved fit.

    Returns
    -------
    object
        The fit, with its model and its data.

    Raises
    ------
    InputError
        If the file is missing, damaged, at odds with itself, or from a newer stvlab.

    References
    ----------
    The fields of each kind of fit are in ``docs/saved-fits.md``.

    Examples
    --------
    >>> fit = sl.Mixture(1).fit(sl.datasets.load("simulated-poll"))
    >>> sl.load(fit.save("blocs.stvlab")).loglik == fit.loglik
    True
    """
    source = Path(path).expanduser() if isinstance(path, str | os.PathLike) else path
    name = source if isinstance(source, Path) else getattr(source, "name", "The file")
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = _read_manifest(archive)
            content = _Decoder(archive, manifest["version"]).decode(manifest["content"])
        opened = content.build() if isinstance(content, Fields) else content
        _remember_file(opened, _saved_recipe(manifest), path)
        return opened
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot open {name}: {error.strerror}.") from error
    except (
        zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, TypeError, ValueError,
        AttributeError, RuntimeError, MemoryError, ArithmeticError,
    ) as error:  # fmt: skip
        raise InputError(
            f"{name} is not a whole stvlab fit: it is cut short, damaged or of another kind "
            f"({error}). Copy it again, or save the fit again with fit.save()."
        ) from error


def _same_file(one: str, other: Path) -> bool:
    return Path(one).expanduser().resolve() == other.resolve()


def _lasting(recipe: Recipe | None) -> Recipe | None:
    """A fit's recipe without any saved file, which may be the one that is being replaced."""
    if recipe is None or recipe.data is None:
        return None
    if recipe.saved_files:
        recipe = recipe.with_data(Given("data"))
    return None if recipe.saved_files else recipe


def _saved_recipe(manifest: Any) -> Recipe | None:
    """None for calls that this release does not know, as the fit is whole without them."""
    with suppress(TypeError, ValueError, RecursionError):
        recipe = recipes.from_json(manifest.get("recipe"))
        return _lasting(recipe) if isinstance(recipe, Recipe) else None
    return None


def _remember_file(value: Any, recipe: Recipe | None, path: PathLike | IO[bytes]) -> None:
    """Let the file stand in for whatever the recipe lacks: the data, or everything."""
    if isinstance(path, str | os.PathLike):
        opening = Recipe.of(recipes.LOAD, os.fspath(path))
        if variable := getattr(value, "_data_name", None):
            data = opening.part(variable)
            if recipe_of(getattr(value, variable)) is None:
                remember(getattr(value, variable), data)
            if recipe and isinstance(recipe.data, Given):
                recipe = recipe.with_data(data)
        recipe = recipe if recipe and not recipe.needs else opening
    remember(value, recipe)


def _read_manifest(archive: zipfile.ZipFile) -> Any:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**30} GiB, the limit.")
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != "stvlab" or manifest["version"] < 1:
        raise ValueError("unknown format")
    if manifest["version"] > FORMAT_VERSION:
        raise InputError(
            f"it has format version {manifest['version']}, from a newer stvlab; this one reads up "
            f"to version {FORMAT_VERSION}. Upgrade stvlab to open it."
        )
    return manifest


def _encode(value: Any, archive: zipfile.ZipFile) -> Any:
    def each(items: Any) -> list[Any]:
        return [_encode(item, archive) for item in items]

    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, tuple):
        return {"tuple": each(value)}
    if isinstance(value, list):
        return each(value)
    if isinstance(value, Mapping):
        return {"dict": [each(pair) for pair in value.items()]}
    if isinstance(value, np.ndarray):
        member = f"arrays/{len(archive.filelist)}.npy"
        with archive.open(member, "w", force_zip64=True) as stream:
            np.save(stream, value, allow_pickle=False)
        return {"array": member}
    if isinstance(value, pd.Series):
        return {"series": each([value.name, value.index, _column(value)])}
    if isinstance(value, pd.Index):
        levels = [_column(value.get_level_values(level)) for level in range(value.nlevels)]
        return {"index": each([list(value.names), levels])}
    if isinstance(value, pd.DataFrame):
        columns = [_column(column) for _, column in value.items()]
        return {"frame": each([value.index, value.columns, columns])}
    if isinstance(value, pd.Categorical):
        return {"categorical": each([value.codes, value.categories, value.ordered])}
    if record := record_of(value):
        fields = {name: _encode(item, archive) for name, item in record.write(value).items()}
        return {"object": record.kind, "fields": fields}
    raise InputError(f"A value of type {type(value).__name__} cannot be saved: {value!r}.")


def _column(values: pd.Series | pd.Index) -> Any:
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.array
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biufmM":
        return values.to_numpy()
    # Dates inside text columns have no JSON form of their own.
    return [item.isoformat() if hasattr(item, "isoformat") else item for item in values]


class _Decoder:
    """Turns a manifest's nodes into values, leaving each record as `Fields`."""

    def __init__(self, archive: zipfile.ZipFile, version: int) -> None:
        self._archive, self._version = archive, version
        self._unread = {member.filename: member for member in archive.infolist()}

    def decode(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self.decode(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "object" in node:
            values = {name: self.decode(item) for name, item in node["fields"].items()}
            return Fields(values, node["object"], self._version)
        [(tag, content)] = node.items()
        return self._array(content) if tag == "array" else _BUILDERS[tag](self.decode(content))

    def _array(self, name: str) -> np.ndarray:
        # Each is read once, so the limit on the unpacked size is a limit on memory too.
        if name not in self._unread:
            raise ValueError(f"the array {name!r} is missing, or is named more than once")
        with self._archive.open(self._unread.pop(name)) as stream:
            array = np.lib.format.read_array(stream, allow_pickle=False)
        if array.nbytes == 0 and math.prod(max(axis, 1) for axis in array.shape) > _MAX_AXIS:
            raise ValueError(f"the array {name!r} has an impossible shape")
        array.flags.writeable = False
        return array


def _build_index(parts: list[Any]) -> pd.Index:
    names, levels = parts
    if len(levels) == 1:
        return pd.Index(levels[0], name=names[0])
    return pd.MultiIndex.from_arrays(levels, names=names)


def _build_frame(parts: list[Any]) -> pd.DataFrame:
    index, labels, columns = parts
    return pd.DataFrame(dict(enumerate(columns)), index=index).set_axis(labels, axis="columns")


_BUILDERS: dict[str, Callable[[Any], Any]] = {
    "float": float,
    "tuple": tuple,
    "dict": dict,
    "index": _build_index,
    "frame": _build_frame,
    "series": lambda parts: pd.Series(parts[2], index=parts[1], name=parts[0]),
    "categorical": lambda parts: pd.Categorical.from_codes(parts[0], parts[1], ordered=parts[2]),
}
