"""Saved files as an editor, a bad copy or a stranger might leave them."""

import io
import zipfile
from pathlib import Path

import numpy as np

import stvlab as sl
from stvlab.core.archive import to_bytes

# Ways to spoil an array.
SPOILERS = {
    "shorter": lambda array: array[:-1],
    "narrower": lambda array: array[..., :-1],
    "negative": lambda array: -1 - array.astype(float if array.dtype.kind == "f" else int),
    "undefined": lambda array: array * np.nan,
}


def reopened(value):
    return sl.load(io.BytesIO(to_bytes(value)))


def rewritten(source, change):
    """A saved file, by path or as bytes, after ``change`` has edited the dict of its members."""
    content = source if isinstance(source, bytes) else Path(source).read_bytes()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return buffer


def with_manifest(source, old, new):
    """A saved file with some text of its manifest replaced."""

    def replace(members):
        assert old.encode() in members["manifest.json"]
        members["manifest.json"] = members["manifest.json"].replace(old.encode(), new.encode())

    return rewritten(source, replace)


def with_each_array_edited(content, edit):
    """Yield each array's name and a file in which ``edit`` has changed that array alone."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        arrays = {name: np.load(io.BytesIO(archive.read(name))) for name in names}
    for name, array in arrays.items():
        if array.size and array.ndim and array.dtype.kind in "iuf":
            stream = io.BytesIO()
            with np.errstate(all="ignore"):
                np.save(stream, edit(array))
            replacement = {name: stream.getvalue()}
            yield name, rewritten(content, lambda members, new=replacement: members.update(new))
