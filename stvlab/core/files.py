"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

from stvlab.core.errors import InputError

PathLike = str | os.PathLike[str]

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def require_page_name(path: PathLike, what: str) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{what} is a web page, so end {Path(path).name!r} in .html.")


def write_atomically(path: PathLike, content: bytes) -> Path:
    """Write as opening the file would: through a link, keeping its permissions, if allowed to."""
    named = Path(path).expanduser()
    target = Path(os.path.realpath(named))
    draft = target.parent / f".stvlab-{secrets.token_hex(6)}.part"
    try:
        old = named.stat() if named.exists() else None
        if old and not stat.S_ISREG(old.st_mode):
            # A pipe or a device, such as /dev/stdout, must not be replaced by a file.
            named.write_bytes(content)
            return named
        if old and not (old.st_mode & _WRITABLE and os.access(target, os.W_OK)):
            raise InputError(f"Cannot write {named}: it is read-only. Choose another name.")
        with draft.open("xb") as stream:
            if old:
                _copy_permissions(old, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {named}: {error.strerror}. Choose a file in a folder you can write to."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    return named


def _copy_permissions(old: os.stat_result, draft: Path) -> None:
    if hasattr(os, "chown"):
        # Anyone may choose among their own groups, but only root can give a file away.
        for owner in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, *owner)
    # Some drives, such as a FAT stick, have no permissions to set.
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))


def make_folder(path: PathLike) -> Path:
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose a place you can write to."
        ) from error
    return folder
