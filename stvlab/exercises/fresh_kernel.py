"""Running cells of code away from any notebook, for marking and for the website."""

import os
import tempfile
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from stvlab.datasets.downloads import FOLDER_VARIABLE, supplied_folder

# A Mac allows a socket's path 103 bytes, and Jupyter adds a number to each.
_LONGEST_SOCKET = 100


class FreshKernel(NotebookClient):
    """Its kernel is this Python, in an empty folder. ``variables`` add to the environment."""

    def __init__(
        self, cells: Iterable[str], variables: Mapping[str, str] | None = None, **options: Any
    ) -> None:
        notebook = new_notebook(cells=[new_code_cell(cell) for cell in cells])
        super().__init__(notebook, shutdown_kernel="immediate", store_widget_state=False, **options)
        data = {FOLDER_VARIABLE: str(folder)} if (folder := supplied_folder()) else {}
        self._environment = {**os.environ, **data, **(variables or {})}
        # Otherwise its record would start from the notebook that this process belongs to.
        self._environment.pop("JPY_SESSION_NAME", None)

    @asynccontextmanager
    async def async_setup_kernel(self, **launch: Any) -> AsyncIterator[None]:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            (empty := Path(scratch, "work")).mkdir()
            # With no folders of kernels, "python3" is this Python, whatever the user has installed.
            self.km = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            # Kernels that start together can pick the same free port, but not the same file.
            socket = f"{scratch}/kernel"
            if os.name != "nt" and len(os.fsencode(socket)) <= _LONGEST_SOCKET:
                self.km.transport, self.km.ip = "ipc", socket
            async with super().async_setup_kernel(cwd=empty, env=self._environment, **launch):
                yield
