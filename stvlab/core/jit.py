"""The one way kernels are compiled."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

Function = TypeVar("Function", bound=Callable[..., Any])

# Enough freedom to vectorise sums, while infinities and NaN keep their meaning.
_REORDERING = {"reassoc", "contract", "nsz", "arcp"}
_MAX_WAIT_SECONDS = 60


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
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
    lock = Path(dispatcher.stats.cache_path, f"{dispatcher.__module__}.{dispatcher.__name__}.lock")

    def compile_in_turn(signature: Any) -> Any:
        # numba's own lock comes first, so that two threads cannot each hold what the other needs.
        with global_compiler_lock, _holding(lock):
            return compile_or_load(signature)

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    dispatcher.compile, dispatcher._cache.save_overload = compile_in_turn, save_if_possible


@contextmanager
def _holding(lock: Path) -> Iterator[None]:
    """Hold a lock between processes if it can be had. Without it, work is merely repeated."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                file = stack.enter_context(lock.open("a"))
                deadline = time.monotonic() + _MAX_WAIT_SECONDS
                while time.monotonic() < deadline:
                    with suppress(BlockingIOError):
                        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(0.02)
        yield


def kernel(function: Function) -> Function:
    """Compile a serial, cached function that releases the GIL."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered so that loops use SIMD."""
    return _compile(function, fastmath=_REORDERING)
