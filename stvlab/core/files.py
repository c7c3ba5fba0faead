"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
from pathlib import Path

from stvlab.core.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: bytes) -> Path:
    target = Path(path).expanduser()
    draft = target.parent / f".stvlab-{secrets.token_hex(6)}.part"
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Choose a file in a folder you can write to."
        ) from error
    finally:
        if draft.exists():
            draft.unlink()
    return target


def make_folder(path: PathLike) -> Path:
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose a place you can write to."
        ) from error
    return folder
