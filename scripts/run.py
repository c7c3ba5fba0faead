"""Run stvlab from a clone, in a virtual environment of its own. Needs only Python 3.11 or later.

python3 scripts/run.py lab [FOLDER]     or any other stvlab command
python3 scripts/run.py test [--quick] [PYTEST OPTIONS]
python3 scripts/run.py lowest ...       the same, with each dependency at its lowest version
python3 scripts/run.py wheels           check that each system can install with no compiler
python3 scripts/run.py lint
python3 scripts/run.py site [OPTIONS]   builds build/site; --help lists the options
python3 scripts/run.py benchmark [NAME ...]
"""

import hashlib
import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def environment(name: str, extra: str, *pins: str) -> str:
    """The Python of an environment with the project in it. Once made, it needs no network."""
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = folder / f"installed-{extra or 'base'}"
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return str(python)
    print(f"Installing into {folder}. This takes a few minutes, once.", flush=True)
    if not (python.exists() and any(python.parent.glob("pip*"))):
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    target = f".[{extra}]" if extra else "."
    must_succeed(str(python), "-m", "pip", "install", "--quiet", "--editable", target, *pins)
    if extra == "benchmark":
        # VoteKit pins an older numba than users get, and runs on the newer one all the same.
        upgrade = ("install", "--quiet", "--no-warn-conflicts", "--upgrade", "numba", "numpy")
        must_succeed(str(python), "-m", "pip", *upgrade)
    stamp.write_text(wanted)
    return str(python)


def lowest_versions() -> list[str]:
    """A pin for each lower bound of what users install."""
    import tomllib  # here, so that an older Python gets to say what is wrong

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    needs = [*project["dependencies"], *extras["dask"], *extras["voila"]]
    return [
        f"{bound[1]}=={bound[2]}" for need in needs if (bound := re.match(r"(.+)>=([\d.]+)", need))
    ]


def must_succeed(*command: str) -> None:
    if status := subprocess.call(command, cwd=ROOT):
        sys.exit(status)


def main(command: str = "--help", *arguments: str) -> None:
    if command in ("-h", "--help"):
        print(__doc__)
    elif command == "lint":
        python = environment(".venv", "test")
        must_succeed(python, "-m", "ruff", "check", ".")
        must_succeed(python, "-m", "ruff", "format", "--check", ".")
        must_succeed(python, "-m", "mypy")
        must_succeed(str(Path(python).with_name("lint-imports")))
    elif command == "wheels":
        must_succeed(environment(".venv", "wheels"), "scripts/check_wheels.py")
    elif command in ("test", "lowest"):
        if command == "test":
            python = environment(".venv", "test")
        else:
            python = environment(".venv-lowest", "test", *lowest_versions())
            os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".venv-lowest/kernels")
            # Old libraries warn of one another.
            arguments = ("-W", "ignore::DeprecationWarning", *arguments)
        if "--quick" not in arguments:
            # Here, so that no notebook or page runs out of time while it waits for a kernel.
            must_succeed(python, "-m", "stvlab", "compile")
        # By file, because a notebook's cells must run in order in one kernel.
        # One worker more than there are cores, because a browser test often waits.
        count = min((os.cpu_count() or 1) + 1, 4)
        workers = (f"--numprocesses={count}", "--dist=loadfile", "--no-loadscope-reorder")
        # tests/website runs every notebook. nbval is for one that is named in the options.
        everything = ("--nbval-lax",)
        options = [argument for argument in arguments if argument != "--quick"]
        scope = ("-m", "not slow and not browser") if "--quick" in arguments else everything
        must_succeed(python, "-m", "pytest", *scope, *workers, *options)
    elif command == "site":
        python = environment(".venv", "site")
        if "--help" not in arguments:
            must_succeed(python, "-m", "stvlab", "compile")
        sys.exit(subprocess.call([python, "-m", "scripts.website", *arguments]))
    elif command == "benchmark":
        python = environment(".venv-benchmark", "benchmark")
        must_succeed(python, "-m", "tests.benchmarks", *arguments)
    else:
        python = environment(".venv", "")
        call = [python, "-m", "stvlab", command, *arguments]
        if os.name == "nt":
            sys.exit(subprocess.call(call))
        os.execv(python, call)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"stvlab needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    main(*sys.argv[1:])
