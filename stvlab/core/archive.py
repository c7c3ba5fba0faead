"""The saved-fit format: a zip of one JSON manifest and NumPy arrays, with no pickle.

A saved object is a dataclass marked `savable`. Its field names are part of the format: a new field
needs a default, and any other change needs a new `FORMAT_VERSION` with a migration.
"""

import dataclasses
import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from stvlab.core import __version__
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, write_atomically

FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 4 * 2**30

_MANIFEST = "manifest.json"
_ZIP_HEADER_BYTES = 30  # the first member's name follows
# A file names its kinds, so only these packages may be imported on its behalf.
_PACKAGES = {"ballots", "inference", "latent", "membership", "mixture", "tactical", "transitions"}
_CLASSES: dict[str, type] = {}
_KINDS: dict[type, str] = {}

Class = TypeVar("Class", bound=type)


def savable(kind: str) -> Callable[[Class], Class]:
    """Register a dataclass as ``"package.name"``; importing that package must define it."""

    def register(cls: Class) -> Class:
        _CLASSES[kind], _KINDS[cls] = cls, kind
        return cls

    return register


class Savable:
    """Gives a `savable` dataclass its ``save`` method."""

    def save(self, path: PathLike) -> Path:
        """Write this, with the data behind it, to a file that `stvlab.load` opens."""
        return write_atomically(path, to_bytes(self))


def to_bytes(value: object) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        manifest = {
            "format": "stvlab",
            "version": FORMAT_VERSION,
            "written_by": __version__,
            "content": _encode(value, archive),
        }
        archive.writestr(_MANIFEST, json.dumps(manifest, allow_nan=False))
    return buffer.getvalue()


def is_saved_fit(content: bytes) -> bool:
    """Whether a file begins as a saved fit does, even if the rest is missing."""
    return content.startswith(b"PK") and content[_ZIP_HEADER_BYTES:].startswith(b"arrays/")


def load(path: PathLike | IO[bytes]) -> Any:
    """Open a fit written by ``fit.save``, from a path or a binary file."""
    source = Path(path).expanduser() if isinstance(path, str | os.PathLike) else path
    name = source if isinstance(source, Path) else getattr(source, "name", "The file")
    try:
        with zipfile.ZipFile(source) as archive:
            return _decode(_read_manifest(archive)["content"], archive)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"Cannot open {name}: {error.strerror}.") from error
    except (
        zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, TypeError, ValueError,
        AttributeError, RuntimeError, MemoryError,
    ) as error:  # fmt: skip
        raise InputError(
            f"{name} is not a whole stvlab fit: it is cut short, damaged or of another kind "
            f"({error}). Copy it again, or save the fit again with fit.save()."
        ) from error


def _read_manifest(archive: zipfile.ZipFile) -> Any:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**30} GiB, the limit.")
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != "stvlab":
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
    if type(value) in _KINDS:
        names = [field.name for field in dataclasses.fields(value) if field.init]
        fields = dict(zip(names, each(getattr(value, name) for name in names), strict=True))
        return {"object": _KINDS[type(value)], "fields": fields}
    raise InputError(f"A value of type {type(value).__name__} cannot be saved: {value!r}.")


def _column(values: pd.Series | pd.Index) -> Any:
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.array
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biufmM":
        return values.to_numpy()
    # Dates inside text columns have no JSON form of their own.
    return [item.isoformat() if hasattr(item, "isoformat") else item for item in values]


def _decode(node: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(node, list):
        return [_decode(item, archive) for item in node]
    if not isinstance(node, dict):
        return node
    if "object" in node:
        fields = {name: _decode(item, archive) for name, item in node["fields"].items()}
        return _class_of(node["object"])(**fields)
    [(tag, content)] = node.items()
    if tag == "array":
        array = np.lib.format.read_array(archive.open(content), allow_pickle=False)
        array.flags.writeable = False
        return array
    return _BUILDERS[tag](_decode(content, archive))


def _class_of(kind: str) -> type:
    package = kind.partition(".")[0]
    if package in _PACKAGES:
        import_module(f"stvlab.{package}")
    if kind not in _CLASSES:
        raise InputError(f"it holds a {kind!r}, which this stvlab does not know. Upgrade stvlab.")
    return _CLASSES[kind]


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
