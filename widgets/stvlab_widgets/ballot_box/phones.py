"""Starting and stopping a box's server, so that its link outlasts a cell and a kernel."""

import time
from contextlib import suppress
from pathlib import Path

from stvlab.core.errors import InputError
from stvlab_widgets.ballot_box import network
from stvlab_widgets.ballot_box.server import PaperServer
from stvlab_widgets.ballot_box.store import Store

# A choice to serve holds for a class, and not for the café tomorrow.
RESUME_SECONDS = 3 * 3600
OTHER_WAYS = "Pass this computer round, or type the ballots in."

_THIS_COMPUTER = "loopback"
# One server for each file. The latest box on the file owns it, as when a cell is run again.
_servers: dict[Path, PaperServer] = {}
_owners: dict[Path, "Phones"] = {}


class Phones:
    def __init__(self, store: Store) -> None:
        self._store, self.moved = store, False
        _owners[store.path] = self
        if self.server and self.server.code != store.settings["code"]:
            self.halt()
        self.resume()

    @property
    def server(self) -> PaperServer | None:
        return _servers.get(self._store.path)

    @property
    def in_room(self) -> bool:
        return bool(self.server) and self._store.settings["address"] not in ("", _THIS_COMPUTER)

    def start(self, room: bool | str = False) -> PaperServer:
        """Listen on loopback, on the likeliest of this computer's addresses, or on a given one."""
        settings = self._store.settings
        if settings["closed"]:
            raise InputError("The box is closed. Reopen it first.")
        address = _room_address(room) if room else network.LOOPBACK
        server = self.server
        if server is None or server.address != address:
            self.halt()
            server = _servers[self._store.path] = self._listen(address, settings["port"])
            self.moved = settings["port"] not in (0, server.port)
        chosen = address if room else _THIS_COMPUTER
        self._store.set(port=server.port, address=chosen, served_at=time.time())
        return server

    def resume(self) -> None:
        """Serve as before, if that was chosen lately and this computer is on the same network."""
        settings = self._store.settings
        address, is_recent = (
            settings["address"],
            time.time() - settings["served_at"] < RESUME_SECONDS,
        )
        if address and is_recent and not (self.server or settings["closed"]):
            with suppress(InputError):
                self.start(address != _THIS_COMPUTER and address)
                self._store.set(served_at=settings["served_at"])

    def stop(self) -> None:
        """Stop, and do not resume."""
        self.halt()
        self._store.set(address="")

    def halt(self) -> None:
        if server := _servers.pop(self._store.path, None):
            server.stop()

    def release(self) -> None:
        if _owners.get(self._store.path, self) is self:
            _owners.pop(self._store.path, None)
            self.halt()

    def _listen(self, address: str, port: int) -> PaperServer:
        with suppress(OSError, OverflowError):
            return PaperServer(self._store, address, port)
        try:
            return PaperServer(self._store, address, 0)
        except OSError as error:
            raise InputError(
                f"Cannot listen on {address}: {error.strerror}. {OTHER_WAYS}"
            ) from error


def obstacle() -> str:
    """Why phones cannot reach this computer, as far as it can tell."""
    if host := network.remote_host():
        return f"This notebook runs on {host}, where phones cannot reach it."
    return (
        "" if network.room_addresses() else "This computer is on no network that phones can join."
    )


def _room_address(room: bool | str) -> str:
    if problem := obstacle():
        raise InputError(f"{problem} {OTHER_WAYS}")
    addresses = list(network.room_addresses())
    if isinstance(room, str) and room not in addresses:
        raise InputError(f"{room!r} is not this computer's address. It has {', '.join(addresses)}.")
    return room if isinstance(room, str) else addresses[0]
