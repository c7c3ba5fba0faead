import os
import subprocess
import sys

import pytest

from tests.environment import ROOT

pytestmark = pytest.mark.slow

KERNEL = """
import sys, time, pathlib
from stvlab.core.jit import kernel

@kernel
def double(x):
    return 2 * x

{prepare}
print(double(2), sum(double.stats.cache_misses.values()))
"""


def start(folder, prepare, *arguments):
    script = folder / "doubling.py"
    if not script.exists():
        script.write_text(KERNEL.format(prepare=prepare))
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, str(script), *arguments]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, cwd=folder)


def test_a_cache_that_cannot_be_written_is_not_an_error(tmp_path):
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    assert start(tmp_path, full_disk).communicate()[0].split() == ["4", "1"]
    assert not list(tmp_path.rglob("*.nbc"))


def test_two_processes_that_need_a_kernel_at_once_compile_it_once_and_both_say_that_they_wait(
    tmp_path,
):
    # Whichever compiles is held up until the other has begun to wait for it.
    meet = (
        "from stvlab.core.compiling import watch_compiling; watch_compiling(print)\n"
        "@watch_compiling\n"
        "def meet(_, deadline=time.monotonic() + 100):\n"
        "    pathlib.Path(sys.argv[1]).touch()\n"
        "    while len(list(pathlib.Path().glob('*.ready'))) < 2 and time.monotonic() < deadline:\n"
        "        time.sleep(0.01)"
    )
    both = [start(tmp_path, meet, f"{name}.ready") for name in "ab"]
    said = sorted(process.communicate()[0].split() for process in both)
    assert said == [["__main__", "None", "4", misses] for misses in "01"]
    assert start(tmp_path, meet, "c.ready").communicate()[0].split() == ["4", "0"]
