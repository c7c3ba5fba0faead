"""The elections that come with the package, as built by scripts/bundle_datasets.py."""

from importlib.resources import files

from stvlab.ballots import Ballots
from stvlab.core import archive


def bundled_ballots(name: str) -> Ballots:
    with files("stvlab.datasets").joinpath(f"bundled/{name}.zip").open("rb") as stream:
        ballots: Ballots = archive.load(stream)
    return ballots
