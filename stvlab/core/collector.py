"""Holding off Python's garbage collector, which takes a tenth or more of an import or a compile."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused(*, lasting: bool = False) -> Iterator[None]:
    """If what the block makes is ``lasting``, it is spared the searches of young objects too."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            if lasting and not gc.get_freeze_count():
                # This moves every object to the oldest generation.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
