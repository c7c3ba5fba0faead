"""Finding the class's elections in a folder."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import stvlab as sl
from stvlab.ballots import Ballots
from stvlab.core.errors import InputError
from stvlab_widgets.ballot_box.store import Store, boxes_in, is_used


class Election(NamedTuple):
    """``ballots`` is None while they may not, or cannot, be shown, and ``note`` then says why."""

    ballots: Ballots | None
    note: str = ""


class Elections:
    """The files of ballot boxes, and any ``ballots*.csv`` that was copied here without its box."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._stores: dict[Path, Store] = {}
        self._read: dict[Path, tuple[object, Election]] = {}

    def current(self) -> dict[str, Election]:
        """By file name, the latest first. A file is read again only when it has changed."""
        boxes = boxes_in(self._folder)
        files = {*boxes, *filter(is_used, self._folder.glob("ballots*.csv"))}
        found = []
        for path in files:
            with suppress(OSError):  # it may be deleted meanwhile
                changed = path.stat().st_mtime_ns
                stamp = changed, path in self._stores and self._stores[path].stamp
                if path not in self._read or self._read[path][0] != stamp:
                    self._read[path] = stamp, self._election(path, path in boxes)
                found.append((-changed, path.name, self._read[path][1]))
        return {name: election for _, name, election in sorted(found)}

    def _election(self, path: Path, is_box: bool) -> Election:
        try:
            if not is_box:
                return Election(sl.read_ballots(path))
            if path not in self._stores:
                self._stores[path] = Store(path)
            if not self._stores[path].status().closed:
                return Election(None, f"The class's ballots appear when {path.name} is closed.")
            return Election(self._stores[path].ballots())
        except InputError as error:
            self._stores.pop(path, None)
            return Election(None, f"{path.name} cannot be used. {error}")
