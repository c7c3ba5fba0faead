"""The one way kernels are compiled."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums, while infinities and NaN keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz", "arcp"}
_MAX_WAIT_SECONDS = 60

_awaited: list[str] = []  # the packages of the kernels being waited for, outermost first
_watchers: list[Callable[[str | None], None]] = []


def compiling() -> str | None:
    """The package, such as "mixture", whose kernel some thread is waiting for. None if none.

    It is being compiled, here or by another process. Loading one from the cache does not count.
    """
    return next(iter(_awaited[:1]), None)


def watch_compiling(watcher: Callable[[str | None], None]) -> Callable[[], None]:
    """Tell ``watcher`` each new value of `compiling`, until the function returned is called.

    It is called on the waiting thread, so it must be quick, and must not call a kernel.
    """
    _watchers.append(watcher)
    return lambda: _watchers.remove(watcher) if watcher in _watchers else None


@contextmanager
def _waiting_for(package: str) -> Iterator[None]:
    _awaited.append(package)
    try:
        _tell_watchers(when_depth=1)
        yield
    finally:
        _awaited.pop()
        _tell_watchers(when_depth=0)


def _tell_watchers(when_depth: int) -> None:
    if len(_awaited) == when_depth:
        for watcher in list(_watchers):
            watcher(compiling())


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        # Neither the install nor the home folder is writable: compile afresh in each process.
        return cast(Function, numba.njit(**options)(function))
    # numba has no public hook for its cache. If its insides change, only these comforts are lost.
    with suppress(AttributeError):
        _share_cache(dispatcher)
    return cast(Function, dispatcher)


def _share_cache(dispatcher: Any) -> None:
    """Wait for another process that is compiling this kernel, and outlive a full disk."""
    compile_or_load, save = dispatcher.compile, dispatcher._cache.save_overload
    build = dispatcher._compiler.compile
    package = dispatcher.__module__.removeprefix("stvlab.").partition(".")[0]
    lock = Path(dispatcher.stats.cache_path, f"{dispatcher.__module__}.{dispatcher.__name__}.lock")

    def compile_in_turn(signature: Any) -> Any:
        # numba's own lock comes first, so that two threads cannot each hold what the other needs.
        with global_compiler_lock, _holding(lock, package):
            return compile_or_load(signature)

    def build_openly(*arguments: Any) -> Any:
        with _waiting_for(package):
            return build(*arguments)

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    dispatcher.compile, dispatcher._cache.save_overload = compile_in_turn, save_if_possible
    dispatcher._compiler.compile = build_openly


@contextmanager
def _holding(lock: Path, package: str) -> Iterator[None]:
    """Hold a lock between processes if it can be had. Without it, work is merely repeated."""
    with ExitStack() as stack:
        with suppress(OSError):
            file = stack.enter_context(lock.open("a"))
            if not _locked(file):
                deadline = time.monotonic() + _MAX_WAIT_SECONDS
                with _waiting_for(package):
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
