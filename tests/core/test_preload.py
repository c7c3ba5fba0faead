import os
import subprocess
import sys

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from stvlab.cli.lab import PRELOAD

LOOK = "import gc, sys; print('numba' in sys.modules, gc.isenabled(), '_preload' in globals())"


@pytest.mark.slow
def test_a_kernel_has_the_libraries_before_its_first_cell(monkeypatch):
    monkeypatch.setenv("PYTHONSTARTUP", str(PRELOAD))
    notebook = NotebookClient(new_notebook(cells=[new_code_cell(LOOK)])).execute()
    assert notebook.cells[0].outputs[0].text == "True True False\n"


def test_a_python_prompt_in_jupyters_terminal_is_left_alone():
    variables = os.environ | {"PYTHONSTARTUP": str(PRELOAD)}
    done = subprocess.run(
        [sys.executable, "-i"], input=LOOK + "\n", env=variables, capture_output=True, text=True
    )
    assert done.stdout == "False True False\n"
