"""A button that brings a file from the user's computer into memory."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import traitlets

from stvlab.core.errors import InputError
from stvlab_widgets.parts.layout import scalable
from stvlab_widgets.parts.runner import Runner
from stvlab_widgets.parts.scripted import Scripted, script

MAX_UPLOAD_BYTES = 200 * 2**20


class Upload(Scripted):
    _esm = script(__file__)
    # Every workbench has an upload button, so this brings the styles for all of it.
    _css = scalable(Path(__file__).with_name("workbench.css").read_text("utf-8"))
    label = traitlets.Unicode().tag(sync=True)
    primary = traitlets.Bool().tag(sync=True)

    def __init__(
        self,
        runner: Runner,
        on_file: Callable[[str, bytes], None],
        label: str,
        primary: bool = True,
    ) -> None:
        super().__init__(label=label, primary=primary)
        self._runner, self._on_file = runner, on_file
        self._name, self._size, self._received = "", 0, bytearray()
        receive = runner.guard(self._receive)
        self.on_msg(lambda _, message, buffers: receive(message, buffers))

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        self._runner.announce()
        if message["kind"] == "offer":
            self._name, self._size, self._received = message["name"], message["size"], bytearray()
            if self._size > MAX_UPLOAD_BYTES:
                raise InputError(
                    f"{self._name} is over {MAX_UPLOAD_BYTES // 2**20} MB, the most that can be "
                    "uploaded. Zip it, or leave out the columns that are not needed."
                )
        elif message["kind"] == "unreadable":
            raise InputError(f"The browser could not read {self._name}. Choose it again.")
        elif message["start"] == len(self._received):
            self._received += buffers[0]
        else:
            return  # left over from a file that was chosen earlier
        if len(self._received) < self._size:
            self._runner.announce(f"Uploading: {len(self._received) / self._size:.0%}")
            self.send({"start": len(self._received)})
        else:
            content, self._received = bytes(self._received), bytearray()
            self._on_file(self._name, content)
