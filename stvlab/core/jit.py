"""The one way kernels are compiled."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import wraps
from importlib import import_module
from inspect import isfunction
from pathlib import Path
from types import FunctionType
from typing import IO, Any, TypeVar, cast

import numba

from stvlab.core.collector import collector_paused
from stvlab.core.compiling import waiting_for

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums, while infinities and NaN keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz", "arcp"}
_MAX_WAIT_SECONDS = 60  # even on a swamped hub no kernel takes so long, so its holder has stopped

_failures: list[Exception] = []  # of what leans on numba's internals
_warned = False


def _compile(function: Function, **options: Any) -> Function:
    options = {"nogil": True, "error_model": "numpy"} | options
    with suppress(AttributeError):
        # No kernel is passed to another as a value, so none needs an entry from C.
        if numba.core.cpu.CPUTargetOptions.no_cfunc_wrapper:
            options["no_cfunc_wrapper"] = True
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        # Neither the install nor the home folder is writable: compile afresh in each process.
        dispatcher = numba.njit(**options)(function)
    else:
        # numba has no public hooks for these. If its insides change, only the comforts are lost.
        with suppress(AttributeError):
            _share_cache(dispatcher)
            _load_lightly(dispatcher._cache)
    with suppress(AttributeError):
        _attend_compiler(dispatcher)
    return cast(Function, dispatcher)


def _package_of(dispatcher: Any) -> str:
    return str(dispatcher.__module__.removeprefix("stvlab.").partition(".")[0])


def _attend_compiler(dispatcher: Any) -> None:
    """Say when this kernel is compiling, and hold off the collector."""
    build = dispatcher._compiler.compile

    def attended(*arguments: Any) -> Any:
        with collector_paused(), waiting_for(_package_of(dispatcher)):
            return build(*arguments)

    dispatcher._compiler.compile = attended


def _share_cache(dispatcher: Any) -> None:
    """Wait for another process that is compiling this kernel, and outlive a full disk."""
    compile_or_load, save = dispatcher.compile, dispatcher._cache.save_overload
    compiler_lock = numba.core.compiler_lock.global_compiler_lock
    set_up, cached = dispatcher.targetctx.refresh, dispatcher._cache._cache_file._load_index
    name = f"{dispatcher.__module__}.{dispatcher.__qualname__}"
    lock = Path(dispatcher.stats.cache_path, f"{name}.lock")

    def compile_in_turn(signature: Any) -> Any:
        # numba's own lock comes first, so that two threads cannot each hold what the other needs.
        with compiler_lock:
            # numba sets itself up to compile. Other processes should not queue behind that.
            with suppress(OSError):
                if not cached():
                    set_up()
            with _holding(lock, _package_of(dispatcher)):
                return compile_or_load(signature)

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    dispatcher.compile, dispatcher._cache.save_overload = compile_in_turn, save_if_possible


def _load_lightly(cache: Any) -> None:
    """Load a compiled kernel without setting up the compiler, which takes 0.5 s and 40 MB."""
    load, load_fully = cache._load_overload, cache.load_overload

    def load_lightly(signature: Any, context: Any) -> Any:
        with suppress(AttributeError, ImportError, OSError, TypeError):
            # These two give all the symbols that compiled code can ask of numba.
            import_module("numba.core.runtime").rtsys.initialize(context)
            import_module("numba.cpython.hashing")
            return load(signature, context)
        return load_fully(signature, context)

    cache.load_overload = load_lightly


@contextmanager
def _holding(lock: Path, package: str) -> Iterator[None]:
    """Hold a lock between processes if it can be had. Without it, work is merely repeated."""
    with ExitStack() as stack:
        with suppress(OSError):
            file = stack.enter_context(lock.open("a"))
            if not _locked(file):
                deadline = time.monotonic() + _MAX_WAIT_SECONDS
                with waiting_for(package):
                    while not _locked(file) and time.monotonic() < deadline:
                        time.sleep(0.02)
        yield


def _locked(file: IO[str]) -> bool:
    """Try for the lock, which lasts until the file is closed."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def kernel(function: Function) -> Function:
    """Compile a serial, cached function that releases the GIL."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered so that loops use SIMD."""
    return _compile(function, fastmath=_REORDERING)


def lean_kernel(
    function: Function, *, brief: bool = False, plain: Mapping[str, Any] | None = None
) -> Function:
    """Like `kernel`, for a function that allocates nothing and is called only from Python.

    It counts no references, and so compiles far sooner. That leans on numba's internals: if they
    fail, it is compiled as a `kernel`, with a warning, and with ``plain`` in place of its globals.
    A ``brief`` one keeps the GIL, which can take longer to win back than the kernel to run.
    """
    try:
        lean = _compile(function, nogil=not brief, _nrt=False)
    except Exception as error:
        give_up_internals(error)
    fallback: list[Any] = []

    @wraps(function)
    def call(*arguments: Any) -> Any:
        failure = None
        if not _failures:
            try:
                return lean(*arguments)
            except Exception as error:
                failure = error
        if not fallback:
            fallback.append(_plain_twin(function, plain or {}))
        # If the fault is the caller's, this raises it.
        result = fallback[0](*arguments)
        if failure is not None:
            give_up_internals(failure)
        _warn_of_failure()
        return result

    return cast(Function, call)


def brief_kernel(function: Function) -> Function:
    """A `lean_kernel` that runs for microseconds."""
    return lean_kernel(function, brief=True)


def give_up_internals(failure: Exception) -> None:
    """Use plain kernels from here on."""
    _failures.append(failure)


def _plain_twin(function: Any, replaced: Mapping[str, Any]) -> Any:
    names = {**function.__globals__, **replaced}
    # A helper that it calls is marked `register_jitable`, and needs a twin too.
    helpers = [name for name in function.__code__.co_names if isfunction(names.get(name))]
    names |= {name: _plain_twin(names[name], replaced) for name in helpers}
    twin = FunctionType(function.__code__, names)
    twin.__qualname__ += "_plain"  # so that the two are cached apart
    return kernel(twin)


def _warn_of_failure() -> None:
    global _warned
    if not _warned:
        _warned, cause = True, f"{type(_failures[0]).__name__}: {_failures[0]}".splitlines()[0]
        warnings.warn(
            f"stvlab's fastest kernels do not work with numba {numba.__version__} ({cause}), so "
            "it is using plain ones. Results are the same, but fits take longer. Upgrade "
            "stvlab, or install an earlier numba.",
            RuntimeWarning,
            stacklevel=2,
        )
