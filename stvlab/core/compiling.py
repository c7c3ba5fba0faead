"""Whether anything is waiting for a kernel to compile. Asking does not import numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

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
def waiting_for(package: str) -> Iterator[None]:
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
            # Its error must not pass for the compiler's.
            with suppress(Exception):
                watcher(compiling())
