"""Files that are downloaded once, checked by hash and cached."""

import atexit
import hashlib
import os
import tempfile
import time
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from stvlab.core.errors import InputError
from stvlab.core.files import make_folder, write_atomically

FOLDER_VARIABLE = "STVLAB_DATA"
_GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 20
# A class behind one address is told to slow down, so these are worth waiting for.
_BUSY_STATUSES = (429, 502, 503, 504)
_WAIT_SECONDS = (1, 3, 8)
_MAX_WAIT_SECONDS = 20


class Source(NamedTuple):
    url: str
    sha256: str

    @property
    def name(self) -> str:
        """The file's name, in the cache and in the ``STVLAB_DATA`` folder."""
        return self.url.rpartition("/")[2]

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


def on_github(repository: str, commit: str, path: str, sha256: str) -> Source:
    return Source(f"{_GITHUB}/{repository}/{commit}/{path}", sha256)


def supplied_folder() -> Path | None:
    """The ``STVLAB_DATA`` folder, by a path that holds for a kernel started elsewhere."""
    named = os.environ.get(FOLDER_VARIABLE)
    return Path(named).expanduser().absolute() if named else None


def local_path(source: Source) -> Path:
    """Find a file in the ``STVLAB_DATA`` folder or the cache, or else download it."""
    folder = supplied_folder()
    if folder and (supplied := folder / source.name).is_file():
        if not source.matches(supplied.read_bytes()):
            raise InputError(
                f"{supplied} is not the expected file: its SHA-256 hash differs. Replace it with "
                f"{source.url}, or remove it from the {FOLDER_VARIABLE} folder."
            )
        return supplied
    cached = platformdirs.user_cache_path("stvlab") / source.name
    with suppress(OSError):
        if source.matches(cached.read_bytes()):
            return cached
    try:
        content = _download(source)
    except InputError as error:
        remedy = f"in a folder, and name that folder in the environment variable {FOLDER_VARIABLE}"
        if folder:
            fault = "lacks it" if folder.is_dir() else "does not exist"
            remedy = f"in {folder}: {FOLDER_VARIABLE} names that folder, but it {fault}"
        raise InputError(f"{error} To work offline, save {source.url} {remedy}.") from error
    try:
        make_folder(cached.parent)
        return write_atomically(cached, content)
    except InputError:
        # A read-only home loses the cache, not the data.
        return write_atomically(Path(_scratch_folder().name) / source.name, content)


def r_table(source: Source) -> Any:
    """The one table in a file of R data."""
    import rdata

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        [table] = rdata.read_rda(local_path(source)).values()
    return table


def _download(source: Source) -> bytes:
    import requests

    failure = f"The download of {source.name} failed"
    for wait in (*_WAIT_SECONDS, None):
        try:
            response = requests.get(source.url, timeout=_TIMEOUT_SECONDS)
        except requests.RequestException as error:
            raise InputError(f"{failure} ({type(error).__name__}).") from error
        if response.status_code not in _BUSY_STATUSES or wait is None:
            break
        asked = response.headers.get("Retry-After", "")
        time.sleep(min(int(asked), _MAX_WAIT_SECONDS) if asked.isdecimal() else wait)
    if not response.ok:
        raise InputError(f"{failure}: the server said {response.status_code} {response.reason}.")
    if not source.matches(response.content):
        raise InputError(f"{failure}: its SHA-256 hash is wrong, as a wifi login page's would be.")
    return bytes(response.content)


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="stvlab-")
    atexit.register(folder.cleanup)
    return folder
