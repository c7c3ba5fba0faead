"""Files that are downloaded once, checked by hash and cached."""

import os
from pathlib import Path
from typing import NamedTuple

from stvlab.core.errors import InputError

FOLDER_VARIABLE = "STVLAB_DATA"
_GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 20


class Source(NamedTuple):
    url: str
    sha256: str

    @property
    def name(self) -> str:
        """The file's name, in the cache and in the ``STVLAB_DATA`` folder."""
        return self.url.rpartition("/")[2]


def on_github(repository: str, commit: str, path: str, sha256: str) -> Source:
    return Source(f"{_GITHUB}/{repository}/{commit}/{path}", sha256)


def local_path(source: Source) -> Path:
    """Find a file in the ``STVLAB_DATA`` folder or the cache, or else download it."""
    import pooch

    name = source.name
    folder = os.environ.get(FOLDER_VARIABLE)
    if folder and (supplied := Path(folder).expanduser() / name).is_file():
        if pooch.file_hash(supplied) != source.sha256:
            raise InputError(
                f"{supplied} is not the expected file: its SHA-256 hash differs. Replace it with "
                f"{source.url}, or remove it from the {FOLDER_VARIABLE} folder."
            )
        return supplied
    try:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        cache = pooch.os_cache("stvlab")
        return Path(pooch.retrieve(source.url, source.sha256, name, cache, downloader=downloader))
    except (OSError, ValueError) as error:
        cause = "its SHA-256 hash is wrong" if type(error) is ValueError else type(error).__name__
        raise InputError(
            f"The download of {name} failed ({cause}). To work offline, save {source.url} "
            f"in a folder and name that folder in the environment variable {FOLDER_VARIABLE}."
        ) from error
