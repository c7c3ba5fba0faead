"""Files that are downloaded once, checked by hash and cached."""

import os
from pathlib import Path
from typing import NamedTuple

import pooch

from stvlab.core.errors import InputError

FOLDER_VARIABLE = "STVLAB_DATA"
_GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 20


class Source(NamedTuple):
    url: str
    sha256: str


SOURCES = {
    "DublinNorth2002.csv": Source(
        f"{_GITHUB}/conorgilmer/Ballot-as-a-Signature/c2b2fbab031d902260a7078f7412fd82232e36c1"
        "/data/DublinNorth2002.csv",
        "8569f04ff2c6870056e481bc8ac64f29bed9e3ff8d984a731ba8d3a2f93ec292",
    ),
    "DublinWest2002.csv": Source(
        f"{_GITHUB}/conorgilmer/Ballot-as-a-Signature/c2b2fbab031d902260a7078f7412fd82232e36c1"
        "/data/DublinWest2002.csv",
        "bc2740829100ce5d284367e488a7c2726b99f2656d616b977bdca1313702c51a",
    ),
    "00001-00000002.soi": Source(
        f"{_GITHUB}/fleverest/PrefLib-Data/e70f12c3f1ee0dfa6f7974618522df0aa4ce9d91"
        "/datasets/00001%20-%20irish/00001-00000002.soi",
        "44732e5d9029ab7230284cb07fd83bef6e097e85a34e32ad487b4413a2641462",
    ),
    "Meath2002.csv": Source(
        f"{_GITHUB}/conorgilmer/Ballot-as-a-Signature/c2b2fbab031d902260a7078f7412fd82232e36c1"
        "/data/Meath2002.csv",
        "378d05e68cc88468b2bc7c3ec5be28639d5c9b5f9b9b735c828417a0979b322e",
    ),
    "00001-00000003.soi": Source(
        f"{_GITHUB}/fleverest/PrefLib-Data/e70f12c3f1ee0dfa6f7974618522df0aa4ce9d91"
        "/datasets/00001%20-%20irish/00001-00000003.soi",
        "4c07ec8222fc749a9d18930d87a66528fb0eca06815b594c833cc7cf36729245",
    ),
    "Irish.rdata": Source(
        f"{_GITHUB}/cran/ConsRankClass/33f18bd53c9446c0b020042ff957798c93d1c138/data/Irish.rdata",
        "d1faf9835455a6239ed67c31ad4996d9f08f304dba30ea3fd2213b4d9a6b03dd",
    ),
    "electdata_1974feb.txt": Source(
        f"{_GITHUB}/jwagsta/ukge/c1eee56e52c1feefc3b327b8cca2e5fdf965c943"
        "/public/data/raw/electdata_1974feb.txt",
        "d6a8fb6bcad904ab879f11640a00c9a5a3bb141407af8b95e36b7c079aea1386",
    ),
    "electdata_1974oct.txt": Source(
        f"{_GITHUB}/jwagsta/ukge/c1eee56e52c1feefc3b327b8cca2e5fdf965c943"
        "/public/data/raw/electdata_1974oct.txt",
        "adeb41adac45c38d0a5d832f88b689951c1814ad33a41e92ad47235e866d3a8d",
    ),
    "constituency_results.rda": Source(
        f"{_GITHUB}/jackobailey/britpol/51a82a3a74a62e0d23b582c30085ba5e533f47af"
        "/data/constituency_results.rda",
        "1e6b84fc0b4afad3b548e9d3ae06a6bf215050e00f017b9746da0b5ef26ba03d",
    ),
}


def local_path(name: str) -> Path:
    """Find a file in the ``STVLAB_DATA`` folder or the cache, or else download it."""
    source = SOURCES[name]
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
