"""Check that pip would find a wheel of every dependency, on each supported system and Python.

pip takes the newest version even if it must be compiled, and few users have a compiler. So the
dependencies are resolved as pip would, and each chosen version must then be had as a wheel.
"""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "Intel Mac": "x86_64-apple-darwin",
    "ARM Mac": "aarch64-apple-darwin",
    "ARM Linux": "aarch64-manylinux_2_28",
    "Intel Linux": "x86_64-manylinux_2_28",
}
# The last numba for Intel Macs came out before this Python.
UNSUPPORTED = {("Intel Mac", "3.14")}


def fault(system: str, python: str) -> str:
    """Why an install would fail or need a compiler there, or nothing."""
    resolve = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header"]
    resolve += [f"--python-platform={SYSTEMS[system]}", f"--python-version={python}"]
    chosen = subprocess.run(
        [*resolve, "--extra=voila", "--extra=dask", PROJECT], capture_output=True, text=True
    )
    if chosen.returncode:
        return chosen.stderr
    wheels = subprocess.run(
        [*resolve, "--only-binary=:all:", "-"], input=chosen.stdout, capture_output=True, text=True
    )
    return wheels.stderr if wheels.returncode else ""


def main() -> int:
    targets = [each for each in itertools.product(SYSTEMS, PYTHONS) if each not in UNSUPPORTED]
    with ThreadPoolExecutor(4) as pool:
        faults = list(pool.map(fault, *zip(*targets, strict=True)))
    for (system, python), found in zip(targets, faults, strict=True):
        print(f"{system}, Python {python}: {found or 'a wheel for everything'}")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
