"""Getting the bytes of a path or an upload."""

import os
from pathlib import Path
from typing import IO, NamedTuple

from stvlab.core.errors import InputError
from stvlab.core.files import PathLike
from stvlab.tables import limits

Source = PathLike | IO[bytes]

_BLOCK_BYTES = 2**22


class Content(NamedTuple):
    """A file's bytes. ``inner_name`` is its name inside an archive, if it came from one."""

    name: str
    data: bytes
    inner_name: str = ""
    sheet_prefix: str = ""


def read_content(source: Source) -> Content:
    if isinstance(source, str | os.PathLike):
        return _read_path(os.fspath(source))
    if not hasattr(source, "read"):
        raise InputError(
            f"Expected a file's path or an open file, not a {type(source).__name__}. "
            "Wrap bytes in io.BytesIO."
        )
    name = getattr(source, "name", None)
    name = name if isinstance(name, str) and name else "The file"
    try:
        # An upload is read again after each ambiguity is settled.
        if getattr(source, "seekable", bool)():
            source.seek(0)
        return Content(name, _read_stream(source, name))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {error}. Open it in binary mode.") from error


def _read_path(name: str) -> Content:
    if "\n" in name:
        raise InputError("Expected a file's path, not its text. Wrap text in io.StringIO.")
    try:
        path = Path(name).expanduser()
        _check_size(name, path.stat().st_size)
        with path.open("rb") as stream:
            return Content(name, _read_stream(stream, name))
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot open {name}: {cause}. Check the file's name.") from error


def _read_stream(stream: IO[bytes], name: str) -> bytes:
    blocks, size = [], 0
    while block := stream.read(_BLOCK_BYTES):
        blocks.append(block.encode() if isinstance(block, str) else block)
        size += len(block)
        _check_size(name, size)
    return b"".join(blocks)


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{name} is larger than {limits.MAX_FILE_BYTES // 2**20} MiB, the limit. "
            "Keep only the columns you need, or merge equal rows and give each a count."
        )
